//! Filters over ready-made hashes and any storage, as the search engine uses them.
//!
//! Saved indexes hold their bits, so their layouts and hashing never change.

pub(crate) mod blocked;
pub(crate) mod kernel;
#[cfg(target_arch = "aarch64")]
mod neon;
pub(crate) mod portable;
pub(crate) mod word;
#[cfg(target_arch = "x86_64")]
mod x86;
