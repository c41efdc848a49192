//! Exact search for millions of fixed strings.

mod error;
mod parallel;

pub use error::{Error, ErrorKind, Result};
