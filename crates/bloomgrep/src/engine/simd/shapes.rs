//! What the kernels compute, with the scalar definitions that every twin must match.

/// A prime near 2³² divided by the golden ratio, the usual multiplier for hashing. It is part of
/// the index format.
pub(super) const GRAM_MIXER: u32 = 0x9e37_79b1;

/// Weights of the four bytes under a minimizer rank. Signs alternate so that no 16-bit pair sum
/// saturates, and four spaces get a high rank so that indentation is seldom probed.
pub(super) const RANK_WEIGHTS: [i8; 4] = [101, -59, 83, -110];

/// 2⁶⁴ over the golden ratio, for tables that are never saved.
pub(crate) const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

/// The first `N` bytes, with zeros for those that are missing.
#[inline(always)]
pub(crate) fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut copy = [0; N];
        copy[..bytes.len()].copy_from_slice(bytes);
        copy
    })
}

/// The 1 to 16 bytes that stage 1 hashes at a probed position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gram {
    len: usize,
    fold: u8,
}

impl Gram {
    /// Four 32-bit words, which one 128-bit load fetches.
    pub const MAX_LEN: usize = 16;

    /// `fold` is set in every byte before hashing: 0x20 makes ASCII letter case irrelevant.
    pub fn new(len: usize, fold: u8) -> Self {
        assert!((1..=Self::MAX_LEN).contains(&len));
        Self { len, fold }
    }

    pub fn fold(self) -> u8 {
        self.fold
    }

    pub(super) fn words(self) -> usize {
        self.len.div_ceil(4)
    }

    /// The bytes of the last word that belong to the gram.
    pub(super) fn last_word_mask(self) -> u32 {
        u32::MAX >> (8 * (self.words() * 4 - self.len))
    }

    #[inline(always)]
    pub(super) fn hash(self, bytes: &[u8]) -> u32 {
        let bytes = padded::<16>(bytes);
        let word = |index: usize| {
            u32::from_le_bytes(bytes.as_chunks().0[index]) | u32::from_le_bytes([self.fold; 4])
        };
        let mix = |hash: u32, word: u32| {
            let product = (hash ^ word).wrapping_mul(GRAM_MIXER);
            product ^ product >> 16
        };
        let last = self.words() - 1;
        let hash = (0..last).map(word).fold(0, mix);
        mix(hash, word(last) & self.last_word_mask())
    }
}

/// Picks one of `width` neighbouring positions from the content of a window, so that a pattern
/// and its occurrence pick the same one.
///
/// Each position has a one-byte rank. The window's smallest rank, at `x`, picks position
/// `x % width`. Spreading the ranks over several `rounds` of the width lets neighbouring windows
/// agree more often, which means fewer probes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Minimizer {
    width: usize,
    rounds: usize,
}

impl Minimizer {
    /// The sparsest shape of this width whose ranks fit in a window of at most 32 bytes.
    pub fn new(width: usize, window: usize) -> Option<Self> {
        let rounds = (window.saturating_sub(3) / width.max(1)).min(4);
        ((2..=16).contains(&width) && window <= 32 && rounds > 0).then_some(Self { width, rounds })
    }

    pub fn width(self) -> usize {
        self.width
    }

    pub(super) fn ranks(self) -> usize {
        self.width * self.rounds
    }

    /// Probes for each byte of random text.
    pub fn density(self) -> f64 {
        (self.rounds + 1) as f64 / (self.ranks() + 1) as f64
    }

    /// Shifts that, applied in turn, combine `width` neighbours. Unneeded ones are 0.
    pub(super) fn neighbour_shifts(self) -> [usize; 4] {
        doubling(self.width)
    }

    /// Shifts that, applied in turn, combine one position of each round.
    pub(super) fn round_shifts(self) -> [usize; 2] {
        doubling(self.rounds).map(|shift| shift * self.width)
    }
}

fn doubling<const N: usize>(span: usize) -> [usize; N] {
    std::array::from_fn(|step| span.saturating_sub(1 << step).min(1 << step))
}

#[inline(always)]
pub(super) fn minimizer_rank(bytes: [u8; 4], fold: u8) -> u8 {
    let terms = bytes.iter().zip(RANK_WEIGHTS);
    terms.fold(0, |rank: u8, (byte, weight)| {
        rank.wrapping_add((byte | fold).wrapping_mul(weight as u8))
    })
}

/// Stage 1 for a handful of patterns: direct tables, held in registers, for up to four bytes of
/// the window. Patterns are dealt into eight groups, one bit each, and a position passes when
/// some group has both halves of all those bytes.
#[derive(Clone, Debug)]
pub(crate) struct ByteTables {
    pub(super) lanes: Vec<Lane>,
    pub(super) fold: u8,
    inserted: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lane {
    pub offset: usize,
    pub low: [u8; 16],
    pub high: [u8; 16],
}

impl ByteTables {
    /// Empty tables for `lanes` bytes, spread from the first of a window to its last.
    pub fn new(lanes: usize, window: usize, fold: u8) -> Self {
        assert!((1..=4).contains(&lanes) && lanes <= window && window <= 32);
        let lane = |index| Lane {
            offset: index * (window - 1) / (lanes - 1).max(1),
            low: [0; 16],
            high: [0; 16],
        };
        let lanes = (0..lanes).map(lane).collect();
        Self {
            lanes,
            fold,
            inserted: 0,
        }
    }

    /// Tables that pass these single bytes. They are exact for ASCII.
    pub fn of_bytes(bytes: impl IntoIterator<Item = u8>) -> Self {
        let mut tables = Self::new(1, 1, 0);
        bytes
            .into_iter()
            .for_each(|byte| tables.insert(byte.into()));
        tables
    }

    /// Each lane's table for the low half of a byte, then that for the high half.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.lanes
            .iter()
            .flat_map(|lane| [lane.low, lane.high])
            .flatten()
            .collect()
    }

    /// Fills the tables from what [`to_bytes`](Self::to_bytes) gave.
    pub fn with_bytes(mut self, mut bytes: &[u8]) -> Option<Self> {
        for table in self
            .lanes
            .iter_mut()
            .flat_map(|lane| [&mut lane.low, &mut lane.high])
        {
            let (own, rest) = bytes.split_first_chunk()?;
            (*table, bytes) = (*own, rest);
        }
        bytes.is_empty().then_some(self)
    }

    /// The bytes of `window` that the tables look at.
    pub fn key(&self, window: &[u8]) -> u32 {
        let bytes = self.lanes.iter().rev().map(|lane| window[lane.offset]);
        bytes.fold(0, |key, byte| key << 8 | u32::from(byte | self.fold))
    }

    pub fn insert(&mut self, key: u32) {
        // Grouping single bytes by their high half makes the tables exact for ASCII.
        let group = if self.lanes.len() == 1 {
            key as usize >> 4
        } else {
            self.inserted
        } % 8;
        self.inserted += 1;
        for (lane, byte) in self.lanes.iter_mut().zip(key.to_le_bytes()) {
            lane.low[usize::from(byte & 15)] |= 1 << group;
            lane.high[usize::from(byte >> 4)] |= 1 << group;
        }
    }
}
