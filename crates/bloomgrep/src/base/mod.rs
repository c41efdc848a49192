//! What every other folder may use: errors, notes, threads, memory and files.

mod error;
mod machine;
pub(crate) mod memory;
mod note;
pub(crate) mod parallel;
mod replace;

pub use error::{Error, ErrorKind, Result};
pub(crate) use machine::{available_memory, cache_size};
pub use note::{Note, NoteKind};
pub(crate) use note::{NoteHandler, Notifier};
pub use parallel::try_ordered;
pub(crate) use parallel::{OnPanic, lock};
pub use replace::Draft;
