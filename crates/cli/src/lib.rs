//! The code of the command-line programs. This is not a public API.
//!
//! `grep` is the `bloomgrep` program, and `kit` is `bloomkit`. They share the other modules.
#![doc(hidden)]

mod examples;
pub mod grep;
mod json;
pub mod kit;
mod lists;
mod locale;
mod matching;
mod output;
mod process;
mod progress;
mod resources;
mod walk;
