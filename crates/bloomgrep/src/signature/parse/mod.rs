//! From a pattern's text to its tree.
//!
//! regex-syntax reads neither POSIX's syntax nor quite PCRE2's, and takes several microseconds for
//! a pattern. So each syntax has a small parser here, and only patterns that fire are handed on.

mod cursor;
mod entry;
mod glob;
mod hex;
mod perl;
mod posix;

pub(crate) use cursor::Fault;
pub(super) use cursor::Parsed;
pub(super) use entry::parse;
pub(crate) use hex::hex_bytes;
