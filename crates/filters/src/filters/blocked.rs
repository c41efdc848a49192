//! The engine's blocked filter, over keys.

use std::fmt;

use super::batches::in_batches;
use super::contract::{Filter, Internal};
use super::sizing::{MAX_BITS, fewest_bits, zeroed};
use crate::bytes::{Reader, Saved, Writer};
use crate::equations::blocked_false_positive_rate;
use crate::error::{check_count, check_same};
use crate::hash::{Fast, HashFamily};
use crate::{Block, BlockedFilter, Error, Kernel, Key};

const BLOCK_BITS: u64 = 256;
/// Keys hashed before the vector kernel runs.
const BATCH: usize = 1024;

/// The fastest filter: a member's eight bits lie in one 256-bit block, so a look-up reads one
/// cache line and tests it with one vector instruction.
///
/// It suits rates from about 3% to 0.01%. Outside them, [`ClassicBloom`](super::ClassicBloom) is
/// much smaller, and below about 10⁻⁸ this filter errs more than its equation predicts.
///
/// ```
/// use bloomgrep_filters::{BlockedBloom, Filter, hash::Fast};
///
/// let mut filter = BlockedBloom::new(16_384, Fast::new(1))?;
/// filter.insert_all(0..1_000u32);
/// assert_eq!(filter.contains_all([999u32, 1_000]), [true, false]);
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct BlockedBloom<H = Fast> {
    filter: BlockedFilter,
    family: H,
}

impl<H: HashFamily> BlockedBloom<H> {
    /// An empty filter of `bits` bits, rounded up to a multiple of 256.
    pub fn new(bits: u64, family: H) -> Result<Self, Error> {
        check_count("bits", bits, MAX_BITS)?;
        let blocks = zeroed::<Block>("bits", bits.div_ceil(BLOCK_BITS))?;
        let filter = BlockedFilter::from_blocks(blocks).expect("the size was checked");
        Ok(Self { filter, family })
    }

    fn words(&self) -> &[u32] {
        bytemuck::cast_slice(self.filter.blocks())
    }

    fn words_mut(&mut self) -> &mut [u32] {
        bytemuck::cast_slice_mut(self.filter.blocks_mut())
    }
}

impl<H: HashFamily> Filter for BlockedBloom<H> {
    type Family = H;

    fn for_rate(members: u64, rate: f64, family: H) -> Result<Self, Error> {
        let predict = |bits| blocked_false_positive_rate(members as f64, bits);
        Self::new(fewest_bits(members, rate, predict)?, family)
    }

    fn family(&self) -> &H {
        &self.family
    }

    fn bits(&self) -> u64 {
        self.filter.blocks().len() as u64 * BLOCK_BITS
    }

    fn false_positive_rate(&self, members: u64) -> f64 {
        blocked_false_positive_rate(members as f64, self.bits() as f64)
    }

    #[inline]
    fn insert(&mut self, key: impl Key) {
        self.filter.insert(self.family.digest(key));
    }

    fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>) {
        let kernel = Kernel::best();
        let hashes = keys.into_iter().map(|key| self.family.digest(key));
        in_batches(BATCH, hashes, |hashes| {
            self.filter.insert_all(kernel, hashes);
        });
    }

    #[inline]
    fn contains(&self, key: impl Key) -> bool {
        self.filter.contains(self.family.digest(key))
    }

    fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
        let kernel = Kernel::best();
        let hashes = keys.into_iter().map(|key| self.family.digest(key));
        let mut answers = Vec::with_capacity(hashes.size_hint().0);
        in_batches(BATCH, hashes, |hashes| {
            let mut hits = [0; BATCH / 64];
            self.filter.contains_all(kernel, hashes, &mut hits);
            let mut spread = [[false; 8]; BATCH / 8];
            for (eight, &byte) in spread
                .iter_mut()
                .zip(hits.map(u64::to_le_bytes).as_flattened())
            {
                *eight = SPREAD[usize::from(byte)];
            }
            answers.extend_from_slice(&spread.as_flattened()[..hashes.len()]);
        });
        answers
    }

    fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error> {
        check_same("seed", self.family.seed(), other.family.seed())?;
        check_same("size", self.bits(), other.bits())
    }

    fn merge(&mut self, other: &Self, _: Internal) {
        for (word, other) in self.words_mut().iter_mut().zip(other.words()) {
            *word |= other;
        }
    }
}

impl<H: HashFamily> Saved for BlockedBloom<H> {
    fn write(&self, out: &mut Writer) {
        out.header("blocked", &self.family);
        out.number(self.bits());
        out.words(self.words().iter().map(|word| word.to_le_bytes()));
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
        let family = input.header("blocked")?;
        let bits = input.number()?;
        let saved = input.take(bits.div_ceil(BLOCK_BITS) * (BLOCK_BITS / 8))?;
        let mut filter = Self::new(bits, family)?;
        for (word, saved) in filter.words_mut().iter_mut().zip(saved.as_chunks().0) {
            *word = u32::from_le_bytes(*saved);
        }
        Ok(filter)
    }
}

impl<H: HashFamily> fmt::Debug for BlockedBloom<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockedBloom")
            .field("bits", &self.bits())
            .field("family", &self.family)
            .finish()
    }
}

/// The bits of each byte, lowest first.
static SPREAD: [[bool; 8]; 256] = {
    let mut table = [[false; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        table[index / 8][index % 8] = (index / 8) >> (index % 8) & 1 == 1;
        index += 1;
    }
    table
};
