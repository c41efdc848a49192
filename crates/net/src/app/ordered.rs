//! Puts one side's segments in order.

use std::collections::BTreeMap;

/// A hole is given up once this much has come after it.
const MOST_EARLY: usize = 256 << 10;
const SEGMENT_OVERHEAD: usize = 96;

#[derive(Default)]
pub(super) struct Ordered {
    /// The offset of the first byte that was not passed on.
    pub next: i64,
    early: BTreeMap<i64, Vec<u8>>,
    pub memory: usize,
}

impl Ordered {
    /// Gives `take` each stretch that is now due, after the length of any hole before it.
    #[inline]
    pub fn add(&mut self, offset: i64, bytes: &[u8], mut take: impl FnMut(u64, &[u8])) {
        if offset <= self.next && self.early.is_empty() {
            return self.pass(offset, bytes, &mut take);
        }
        if offset <= self.next {
            // The first bytes seen win.
            let own = self
                .early
                .first_key_value()
                .map_or(0, |(&start, _)| start - offset)
                .min(bytes.len() as i64);
            self.pass(offset, &bytes[..own as usize], &mut take);
            self.drain(false, &mut take);
            self.pass(offset, bytes, &mut take);
        } else {
            let held = self.early.entry(offset).or_default();
            self.memory += bytes.len().saturating_sub(held.len())
                + if held.is_empty() { SEGMENT_OVERHEAD } else { 0 };
            held.extend_from_slice(bytes.get(held.len()..).unwrap_or_default());
        }
        self.drain(self.memory > MOST_EARLY, take);
    }

    pub fn drain(&mut self, skips_holes: bool, mut take: impl FnMut(u64, &[u8])) {
        while let Some(first) = self
            .early
            .first_entry()
            .filter(|first| skips_holes || *first.key() <= self.next)
        {
            let (offset, bytes) = first.remove_entry();
            self.memory -= bytes.len() + SEGMENT_OVERHEAD;
            self.pass(offset, &bytes, &mut take);
        }
    }

    #[inline]
    fn pass(&mut self, offset: i64, bytes: &[u8], take: &mut impl FnMut(u64, &[u8])) {
        if let Some(new @ [_, ..]) = bytes.get((self.next - offset).max(0) as usize..) {
            take((offset - self.next).max(0) as u64, new);
            self.next = offset + bytes.len() as i64;
        }
    }
}
