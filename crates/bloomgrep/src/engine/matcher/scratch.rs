//! One thread's working memory.

use std::cell::RefCell;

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
#[inline]
pub(super) fn with_scratch<T>(mut work: impl FnMut(&mut Scratch) -> T) -> T {
    thread_local!(static OWN: RefCell<Scratch> = RefCell::default());
    let done = OWN.try_with(|own| own.try_borrow_mut().ok().map(|mut own| work(&mut own)));
    // The thread may be ending, or a caller's code may be searching from within a search.
    (done.ok().flatten()).unwrap_or_else(|| work(&mut Scratch::default()))
}
