//! The starts of matches in the wide text and the base64 of a block.

use crate::base::Result;
use crate::engine::matcher::Scratch;
use crate::engine::pattern::Rewritten;
use crate::search::also::Forms;
use crate::signature::{Block, Signatures};

/// Decoded text is given this offset, which no signature with a place in the file can reach.
const NOWHERE: u64 = 1 << 62;

/// The place of a start, and its pattern's key.
type Starts = Vec<(usize, u32)>;

/// [`Signatures::scan`], with what the decoded forms add.
pub(super) fn scan(
    signatures: &Signatures,
    block: &Block<'_>,
    forms: Forms,
    scratch: &mut Scratch,
) -> Result<Vec<(u64, u32)>> {
    let mut found = signatures.scan(block, scratch)?;
    let inside = inside(signatures, block.bytes, forms, scratch)?.into_iter();
    let own = inside.filter(|(at, _)| block.starts.contains(at));
    found.extend(own.map(|(at, key)| (block.offset + at as u64, key)));
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

fn inside(
    signatures: &Signatures,
    text: &[u8],
    forms: Forms,
    scratch: &mut Scratch,
) -> Result<Starts> {
    let mut found = Ok(Vec::new());
    forms.decode(text, 0, |decoded, inner| {
        found = std::mem::replace(&mut found, Ok(Vec::new())).and_then(|mut found: Starts| {
            let mut own = in_stretches(signatures, &decoded, scratch)?;
            own.append(&mut inside(signatures, &decoded.text, inner, scratch)?);
            let restore = |(at, key)| (decoded.source_of(at..at).start, key);
            found.extend(own.into_iter().map(restore));
            Ok(found)
        });
    });
    found
}

/// The stretches are scanned together. One with a hit is scanned again alone, since a wildcard may
/// have run on into the next.
fn in_stretches(
    signatures: &Signatures,
    decoded: &Rewritten,
    scratch: &mut Scratch,
) -> Result<Starts> {
    // With a byte on either side, `^` and `$` still mean the ends of the file.
    let text = [&[0], &decoded.text[..]].concat();
    let mut scan = |first: usize, end: usize| {
        let block = Block {
            bytes: &text[first..end + 2],
            offset: NOWHERE + first as u64,
            starts: 1..end - first + 1,
            ends_file: false,
        };
        let found = signatures.scan(&block, scratch)?.into_iter();
        Result::Ok(found.map(|(at, key)| ((at - NOWHERE) as usize - 1, key)))
    };
    let mut hits = scan(0, decoded.text.len() - 1)?.peekable();
    let (mut found, mut first) = (Vec::new(), 0);
    for end in decoded.insertions() {
        if std::iter::from_fn(|| hits.next_if(|&(at, _)| at <= end)).count() > 0 {
            found.extend(scan(first, end)?);
        }
        first = end + 1;
    }
    Ok(found)
}
