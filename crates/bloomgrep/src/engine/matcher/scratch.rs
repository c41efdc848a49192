//! One thread's working memory.

use std::cell::Cell;

use crate::engine::kmers::KmerBuffers;
use crate::engine::screen::{Counters, ScreenScratch};

#[derive(Default)]
pub struct Scratch {
    pub(crate) screen: ScreenScratch,
    pub(super) kmers: KmerBuffers,
}

impl Scratch {
    pub(crate) fn take_counters(&mut self) -> Counters {
        self.screen.take_counters()
    }
}

/// Lends this thread's scratch, so that callers need not carry one.
pub(super) fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    thread_local!(static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) });
    let mut scratch = SPARE
        .try_with(Cell::take)
        .ok()
        .flatten()
        .unwrap_or_default();
    let result = work(&mut scratch);
    let _ = SPARE.try_with(|spare| spare.set(Some(scratch)));
    result
}
