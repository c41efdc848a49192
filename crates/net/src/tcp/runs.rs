//! The stretches of a stream that have been seen, each with only its two ends.
//!
//! A match that is still incomplete lies within a signature's length of a hole, so no other
//! byte needs keeping, and no segment needs to wait for its turn.

use std::collections::BTreeMap;
use std::ops::Range;

/// Bytes that no earlier segment had, with the known bytes on either side.
pub(crate) struct Fresh<'a> {
    pub before: &'a [u8],
    pub bytes: &'a [u8],
    pub after: &'a [u8],
    pub offset: i64,
    /// The stretch without a hole that they are now part of.
    pub run: Range<i64>,
}

#[derive(Default)]
struct Run {
    start: i64,
    end: i64,
    head: Vec<u8>,
    tail: Vec<u8>,
}

impl Run {
    fn at(offset: i64) -> Self {
        Self {
            start: offset,
            end: offset,
            ..Self::default()
        }
    }

    fn len(&self) -> usize {
        (self.end - self.start) as usize
    }

    /// Grows by `len` bytes that begin with `head` and end with `tail`.
    #[inline]
    fn grow(&mut self, len: usize, (head, tail): (&[u8], &[u8]), context: usize) {
        if self.head.len() < context && self.head.len() == self.len() {
            let more = &head[..head.len().min(context - self.head.len())];
            self.head.reserve_exact(more.len());
            self.head.extend_from_slice(more);
        }
        let more = &tail[tail.len().saturating_sub(context)..];
        if more.len() < len {
            self.tail.clear();
        } else {
            self.tail
                .drain(..(self.tail.len() + len).saturating_sub(context));
        }
        self.tail.reserve_exact(more.len());
        self.tail.extend_from_slice(more);
        self.end += len as i64;
    }

    #[inline]
    fn append(
        &mut self,
        bytes: &[u8],
        next: Option<Self>,
        context: usize,
        visit: &mut impl FnMut(Fresh<'_>),
    ) {
        let end = self.end + bytes.len() as i64;
        visit(Fresh {
            before: &self.tail,
            bytes,
            after: next.as_ref().map_or(&[], |next| &next.head),
            offset: self.end,
            run: self.start..next.as_ref().map_or(end, |next| next.end),
        });
        self.grow(bytes.len(), (bytes, bytes), context);
        if let Some(next) = next {
            self.grow(next.len(), (&next.head, &next.tail), context);
        }
    }
}

#[derive(Default)]
pub(super) struct Runs {
    /// Apart from the others, because nearly every segment extends it. Empty only at first.
    last: Run,
    /// By where they end.
    earlier: BTreeMap<i64, Run>,
    /// The bytes in all runs.
    seen: u64,
}

impl Runs {
    pub fn is_empty(&self) -> bool {
        self.seen == 0
    }

    pub fn count(&self) -> usize {
        self.earlier.len() + usize::from(!self.is_empty())
    }

    /// From the first byte seen to after the last.
    pub fn extent(&self) -> Range<i64> {
        self.earlier.values().next().unwrap_or(&self.last).start..self.last.end
    }

    pub fn end(&self) -> i64 {
        self.last.end
    }

    pub fn tail(&self) -> &[u8] {
        &self.last.tail
    }

    pub fn seen(&self) -> u64 {
        self.seen
    }

    /// An upper bound, with the allocator's share.
    pub fn memory(&self, context: usize) -> usize {
        let ends = match self.earlier.len() {
            0 => self.last.head.capacity() + self.last.tail.capacity(),
            _ => 2 * (self.count() * context).min(self.seen as usize),
        };
        let nodes = self.earlier.len().div_ceil(5) * 1024;
        ends + nodes + self.count() * 64
    }

    /// Visits the parts of a segment that are new, and keeps `context` bytes beside each hole.
    #[inline]
    pub fn add(
        &mut self,
        offset: i64,
        bytes: &[u8],
        context: usize,
        mut visit: impl FnMut(Fresh<'_>),
    ) {
        if self.is_empty() {
            self.last = Run::at(offset);
        }
        if offset == self.last.end {
            self.seen += bytes.len() as u64;
            return self.last.append(bytes, None, context, &mut visit);
        }
        let (runs, end) = (&mut self.earlier, offset + bytes.len() as i64);
        runs.insert(self.last.end, std::mem::take(&mut self.last));
        let first_from = |runs: &BTreeMap<i64, Run>, at: i64| {
            runs.range(at..).next().map(|(_, run)| run.start..run.end)
        };
        let touched = first_from(runs, offset).filter(|run| run.start <= offset);
        let mut run = (touched.and_then(|run| runs.remove(&run.end))).unwrap_or(Run::at(offset));
        while run.end < end {
            let next = first_from(runs, run.end).filter(|next| next.start <= end);
            let until = next.as_ref().map_or(end, |next| next.start);
            let fresh = &bytes[(run.end - offset) as usize..(until - offset) as usize];
            self.seen += fresh.len() as u64;
            let next = next.and_then(|next| runs.remove(&next.end));
            run.append(fresh, next, context, &mut visit);
        }
        runs.insert(run.end, run);
        self.last = runs.pop_last().expect("one was just added").1;
        if runs.is_empty() {
            // An emptied map keeps its node.
            *runs = BTreeMap::new();
        }
    }

    /// For a stream that is whole.
    pub fn drop_ends(&mut self) {
        (self.last.head, self.last.tail) = Default::default();
    }

    /// Forgets the first of several runs. Returns the length of the hole after it.
    pub fn forget_first(&mut self) -> u64 {
        let Some((end, run)) = self.earlier.pop_first() else {
            return 0;
        };
        self.seen -= run.len() as u64;
        (self.extent().start - end) as u64
    }
}
