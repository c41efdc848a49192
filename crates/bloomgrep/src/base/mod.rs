//! What every other folder may use: errors, notes, threads, memory and files.

mod append;
mod error;
mod files;
mod hex;
mod machine;
pub(crate) mod memory;
mod note;
pub(crate) mod parallel;
mod quote;
pub(crate) mod replace;
#[cfg(feature = "internal")]
pub mod size;
mod spare;

pub(crate) use append::append;
pub use error::{Error, ErrorKind, Result};
pub use files::check_stored;
pub(crate) use files::{if_supported, spare_descriptors};
pub use hex::{decode_hex, encode_hex};
pub use machine::available_memory;
pub(crate) use machine::cache_size;
pub use note::{Note, NoteKind};
pub(crate) use note::{NoteHandler, Notifier};
pub use parallel::try_ordered;
pub(crate) use parallel::{OnPanic, lock};
pub(crate) use quote::quoted;
pub use replace::Draft;
pub(crate) use spare::{Kept, Spare, keep};
