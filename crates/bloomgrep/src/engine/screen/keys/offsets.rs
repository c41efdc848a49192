//! Where the windows of a list were put, so that later passes over it need not choose them again.

use std::collections::HashMap;

use super::keyer::Keys;
use crate::engine::pattern::{Batch, WindowHasher};

/// One byte for each pattern, batch by batch.
///
/// Threads meet batches in any order, so a batch is known by its size and its ends. Where two are
/// alike in those, or an offset does not fit, nothing is kept.
#[derive(Default)]
pub(crate) struct WindowOffsets {
    batches: HashMap<BatchName, Option<Box<[u8]>>>,
}

type BatchName = (usize, u64);

/// One batch's share.
pub(crate) struct BatchOffsets(BatchName, Option<Box<[u8]>>);

fn name(batch: Batch<'_>) -> BatchName {
    let hasher = WindowHasher::new(8, 0);
    let end = &batch.bytes[batch.bytes.len().saturating_sub(8)..];
    let ends = hasher.hash(batch.bytes) ^ hasher.hash(end).rotate_left(1);
    (batch.spans.len(), ends ^ batch.bytes.len() as u64)
}

impl WindowOffsets {
    pub fn of_batch(batch: Batch<'_>, tiers: &[Keys]) -> BatchOffsets {
        let (mut offsets, mut all) = (vec![0; batch.spans.len()], 0);
        for keys in tiers {
            for (&member, &start) in keys.members.iter().zip(&keys.starts) {
                let offset = start - batch.spans[member as usize].start;
                offsets[member as usize] = offset as u8;
                all |= offset;
            }
        }
        let fit = all <= u32::from(u8::MAX);
        BatchOffsets(name(batch), fit.then(|| offsets.into()))
    }

    pub fn add(&mut self, BatchOffsets(name, offsets): BatchOffsets) {
        let entry = self.batches.entry(name);
        entry.and_modify(|kept| *kept = None).or_insert(offsets);
    }

    /// The offset of each span's window.
    pub fn get(&self, batch: Batch<'_>) -> Option<&[u8]> {
        self.batches.get(&name(batch))?.as_deref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::pattern::Patterns;

    #[test]
    fn batches_that_look_alike_and_far_offsets_are_not_kept() {
        let list = |middle: &str| Patterns::numbered([format!("same head {middle} same tail")]);
        let lists = ["one", "two", &"long".repeat(99)].map(|middle| list(middle).unwrap());
        let [one, two, long] = lists.each_ref().map(|list| list.batches().next().unwrap());
        let at = |batch, start| {
            let keys = Keys {
                members: vec![0],
                starts: vec![start],
                ..Keys::default()
            };
            WindowOffsets::of_batch(batch, &[keys])
        };
        let mut offsets = WindowOffsets::default();
        offsets.add(at(one, 3));
        assert_eq!(offsets.get(one), Some(&[3][..]));
        offsets.add(at(two, 5));
        offsets.add(at(long, 256));
        assert_eq!([one, two, long].map(|batch| offsets.get(batch)), [None; 3]);
    }
}
