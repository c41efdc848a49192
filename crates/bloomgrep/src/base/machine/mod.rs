//! What the system says of its caches and memory. Any answer may be missing.

#[cfg(not(target_os = "macos"))]
mod linux;
#[cfg(target_os = "macos")]
mod macos;

#[cfg(not(target_os = "macos"))]
pub use linux::{available_memory, cache_size};
#[cfg(target_os = "macos")]
pub use macos::{available_memory, cache_size};
