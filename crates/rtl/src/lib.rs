//! A Verilog core that scans for signatures, and its host side.
//!
//! This crate serves `bloomkit`. Any release may change it.
#![doc(hidden)]

mod analyzer;
mod design;
mod generate;
mod model;
mod plan;
mod simulate;
mod synthesize;
mod tools;
mod updates;

pub use analyzer::Analyzer;
pub use design::{Design, Signature, Tier};
pub use generate::{generate, load};
pub use model::{Candidate, Model};
pub use plan::{PlanOptions, plan};
pub use simulate::{Counters, Occurrence, Pauses, Report, Simulator, simulate};
pub use synthesize::{Synthesis, SynthesisOptions, synthesize};
pub use updates::{BitWrite, CountingFilters};
