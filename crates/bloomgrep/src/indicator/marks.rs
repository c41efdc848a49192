//! A text in lower case, with a bit for each byte in each of a few classes.

use std::sync::LazyLock;

use bloomgrep_filters::Kernel;

use crate::engine::pattern::NAME_BYTES;
use crate::engine::simd::{self, ByteTables, PADDING};

static CLASSES: LazyLock<[ByteTables; 5]> = LazyLock::new(|| {
    [".", ":", "0123456789", "0123456789abcdef", "%\\["]
        .map(|own| ByteTables::of_bytes(own.bytes()))
});

/// The escapes that begin with a common byte are known by their first two or three.
static LONGER_ESCAPES: LazyLock<[ByteTables; 2]> = LazyLock::new(|| {
    [
        "#0 &a &# (0 (1 (2 (3 (4 (5 (6 (7 (8 (9 (. (: (/ (@ (a (d",
        "=3d =2e",
    ]
    .map(of_starts)
});
/// So is what may stand between a host and its path.
static JOINTS: LazyLock<[ByteTables; 2]> = LazyLock::new(|| ["\t/", ":80 :44 \"ur"].map(of_starts));

fn of_starts(starts: &str) -> ByteTables {
    let len = starts.find(' ').unwrap_or(starts.len());
    let mut tables = ByteTables::new(len, len, 0);
    for start in starts.split(' ') {
        tables.insert(tables.key(start.as_bytes()));
    }
    tables
}

/// A bit for each position, and then at least one word of zeros.
#[derive(Default)]
pub(super) struct Bits(pub Vec<u64>);

impl Bits {
    /// The word at `index`, with each bit taken from the position after its own.
    #[inline(always)]
    pub fn of_next(&self, index: usize) -> u64 {
        self.0[index] >> 1 | self.0[index + 1] << 63
    }

    /// The word at `index`, with each bit taken from the position before its own.
    #[inline(always)]
    pub fn of_previous(&self, index: usize) -> u64 {
        self.0[index] << 1
            | index
                .checked_sub(1)
                .map_or(0, |before| self.0[before] >> 63)
    }

    /// The start of the run of set bits that `at` is in.
    #[inline(always)]
    pub fn run_start(&self, at: usize) -> usize {
        let (mut index, mut gaps) = (at / 64, !self.0[at / 64] & ((1 << (at % 64)) - 1));
        while gaps == 0 && index > 0 {
            index -= 1;
            gaps = !self.0[index];
        }
        index * 64 + 64 - gaps.leading_zeros() as usize
    }

    #[inline(always)]
    pub fn run_end(&self, at: usize) -> usize {
        let (mut index, mut gaps) = (at / 64, !self.0[at / 64] & u64::MAX << (at % 64));
        while gaps == 0 {
            index += 1;
            gaps = !self.0[index];
        }
        index * 64 + gaps.trailing_zeros() as usize
    }
}

#[derive(Default)]
pub(super) struct Marks {
    /// Followed by zeros.
    pub lower: Vec<u8>,
    /// The bytes of labels, and the dots that a label follows.
    pub names: Bits,
    /// Those dots.
    pub dots: Bits,
    /// The first byte that is no digit, of each label after a dot.
    pub letters: Bits,
    pub colons: Bits,
    pub digits: Bits,
    pub hex: Bits,
    pub hex_or_colons: Bits,
    /// The bytes that may begin an escape.
    pub escapes: Bits,
    /// What stands between a host and its path counts as an escape.
    pub joins_urls: bool,
}

impl Marks {
    #[inline(always)]
    pub fn read(&mut self, text: &[u8], kernel: Kernel) {
        self.lower.resize(text.len() + PADDING, 0);
        self.lower[text.len()..].fill(0);
        for (lower, byte) in self.lower.iter_mut().zip(text) {
            *lower = byte.to_ascii_lowercase();
        }
        let words = text.len().div_ceil(64);
        let all = [
            &mut self.dots,
            &mut self.colons,
            &mut self.digits,
            &mut self.hex,
            &mut self.escapes,
            &mut self.names,
        ];
        for (Bits(bits), tables) in all.into_iter().zip(CLASSES.iter().chain([&*NAME_BYTES])) {
            bits.resize(words + 1, 0);
            bits[words] = 0;
            simd::match_bytes(kernel, &self.lower, text.len(), tables, bits);
        }
        for index in 0..words {
            self.dots.0[index] &= self.names.of_next(index);
            self.names.0[index] |= self.dots.0[index];
        }
        self.letters.0.resize(words, 0);
        let joints = JOINTS.iter().filter(|_| self.joins_urls);
        for tables in LONGER_ESCAPES.iter().chain(joints) {
            let starts = &mut self.letters.0;
            simd::match_bytes(kernel, &self.lower, text.len(), tables, starts);
            self.escapes
                .0
                .iter_mut()
                .zip(starts)
                .for_each(|(bits, more)| *bits |= *more);
        }
        // Adding a bit at the start of a run of digits carries it to the run's end.
        let mut carry = false;
        self.letters.0.clear();
        self.letters.0.extend((0..words).map(|index| {
            let ends;
            let digits = self.digits.0[index];
            (ends, carry) = digits.carrying_add(self.dots.of_previous(index), carry);
            ends & !digits & self.names.0[index] & !self.dots.0[index]
        }));
        self.hex_or_colons.0.clear();
        self.hex_or_colons.0.extend(
            self.hex
                .0
                .iter()
                .zip(&self.colons.0)
                .map(|(hex, colons)| hex | colons),
        );
    }

    /// Visits the set bits of the words that `word` gives. `visit` returns where to go on.
    #[inline(always)]
    pub fn walk(&self, word: impl Fn(usize) -> u64, mut visit: impl FnMut(usize) -> usize) {
        let mut from = 0usize;
        for index in 0..self.names.0.len() - 1 {
            let unseen = |from: usize| {
                u64::MAX.unbounded_shl(from.saturating_sub(index * 64).min(64) as u32)
            };
            let mut bits = word(index) & unseen(from);
            while bits != 0 {
                from = visit(index * 64 + bits.trailing_zeros() as usize);
                bits &= (bits - 1) & unseen(from);
            }
        }
    }
}
