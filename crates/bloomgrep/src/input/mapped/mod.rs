//! Scans a large file where the system has cached it, which spares copying most of it.
//!
//! A mapping can change under its reader. So nothing that is seen in one counts until the file is
//! known to be unchanged, and lines that are wanted are copied before that check.
#![allow(unsafe_code)]

mod faults;
#[cfg(test)]
mod tests;
mod view;

pub use faults::exit_on_lost_page;
pub(crate) use view::{View, Viewer};
