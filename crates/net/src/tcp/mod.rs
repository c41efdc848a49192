//! From packets to streams.
//!
//! The table, [`Flows`], finds the flow of each packet. A flow has two directions, and each keeps
//! the runs of bytes that it has seen. The bytes of a segment that no run has yet are [`Fresh`], and
//! go to a [`Consumer`] at once.

mod consumer;
mod counts;
mod direction;
mod flow;
mod key;
mod messages;
mod runs;
mod settings;
mod table;

pub(crate) use consumer::Consumer;
pub(crate) use counts::Counts;
pub(crate) use flow::{Place, Role};
pub(crate) use key::FlowKey;
pub(crate) use runs::Fresh;
pub(crate) use settings::Settings;
pub(crate) use table::{Address, Flows};
