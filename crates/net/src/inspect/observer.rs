//! What inspection tells its caller: an event for each match, and a verdict for each frame.

use std::io;
use std::time::Duration;

use bloomgrep::{Error, internal};

use super::summary::Summary;
use crate::{Action, App, Description, Ends, Frame, Transport};

/// A match, with the packet that brought its last missing byte.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub time: Duration,
    pub transport: Transport,
    pub ends: Ends,
    pub pattern_id: u64,
    pub pattern: &'a [u8],
    pub label: &'a [u8],
    /// Negative before the first byte seen of a flow that was joined midway.
    pub offset: i64,
    pub action: Action,
    /// From 1.
    pub frame: u64,
    /// Tells its flow from the others of the run.
    pub flow: u64,
    pub app: Option<App>,
    pub rule: Option<&'a Description>,
    /// Suricata would report it for the packet, and again for the stream.
    pub is_double: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Clean,
    Matched,
    Dropped,
}

/// Receives results, in the order of the frames.
pub trait Observer: Send {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()>;

    fn frame(&mut self, _frame: &Frame<'_>, _verdict: Verdict) -> io::Result<()> {
        Ok(())
    }

    fn batch_done(&mut self, _summary: &Summary) -> io::Result<()> {
        Ok(())
    }

    /// A capture is damaged or cannot be read. The next one is still inspected.
    fn failure(&mut self, _error: Error) {}
}

pub(super) fn observer_error(cause: io::Error) -> Error {
    internal::io_error(None, cause)
}
