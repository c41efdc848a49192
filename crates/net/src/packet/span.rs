//! Bytes as they were sent, of which a capture may have kept only the first.

use crate::Skip;

#[derive(Clone, Copy)]
pub(super) struct Span<'a> {
    pub captured: &'a [u8],
    /// The length as sent.
    pub len: usize,
}

impl<'a> Span<'a> {
    #[inline]
    pub fn new(captured: &'a [u8], missing: usize) -> Self {
        let len = captured.len() + missing;
        Self { captured, len }
    }

    #[inline]
    pub fn missing(self) -> usize {
        self.len - self.captured.len()
    }

    #[inline]
    pub fn peek<const N: usize>(self) -> Result<&'a [u8; N], Skip> {
        self.captured.first_chunk().ok_or_else(|| self.lacks(N))
    }

    #[inline]
    pub fn take<const N: usize>(&mut self) -> Result<&'a [u8; N], Skip> {
        let header = self.peek()?;
        self.skip(N)?;
        Ok(header)
    }

    /// Passes bytes that are not needed, and so may have been cut.
    #[inline]
    pub fn skip(&mut self, len: usize) -> Result<(), Skip> {
        self.len = self.len.checked_sub(len).ok_or(Skip::Malformed)?;
        self.captured = self.captured.get(len..).unwrap_or_default();
        Ok(())
    }

    /// Keeps the `len` bytes that a header claims, and drops the padding after them.
    #[inline]
    pub fn limit(&mut self, len: usize) -> Result<(), Skip> {
        if len > self.len {
            return Err(Skip::Malformed);
        }
        self.len = len;
        self.captured = self.captured.get(..len).unwrap_or(self.captured);
        Ok(())
    }

    fn lacks(self, len: usize) -> Skip {
        if len > self.len {
            Skip::Malformed
        } else {
            Skip::CutHeader
        }
    }
}

#[inline]
pub(super) fn be16(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}

#[inline]
pub(super) fn be32(bytes: &[u8], at: usize) -> u32 {
    u32::from_be_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}
