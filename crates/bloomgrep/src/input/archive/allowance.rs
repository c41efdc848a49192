//! How much one archive, with all that is nested in it, may expand to.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::{Error, Result};
use crate::input::opened::Reader;

/// Logs shrink by 10 to 50 times, and one line repeated for ever by about 300.
const MOST_TIMES: u64 = 500;
const ALWAYS_ALLOWED: u64 = 256 << 20;
/// So that members with nothing in them have a limit too.
pub(super) const MEMBER_COST: u64 = 4 << 10;

#[derive(Default)]
pub(super) struct Allowance {
    /// The archive's size or, if it is a stream, what has come of it so far.
    size: AtomicU64,
    is_size_final: bool,
    spent: AtomicU64,
}

impl Allowance {
    pub fn new(size: Option<u64>) -> Arc<Self> {
        Arc::new(Self {
            size: size.unwrap_or(0).into(),
            is_size_final: size.is_some(),
            ..Self::default()
        })
    }

    fn limit(&self) -> u64 {
        ALWAYS_ALLOWED.max(self.size.load(Relaxed).saturating_mul(MOST_TIMES))
    }

    pub fn spend(&self, bytes: u64) -> Result<()> {
        let before = self.spent.fetch_add(bytes.min(1 << 56), Relaxed);
        if before + bytes.min(1 << 56) <= self.limit() {
            return Ok(());
        }
        Err(Error::limit(format!(
            "the archive expands past the limit of {MOST_TIMES} times its size or {} MiB, whichever is more",
            ALWAYS_ALLOWED >> 20
        )))
    }

    /// Refuses at once what would be refused while it was read.
    pub fn foresee(&self, bytes: u64) -> Result<()> {
        self.spend(if self.is_size_final && bytes > self.limit() {
            bytes
        } else {
            0
        })
    }

    /// For the stream that is the archive.
    pub fn earning(self: &Arc<Self>, reader: Reader) -> Reader {
        let own = Arc::clone(self);
        Box::new(Counted(reader, move |bytes| {
            own.size.fetch_add(bytes, Relaxed);
            Ok(())
        }))
    }

    pub fn spending(self: &Arc<Self>, reader: Reader) -> Reader {
        let own = Arc::clone(self);
        Box::new(Counted(reader, move |bytes| own.spend(bytes)))
    }
}

struct Counted<F>(Reader, F);

impl<F: Fn(u64) -> Result<()>> Read for Counted<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        self.1(read as u64)?;
        Ok(read)
    }
}
