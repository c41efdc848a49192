//! HTTP/1. Traffic that rules look for is often not valid, so nothing is refused that can be split.

mod body;
mod head;
mod reader;
mod uri;

pub(crate) use head::has_encoded_body;
pub(super) use reader::{Reader, Requests, guess, without_preamble};
