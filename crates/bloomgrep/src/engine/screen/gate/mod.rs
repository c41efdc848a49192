//! The gate: one look-up at each position says which tiers may have a window there.
//!
//! It stands in for every tier's filters where a pass for each tier costs too much: on a short
//! text, and with a dictionary, whose short windows need a probe at nearly every position. It is
//! made from the patterns when it is needed, and never saved.
//!
//! Windows are dealt into eight groups, each within one tier. The gate knows, for each group, which
//! grams stand last in its windows, which second to last, and so on. A group passes where the
//! latest grams of the text all agree. With grams of 4 bytes, and `needle` in group 0:
//!
//! ```text
//! position  0 1 2 3 4 5 6 7
//! text      a _ n e e d l e
//!               n e e d        third to last in group 0
//!                 e e d l      second to last
//!                   e d l e    last: the group passes at 4, so its window may start at 2
//! ```

mod build;
mod scan;

pub(crate) use build::Gate;
pub(crate) use scan::{Begun, GateVisitor};
