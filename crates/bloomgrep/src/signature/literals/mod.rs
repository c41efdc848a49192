//! The literals that a pattern needs.
//!
//! A clause is a set of literals, one of which lies inside every match. `(www|cdn)\.bad\.[a-z]+/`
//! has the clauses {`www.bad.`, `cdn.bad.`}, {`.bad.`} and {`/`}. The rarest goes to the screen.
//! A clause that is too weak costs time; one that is too strong would lose a match.

mod extract;
mod literal;
mod rarity;

pub(super) use extract::Extractor;
pub(super) use literal::Literal;
pub(super) use rarity::Rarity;
