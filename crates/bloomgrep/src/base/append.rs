//! Copying many short pieces.

use std::ops::Range;

/// `out.extend_from_slice(&text[range])`. A short piece is copied with what follows it, since a
/// copy of fixed size needs no call and has no branch to foresee.
#[inline(always)]
pub(crate) fn append<const SHORT: usize>(out: &mut Vec<u8>, text: &[u8], range: Range<usize>) {
    match text[range.start..].first_chunk::<SHORT>() {
        Some(piece) if range.len() <= SHORT => {
            let len = out.len() + range.len();
            out.extend_from_slice(piece);
            out.truncate(len);
        }
        _ => out.extend_from_slice(&text[range]),
    }
}
