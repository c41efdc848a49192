//! The code of the command-line programs. This is not a public API.
//!
//! `grep` is the `bloomgrep` program, and `kit` is `bloomkit`. They share the other modules.
#![doc(hidden)]
// Parts of the shared modules serve only `kit`. A build with it checks for dead code.
#![cfg_attr(not(feature = "kit"), allow(dead_code, unused_imports))]

mod examples;
pub mod grep;
mod json;
#[cfg(feature = "kit")]
pub mod kit;
mod lists;
mod locale;
mod matching;
#[cfg(feature = "kit")]
mod output;
mod process;
mod progress;
mod resources;
mod walk;
