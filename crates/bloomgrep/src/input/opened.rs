//! The two forms of an open input.

use std::io::{self, Read};

use super::region::Region;

pub(super) type Reader = Box<dyn Read + Send>;

pub(crate) enum Opened {
    Region(Region),
    /// May have to wait for a writer.
    Stream(Reader),
    /// The text of a compressed or encoded region.
    Decoded(Reader),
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
