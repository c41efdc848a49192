//! Frames from network interfaces: watching one, or standing between two.

mod batch;
mod interfaces;
#[cfg_attr(not(target_os = "linux"), path = "unsupported.rs")]
mod port;
#[cfg(target_os = "linux")]
mod socket;
mod time;

pub use interfaces::{Live, Losses};
