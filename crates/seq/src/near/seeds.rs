//! Chooses the pieces of a pattern of which one must be intact in any match.

use std::ops::Range;

use crate::bases::{is_base, meanings};

/// A seed of this many bases is already rare in any list. Longer ones would only add shapes.
const ENOUGH: usize = 16;
/// The most sequences that the codes in one seed stand for.
const MOST_VARIANTS: usize = 16;
/// If single pieces would occur at more than this share of positions, pairs of pieces are used.
/// Comparing then costs about as much as the further pass that pairs need.
const CROWDED: f64 = 0.02;

/// Two bits for a letter. Any that is no base shares them with one that is.
#[inline(always)]
pub(super) fn code(letter: u8) -> u64 {
    u64::from(letter >> 1 & 3)
}

/// Which of the last `span` letters of a word count.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shape {
    mask: u64,
    pub span: usize,
}

impl Shape {
    pub const LONGEST: usize = 32;

    pub fn of_letters(span: usize) -> Self {
        let mask = u64::MAX >> (64 - 2 * span);
        Self { mask, span }
    }

    #[inline(always)]
    pub fn hash(self, word: u64) -> u32 {
        // Products of 32 bits are what every processor's vectors have.
        let (low, high) = (word & self.mask & 0xffff_ffff, (word & self.mask) >> 32);
        ((low * 0x9e37_79b1).wrapping_add(high * 0x85eb_ca6b) >> 16) as u32
    }
}

/// Up to 16 letters of a pattern beside a seed. They rule out most hits before the pattern is fetched.
#[derive(Clone, Copy, Default)]
pub(super) struct Flank {
    word: u32,
    len: u8,
    /// From the seed's end to its own.
    shift: i8,
}

impl Flank {
    const LONGEST: usize = 16;

    pub fn of(pattern: &[u8], seed: Range<usize>, has_codes: bool) -> Self {
        let end = match pattern.len() - seed.end > seed.start {
            true => seed.end + Self::LONGEST,
            false => seed.start.max(Self::LONGEST),
        };
        let end = end.min(pattern.len());
        let letters = &pattern[end.saturating_sub(Self::LONGEST)..end];
        if has_codes && !letters.iter().all(|&letter| is_base(letter)) {
            return Self::default();
        }
        Self {
            word: word_of(letters) as u32,
            len: letters.len() as u8,
            shift: (end as isize - seed.end as isize) as i8,
        }
    }

    /// `words` end at each place of the text, and the seed ends at `last`.
    #[inline]
    pub fn may_match(self, words: &[u64], last: usize, mismatches: usize) -> bool {
        words
            .get(last.wrapping_add_signed(self.shift.into()))
            .is_none_or(|&word| {
                let differences = (word ^ u64::from(self.word)) & ((1 << (2 * self.len)) - 1);
                ((differences | differences >> 1) & 0x5555_5555).count_ones() as usize <= mismatches
            })
    }
}

fn word_of(letters: &[u8]) -> u64 {
    letters
        .iter()
        .fold(0, |word, &letter| word << 2 | code(letter))
}

/// Visits each seed's shape, its place in `pattern`, and its letters as a word. The list has
/// `listed` patterns.
pub(super) fn choose(
    pattern: &[u8],
    mismatches: usize,
    has_codes: bool,
    listed: usize,
    mut visit: impl FnMut(Shape, usize, u64),
) {
    let choices = |letter: &u8| match meanings(*letter).filter(|_| has_codes) {
        Some(bases) => bases.iter().map(|&base| code(base)).collect(),
        None => vec![code(*letter)],
    };
    let count = |letter: &u8| {
        meanings(*letter)
            .filter(|_| has_codes)
            .map_or(1, <[u8]>::len)
    };
    let (len, pieces) = (pattern.len(), mismatches + 1);
    let hits = (listed * pieces) as f64 / 4f64.powi((len / pieces).min(ENOUGH) as i32);
    let is_plain = pattern.iter().all(|letter| count(letter) == 1);
    if mismatches > 0 && hits > CROWDED && len > pieces && is_plain {
        return pairs(&pattern[..len.min(Shape::LONGEST)], pieces + 1, visit);
    }
    for piece in 0..pieces {
        let piece = piece * len / pieces..(piece + 1) * len / pieces;
        if is_plain {
            // Pieces of one length share a pass.
            let letters = &pattern[piece.start..][..(len / pieces).min(ENOUGH)];
            visit(
                Shape::of_letters(letters.len()),
                piece.start,
                word_of(letters),
            );
            continue;
        }
        let window = rarest_window(piece, |at| count(&pattern[at]));
        let mut words = vec![0];
        for codes in pattern[window.clone()].iter().map(choices) {
            let longer = |word: u64| codes.iter().map(move |code: &u64| word << 2 | code);
            words = words.into_iter().flat_map(longer).collect();
        }
        (words.into_iter())
            .for_each(|word| visit(Shape::of_letters(window.len()), window.start, word));
    }
}

/// With one piece more, two are intact.
fn pairs(pattern: &[u8], pieces: usize, mut visit: impl FnMut(Shape, usize, u64)) {
    let bound = |piece: usize| piece * pattern.len() / pieces;
    for first in 0..pieces {
        for second in first + 1..pieces {
            let (start, gap) = (bound(first), bound(first + 1)..bound(second));
            // Neighbours are cut to one length, and so share a pass.
            let end = if gap.is_empty() {
                start + bound(2)
            } else {
                bound(second + 1)
            };
            let mut shape = Shape::of_letters(end - start);
            gap.for_each(|at| shape.mask &= !(3 << (2 * (end - 1 - at))));
            visit(shape, start, word_of(&pattern[start..end]));
        }
    }
}

/// The stretch of `piece` that random text is least likely to match. `count` gives the number of
/// bases that a place accepts.
fn rarest_window(piece: Range<usize>, count: impl Fn(usize) -> usize) -> Range<usize> {
    let mut best = (0, piece.start..piece.start + 1);
    for start in piece.clone() {
        let mut variants = 1;
        for end in start + 1..=piece.end.min(start + ENOUGH) {
            variants *= count(end - 1);
            if variants > MOST_VARIANTS {
                break;
            }
            let rarity = (1_u64 << (2 * (end - start))) / variants as u64;
            if rarity > best.0 && count(start) < 4 {
                best = (rarity, start..end);
            }
        }
    }
    best.1
}
