//! Large arrays, and the index file that holds them.
//!
//! Filters and verifiers keep their data in a `Table`, which is either fresh memory or a section of
//! a mapped file. So the same code searches both, and loading an index does not copy its large
//! arrays.
//!
//! A root says which directory is current, and a directory says where the sections are. Here an
//! update adds a few patterns to an index:
//!
//! ```text
//! byte     0        4096     8192
//! before   root 0 | root 0 | sections | directory 0
//! append   root 0 | root 0 | sections | directory 0 | new sections | directory 1
//! switch   root 1 | root 0 | sections | directory 0 | new sections | directory 1
//! finish   root 1 | root 1 | sections | directory 0 | new sections | directory 1
//! ```
//!
//! Each step is flushed before the next, and a reader takes the newest root whose checksum is
//! right. So a crash leaves the old index or the new one. Old sections are never changed, so a
//! search that has mapped them as a `Snapshot` goes on undisturbed. `docs/reference/index.md` gives the
//! format.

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
pub(crate) use writer::{Fill, Lock, Writer, append_to_index, replace_index};
