//! Capture files, pcap and pcapng, to and from frames.

mod buffer;
mod byte_order;
mod pcap;
mod pcapng;
mod reader;
mod record;
mod writer;

pub use reader::CaptureReader;
pub use writer::{CaptureFormat, CaptureWriter};
