//! Shift-or over hashed grams: one look-up at each position tests eight groups of windows at once.
//!
//! An entry has a bit for each group in each of its bytes. Byte `k` speaks of the position `k`
//! further on, and a set bit rules the group out there. So eight entries in a row, each shifted a
//! byte more than the last, OR into a verdict for each position.

use super::block::Probes;
use super::shapes::{MIXER, padded};
use super::vectors::Halves;

/// Positions in one step, and the most grams by which a window is tested.
pub(crate) const STEP: usize = 8;

/// An entry for each hash of a gram of 1 to 8 bytes.
pub(crate) struct GramTable {
    /// There are `1 << (64 - shift)`.
    entries: Box<[u64]>,
    shift: u32,
    /// Shifted left, so that the bytes after the gram leave the product.
    mixer: u64,
    fold: u64,
}

impl GramTable {
    /// `2^bits` copies of `blank`. The bits of `fold` are ignored in every byte.
    pub fn new(gram: usize, fold: u8, bits: u32, blank: u64) -> Self {
        assert!((1..=8).contains(&gram) && (1..32).contains(&bits));
        Self {
            entries: vec![blank; 1 << bits].into(),
            shift: 64 - bits,
            mixer: MIXER << (64 - 8 * gram),
            fold: u64::from_le_bytes([fold; 8]),
        }
    }

    /// The entry for the gram at the start of `bytes`.
    #[inline(always)]
    pub fn entry_mut(&mut self, bytes: &[u8]) -> &mut u64 {
        &mut self.entries[self.view().index(u64::from_le_bytes(padded(bytes)))]
    }

    #[inline(always)]
    fn view(&self) -> View<'_> {
        View {
            entries: &self.entries,
            shift: self.shift,
            mixer: self.mixer,
            fold: self.fold,
        }
    }
}

/// A copy of a table's fields, which a loop keeps in registers.
#[derive(Clone, Copy)]
struct View<'a> {
    entries: &'a [u64],
    shift: u32,
    mixer: u64,
    fold: u64,
}

impl View<'_> {
    #[inline(always)]
    fn index(self, word: u64) -> usize {
        ((word & !self.fold).wrapping_mul(self.mixer) >> self.shift) as usize
    }

    #[inline(always)]
    fn entry(self, word: u64) -> u64 {
        // SAFETY: the shift leaves an index below the number of entries.
        unsafe { *self.entries.get_unchecked(self.index(word)) }
    }
}

/// What a sweep looks up. Their entries are ORed.
pub(crate) enum GramTables {
    /// Read only at every other position, which leaves half the tests of each window.
    Sparse([GramTable; 1]),
    One([GramTable; 1]),
    Two([GramTable; 2]),
    Three([GramTable; 3]),
}

impl GramTables {
    pub const MOST: usize = 3;

    /// `None` unless there are 1 to 3. Only a lone table can be sparse.
    pub fn new(tables: Vec<GramTable>, is_sparse: bool) -> Option<Self> {
        Some(match tables.len() {
            1 if is_sparse => Self::Sparse(tables.try_into().ok()?),
            1 => Self::One(tables.try_into().ok()?),
            2 => Self::Two(tables.try_into().ok()?),
            _ => Self::Three(tables.try_into().ok()?),
        })
    }

    /// Each table's size, and its look-ups for each position.
    pub fn reads(&self) -> impl Iterator<Item = (usize, f64)> {
        let (tables, density): (&[_], _) = match self {
            Self::Sparse(tables) => (tables, 0.5),
            Self::One(tables) => (tables, 1.0),
            Self::Two(tables) => (tables, 1.0),
            Self::Three(tables) => (tables, 1.0),
        };
        (tables.iter()).map(move |table| (size_of_val(&*table.entries), density))
    }
}

/// How far a sweep has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sweep {
    /// The next position.
    pub at: usize,
    /// What the earlier positions say of the next ones.
    pub carry: u64,
}

/// The eight bytes at each position of a step.
#[inline(always)]
fn words_of(bytes: &[u8]) -> [u64; STEP] {
    let mut words = [0; STEP];
    for (at, word) in words.iter_mut().enumerate() {
        *word = u64::from_le_bytes(padded(&bytes[at..]));
    }
    words
}

/// The same, with zeros past the end of the text.
#[inline(always)]
fn words_near_end(text: &[u8], at: usize) -> [u64; STEP] {
    let rest = &text[at..];
    let last = || text.last_chunk().map(|&last| u64::from_le_bytes(last));
    let (low, high) = match (rest.first_chunk(), last()) {
        (Some(&low), Some(last)) => {
            let high = last >> 8 >> (8 * (15 - rest.len()));
            (u64::from_le_bytes(low), high)
        }
        (None, Some(last)) => (last >> (8 * (8 - rest.len())), 0),
        _ => (
            (rest.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte)),
            0,
        ),
    };
    let both = u128::from(high) << 64 | u128::from(low);
    let mut words = [0; STEP];
    for (at, word) in words.iter_mut().enumerate() {
        *word = (both >> (8 * at)) as u64;
    }
    words
}

