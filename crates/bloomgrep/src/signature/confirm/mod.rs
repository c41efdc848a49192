//! Running one pattern, by the cheapest means that can.
//!
//! ```text
//! \bteh\b, c0 ff ?? ee    shape         bytes at fixed distances, compared directly
//! /export/[a-z]+/         automaton     regex-automata, in linear time
//! (a+)b\1, foo(?!bar)     backtracker   PCRE2, which may reach a limit
//! ```

mod automaton;
#[cfg_attr(not(feature = "pcre2"), path = "no_backtracker.rs")]
mod backtracker;
mod compiled;
mod shape;
#[cfg(feature = "pcre2")]
mod spell;

pub(super) use automaton::Tools;
pub(super) use backtracker::check;
pub(super) use compiled::Compiled;
