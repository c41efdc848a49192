//! Approximate counts of the keys in a sample.

use crate::engine::store::touch;

/// A slot's low half is a count, and its high half is a tag that tells keys apart.
const COUNT_MASK: u32 = 0xffff;

/// A key takes over a slot by wearing down its holder's count, so frequent keys always stay.
pub(crate) struct Counts {
    slots: Vec<u32>,
    shift: u32,
}

impl Counts {
    pub fn with_capacity(keys: usize) -> Self {
        // The limit of 1 MiB is an unmeasured choice between exact counts and staying in cache.
        let slots = (keys * 2).clamp(64, 1 << 18).next_power_of_two();
        let (shift, mut slots) = (64 - slots.ilog2(), vec![0; slots]);
        touch(&mut slots);
        Self { slots, shift }
    }

    pub fn of(keys: impl ExactSizeIterator<Item = u32>) -> Self {
        let mut counts = Self::with_capacity(keys.len());
        keys.for_each(|key| counts.add(key));
        counts
    }

    #[inline]
    fn locate(&self, key: u32) -> (usize, u32) {
        let mixed = u64::from(key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (
            (mixed >> self.shift) as usize,
            (mixed >> 8) as u32 & !COUNT_MASK,
        )
    }

    #[inline]
    pub fn add(&mut self, key: u32) {
        let (index, tag) = self.locate(key);
        let slot = &mut self.slots[index];
        let count = *slot & COUNT_MASK;
        let own = *slot + u32::from(count < COUNT_MASK);
        let other = if count <= 1 { tag | 1 } else { *slot - 1 };
        *slot = std::hint::select_unpredictable(*slot - count == tag, own, other);
    }

    #[inline]
    pub fn get(&self, key: u32) -> u32 {
        let (index, tag) = self.locate(key);
        let difference = self.slots[index] ^ tag;
        std::hint::select_unpredictable(difference <= COUNT_MASK, difference, 0)
    }
}
