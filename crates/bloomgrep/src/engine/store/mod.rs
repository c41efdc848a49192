//! Tables.

mod describe;
mod format;
mod snapshot;
mod table;
mod writer;

pub(crate) use format::{
    Directory, MAGIC, RecordBlock, SavedTier, Section, Segment, bad_directory, has_checksum,
    unknown,
};
pub(crate) use snapshot::{Snapshot, wrong_checksum};
pub(crate) use table::{Table, touch};
pub(crate) use writer::{Lock, Writer, append_to_index, replace_index};
