//! Built captures through the whole crate, against tshark and a naive search.

mod build;
mod captures;
mod files;
mod fragments;
mod layers;
mod property;
mod search;
mod streams;
mod tshark;
