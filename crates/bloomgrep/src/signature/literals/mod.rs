//! The literals that a pattern needs.
//!
//! A clause is a set of literals, one of which lies inside every match. `(www|cdn)\.bad\.[a-z]+/`
//! has the clauses {`www.bad.`, `cdn.bad.`}, {`.bad.`} and {`/`}. The rarest goes to the screen.
//! A clause that is too weak costs time; one that is too strong would lose a match.
//!
//! `[0-9a-f]{40}` has no literal, but it needs a stretch of 40 hex digits, which is as quick to find.

mod extract;
mod literal;
mod prefixes;
mod rarity;
mod stretch;

pub(super) use extract::{Clause, Extractor};
pub(super) use literal::Literal;
pub(super) use rarity::Rarity;
pub(super) use stretch::{Stretch, StretchFinder};
