//! The kernels in plain Rust, written as simple passes that compilers can vectorise.

pub(super) use super::bases::{hash_bases, pack_bases, short_words};
use super::block::{BLOCK, Probes, for_each_bit};
use super::shapes::{ByteTables, Gram, Minimizer, minimizer_rank};
use super::sweep::{self, GramTables, Sweep};

pub(super) fn hash_strided(
    block: &[u8],
    count: usize,
    stride: usize,
    gram: Gram,
    hashes: &mut Probes,
) {
    for (index, hash) in hashes[..count].iter_mut().enumerate() {
        *hash = gram.hash(&block[index * stride..]);
    }
}

pub(super) fn hash_grams(bytes: &[u8], positions: &[u32], gram: Gram, hashes: &mut [u32]) {
    for (hash, &position) in hashes.iter_mut().zip(positions) {
        *hash = gram.hash(&bytes[position as usize..]);
    }
}

pub(super) fn find_minimizers(bytes: &[u8], shape: Minimizer, fold: u8, positions: &mut [u32]) {
    for position in positions {
        let ranks = bytes[*position as usize..]
            .array_windows()
            .take(shape.ranks());
        let ranked = ranks
            .zip(0..)
            .map(|(&bytes, at)| u32::from(minimizer_rank(bytes, fold)) << 8 | at);
        *position += (ranked.min().unwrap_or(0) & 255) % shape.width() as u32;
    }
}

pub(super) fn hash_minimizers(
    block: &[u8],
    len: usize,
    shape: Minimizer,
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let fill_ranks = |ranks: &mut [u8]| {
        let [b0, b1, b2, b3] = [0, 1, 2, 3].map(|at| &block[at..][..ranks.len()]);
        for (at, rank) in ranks.iter_mut().enumerate() {
            *rank = minimizer_rank([b0[at], b1[at], b2[at], b3[at]], gram.fold());
        }
    };
    let mut count = 0;
    select(len, shape, fill_ranks, |base, own, best| {
        for (at, (own, best)) in own.iter().zip(best).enumerate() {
            positions[count] = (base + at) as u32;
            count += usize::from(own == best);
        }
    });
    hash_grams(block, &positions[..count], gram, hashes);
    count
}

/// Calls `compare` with a position and two rows from there on, for `len` positions (a multiple
/// of 64). A position is a minimizer where the rows are equal: the first holds the least rank
/// that would pick it, and the second the greatest minimum of the windows that could.
#[inline(always)]
pub(super) fn select(
    len: usize,
    shape: Minimizer,
    fill_ranks: impl FnOnce(&mut [u8]),
    mut compare: impl FnMut(usize, &[u8; 32], &[u8; 32]),
) {
    /// Zeros before each row stand for windows before the block, which never win a maximum. One
    /// whole chunk of them keeps the row aligned.
    const MARGIN: usize = 32;
    #[repr(align(32))]
    struct Row([u8; MARGIN + BLOCK + 160]);

    #[inline(always)]
    fn combine(from: &Row, shift: isize, to: &mut Row, len: usize, pick: impl Fn(u8, u8) -> u8) {
        let here = from.0[MARGIN..][..len].as_chunks::<32>().0;
        let there = from.0[MARGIN.wrapping_add_signed(shift)..][..len]
            .as_chunks::<32>()
            .0;
        let to = to.0[MARGIN..].as_chunks_mut::<32>().0;
        for ((to, here), there) in to.iter_mut().zip(here).zip(there) {
            *to = std::array::from_fn(|at| pick(here[at], there[at]));
        }
    }

    let mut rows = [const { Row([0; _]) }; 3];
    let [mut own, mut best, mut spare] = rows.each_mut();
    let reach = len + 32;
    fill_ranks(&mut own.0[MARGIN..][..reach]);
    for shift in shape.round_shifts().into_iter().filter(|&shift| shift > 0) {
        combine(own, shift as isize, spare, reach, u8::min);
        std::mem::swap(&mut own, &mut spare);
    }
    let shifts = shape
        .neighbour_shifts()
        .into_iter()
        .filter(|&shift| shift > 0);
    combine(own, 1, best, reach, u8::min);
    for shift in shifts.clone().skip(1) {
        combine(best, shift as isize, spare, reach, u8::min);
        std::mem::swap(&mut best, &mut spare);
    }
    for shift in shifts {
        combine(best, -(shift as isize), spare, len, u8::max);
        std::mem::swap(&mut best, &mut spare);
    }
    let [own, best] = [own, best].map(|row| row.0[MARGIN..][..len].as_chunks().0);
    for (index, (own, best)) in own.iter().zip(best).enumerate() {
        compare(index * 32, own, best);
    }
}

pub(super) fn match_bytes(block: &[u8], tables: &ByteTables, hits: &mut [u64]) {
    for (index, hits) in hits.iter_mut().enumerate() {
        let mut groups = [u8::MAX; 64];
        for lane in &tables.lanes {
            for (groups, byte) in groups.iter_mut().zip(&block[index * 64 + lane.offset..]) {
                let byte = usize::from(byte | tables.fold);
                *groups &= lane.low[byte & 15] & lane.high[byte >> 4];
            }
        }
        *hits = groups
            .iter()
            .rfold(0, |hits, &groups| hits * 2 + u64::from(groups != 0));
    }
}

pub(super) fn find_bytes(text: &[u8], from: usize, tables: &ByteTables) -> Option<usize> {
    let groups = |at: usize| {
        tables.lanes.iter().fold(u8::MAX, |groups, lane| {
            let byte = usize::from(text[at + lane.offset] | tables.fold);
            groups & lane.low[byte & 15] & lane.high[byte >> 4]
        })
    };
    (from..text.len() - tables.lanes.last()?.offset).find(|&at| groups(at) != 0)
}

pub(super) fn find_newlines(block: &[u8], positions: &mut Probes) -> usize {
    let found = memchr::memchr_iter(b'\n', block).zip(positions);
    found.map(|(at, position)| *position = at as u32).count()
}

/// A bit for each of up to 64 words that is not zero.
#[inline]
pub(super) fn filled_words(words: &[u64]) -> u64 {
    let words = words.iter().rev();
    words.fold(0, |filled, &word| filled * 2 + u64::from(word != 0))
}

pub(super) fn list_set_bits(words: &[u64], positions: &mut Probes) -> usize {
    let mut count = 0;
    for_each_bit(words, |at| {
        positions[count] = at as u32;
        count += 1;
    });
    count
}

pub(super) fn hash_marked(
    block: &[u8],
    marks: &[u64],
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let count = list_set_bits(marks, positions);
    hash_grams(block, &positions[..count], gram, hashes);
    count
}

#[inline(always)]
pub(super) fn stagger(numbers: [u64; 8]) -> [u64; 2] {
    let low = numbers.iter().rfold(0, |low, number| low << 8 | number);
    let high = numbers[1..]
        .iter()
        .fold(0, |high, number| (high | number) >> 8);
    [low, high]
}

pub(super) fn sweep_to_hit(tables: &GramTables, text: &[u8], end: usize, at: &mut Sweep) -> u64 {
    sweep::to_hit(stagger, tables, text, end, at)
}

pub(super) fn sweep_block(
    tables: &GramTables,
    text: &[u8],
    len: usize,
    at: &mut Sweep,
    verdicts: &mut [u8],
    positions: &mut Probes,
) -> usize {
    sweep::fill(stagger, tables, text, len, at, verdicts);
    let mut count = 0;
    for (position, &groups) in (0..).zip(&*verdicts) {
        positions[count] = position;
        count += usize::from(groups != 0);
    }
    count
}
