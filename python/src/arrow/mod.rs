//! Arrow data in and out, through the PyCapsule interface.

#![allow(unsafe_code, reason = "the Arrow C interface maps foreign memory")]

mod chunk;
mod read;
mod schema;
mod stream;
pub mod write;

pub use read::Column;
