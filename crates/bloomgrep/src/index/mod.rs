//! The saved index: a matcher in one file, searched in place and changed without rebuilding.
//!
//! `docs/reference/index.md` describes the format.

mod build;
mod entries;
mod handle;
mod reuse;
mod update;

pub(crate) use entries::Entries;
pub use handle::Index;
pub(crate) use reuse::SavedList;
