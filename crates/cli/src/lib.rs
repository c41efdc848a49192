//! The code of the command-line programs. This is not a public API.
//!
//! `grep` is the `bloomgrep` program. The other modules are for any program to share.
#![doc(hidden)]

pub mod grep;
mod lists;
mod locale;
mod process;
mod progress;
mod resources;
