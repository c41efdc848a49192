//! What each kind of archive gives.

use crate::base::Result;
use crate::input::opened::Reader;

pub(super) struct Member {
    pub name: Vec<u8>,
    /// Its size, if it can still be read after the archive has moved on to the next.
    pub detached_size: Option<u64>,
    pub bytes: Result<Reader>,
}

/// An error is about the archive itself.
pub(super) type Archive = Box<dyn Iterator<Item = Result<Member>> + Send>;
