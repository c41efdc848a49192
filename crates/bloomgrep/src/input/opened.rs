//! The two forms of an open input.

use std::io::{self, Read};

use super::region::Region;
use crate::base::Notifier;

pub(super) type Reader = Box<dyn Read + Send>;

pub(crate) enum Opened {
    Region(Region),
    /// May have to wait for a writer.
    Stream(Reader),
    /// The text of a compressed or encoded region.
    Decoded(Decoded),
}

pub(crate) struct Decoded {
    pub reader: Reader,
    /// About the size of the text, where that is certain.
    pub size: Option<u64>,
    /// What to search next, should it turn out that only the start of the file was encoded.
    pub fallback: Option<(Region, Notifier)>,
}

impl Opened {
    pub(crate) fn into_reader(self) -> Reader {
        match self {
            Self::Region(region) => Box::new(region.into_reader()),
            Self::Stream(reader) | Self::Decoded(Decoded { reader, .. }) => reader,
        }
    }
}

/// One read, tried again if a signal interrupts it.
pub fn read_some(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
