//! A Verilog core that scans for signatures, and its host side.
//!
//! This crate serves `bloomkit`. Any release may change it.
#![doc(hidden)]

mod design;
mod generate;
mod plan;

pub use design::{Design, Signature, Tier};
pub use generate::{generate, load};
pub use plan::{PlanOptions, plan};
