//! The one input layer: lists and corpora become chunks of whole lines.
//!
//! An input opens as a [`Region`], which any thread can read at any place, or as a stream, which
//! a pump reads from start to end. One that is compressed or encoded is always a stream.
//! A [`Feed`] turns a series of inputs into jobs for workers.

#[cfg(feature = "internal")]
mod ahead;
#[cfg(feature = "compression")]
mod archive;
mod base64;
mod chunk;
mod cutter;
mod decode;
mod feed;
mod mapped;
mod opened;
mod pump;
mod recycle;
mod region;
mod source;
mod spool;
mod survey;

pub(crate) use base64::{base64_value, is_full_base64_line};
pub use chunk::CHUNK_SIZE;
pub(crate) use chunk::{Buffers, Chunk, Framing, check_line};
pub(crate) use cutter::RecordEnds;
pub use decode::Encoding;
pub(crate) use decode::layers::note_packing;
pub(crate) use feed::{Content, Feed, Job, Part, RecordsOf, Skipper};
pub use mapped::exit_on_lost_page;
pub(crate) use opened::Opened;
pub use opened::read_some;
pub use recycle::{Lease, Recycler};
pub(crate) use region::{Region, Stamp};
pub use source::Input;
pub(crate) use source::{Texts, decoder_memory};
pub(crate) use spool::{Loaded, Spool};
pub(crate) use survey::{PLACE_SIZE, Survey};
#[cfg(feature = "internal")]
pub use {ahead::read_ahead, decode::compression::BGZF_END};
