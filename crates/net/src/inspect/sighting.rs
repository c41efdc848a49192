//! A match that has outlived its batch, so that it can be reported later.

use std::time::Duration;

use super::batch::What;
use crate::frame::Context;

/// A match, and the packet that completed it.
pub(super) struct Sighting {
    pub frame: u64,
    pub offset: i64,
    pub time: Duration,
    pub context: Context,
    pub what: What,
}