/// Takes steps that start before `end`, while `go_on` says so. It gets each step's verdicts, in
/// which byte `k` has a bit for each group that passes at the step's position `k`.
#[inline(always)]
fn run<const TABLES: usize, const STRIDE: usize>(
    stagger: impl Fn([u64; STEP]) -> [u64; 2],
    tables: &[GramTable; TABLES],
    (text, end): (&[u8], usize),
    sweep: &mut Sweep,
    mut go_on: impl FnMut(u64) -> bool,
) {
    let views = tables.each_ref().map(GramTable::view);
    let Sweep { mut at, mut carry } = *sweep;
    macro_rules! steps {
        ($end:expr, $words:expr, $done:lifetime) => {
            while at < $end {
                let (words, mut entries): ([u64; STEP], _) = ($words, [0; STEP]);
                for at in 0..STEP / STRIDE {
                    for view in views {
                        entries[at * STRIDE] |= view.entry(words[at * STRIDE]);
                    }
                }
                let [now, later] = stagger(entries);
                at += STEP;
                if !go_on(!(now | std::mem::replace(&mut carry, later))) {
                    break $done;
                }
            }
        };
    }
    'done: {
        let far_from_end = end.min(text.len().saturating_sub(STEP + 6));
        steps!(far_from_end, words_of(&text[at..][..STEP + 7]), 'done);
        steps!(end, words_near_end(text, at), 'done);
    }
    *sweep = Sweep { at, carry };
}

/// [`run`], with loops that unroll.
#[inline(always)]
fn run_any(
    stagger: impl Fn([u64; STEP]) -> [u64; 2],
    tables: &GramTables,
    text: (&[u8], usize),
    sweep: &mut Sweep,
    go_on: impl FnMut(u64) -> bool,
) {
    match tables {
        GramTables::Sparse(tables) => run::<1, 2>(stagger, tables, text, sweep, go_on),
        GramTables::One(tables) => run::<1, 1>(stagger, tables, text, sweep, go_on),
        GramTables::Two(tables) => run::<2, 1>(stagger, tables, text, sweep, go_on),
        GramTables::Three(tables) => run::<3, 1>(stagger, tables, text, sweep, go_on),
    }
}

#[inline(always)]
pub(super) fn to_hit(
    stagger: impl Fn([u64; STEP]) -> [u64; 2],
    tables: &GramTables,
    text: &[u8],
    end: usize,
    sweep: &mut Sweep,
) -> u64 {
    let mut hits = 0;
    run_any(
        stagger,
        tables,
        (text, end),
        sweep,
        #[inline(always)]
        |verdicts| {
            hits = verdicts;
            hits == 0
        },
    );
    hits
}

#[inline(always)]
pub(super) fn fill(
    stagger: impl Fn([u64; STEP]) -> [u64; 2],
    tables: &GramTables,
    text: &[u8],
    len: usize,
    sweep: &mut Sweep,
    verdicts: &mut [u8],
) {
    let (end, mut steps) = (sweep.at + len, verdicts.as_chunks_mut().0.iter_mut());
    run_any(
        stagger,
        tables,
        (text, end),
        sweep,
        #[inline(always)]
        |verdicts| {
            steps
                .next()
                .map(|step| *step = verdicts.to_le_bytes())
                .is_some()
        },
    );
}

#[inline(always)]
pub(super) fn sweep_to_hit(
    cpu: impl Halves,
    tables: &GramTables,
    text: &[u8],
    end: usize,
    sweep: &mut Sweep,
) -> u64 {
    to_hit(
        #[inline(always)]
        |entries| cpu.stagger(entries),
        tables,
        text,
        end,
        sweep,
    )
}

#[inline(always)]
pub(super) fn sweep_block(
    cpu: impl Halves,
    tables: &GramTables,
    text: &[u8],
    len: usize,
    sweep: &mut Sweep,
    verdicts: &mut [u8],
    positions: &mut Probes,
) -> usize {
    fill(
        #[inline(always)]
        |entries| cpu.stagger(entries),
        tables,
        text,
        len,
        sweep,
        verdicts,
    );
    let mut count = 0;
    for (index, verdicts) in verdicts.as_chunks::<32>().0.iter().enumerate() {
        let passing = cpu.filled_bytes(cpu.load(verdicts, 0));
        count = cpu.push_set_bits(passing, index * 32, positions, count);
    }
    count
}
