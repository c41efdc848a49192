//! From streams and datagrams to the messages of HTTP, DNS and TLS, as named buffers.
//!
//! A TCP flow has a [`Conversation`], which puts each side's bytes in order, recognises their
//! protocol on any port, and gives them to its reader. Readers add to a batch's [`Messages`].

mod buffer;
mod conversation;
mod dns;
mod guess;
mod http;
mod losses;
mod messages;
mod ordered;
mod tls;

pub(crate) use buffer::{Buffer, BufferSet};
pub(crate) use conversation::Conversation;
pub(crate) use dns::read_datagram;
pub(crate) use http::has_encoded_body;
pub(crate) use losses::{Loss, Losses};
pub(crate) use messages::{Lane, Message, Messages, Stage};
