//! Every start of a match in one block of a file that is searched as bytes.

use std::ops::Range;

use super::probe::Probe;
use super::signatures::Signatures;
use super::subject::Subject;
use super::tree::{Placement, Tree};
use super::triggers::Triggers;
use crate::base::Result;
use crate::engine::matcher::Scratch;

/// A match with a gap of no bound is sure to be found if it is no longer than this.
const LONGEST_OPEN_MATCH: usize = 1 << 20;

/// How far a scan must see past the start of a match.
pub(super) fn reach_of(tree: &Tree) -> usize {
    let from_end = tree
        .placement
        .filter(|own| own.from_end)
        .map_or(0, |own| own.offset as usize);
    from_end.max(match tree.root.width() {
        width if width < u32::MAX && !tree.needs_pcre2 => width as usize,
        _ => LONGEST_OPEN_MATCH,
    })
}

pub(crate) struct Block<'a> {
    pub bytes: &'a [u8],
    /// The place of `bytes` in the file.
    pub offset: u64,
    /// The starts that this block reports. Unless the file ends, more than the reach follows them.
    pub starts: Range<usize>,
    pub ends_file: bool,
}

impl Block<'_> {
    fn starts_for(&self, placement: Option<Placement>) -> Range<usize> {
        let Some(Placement {
            from_end,
            offset,
            slack,
        }) = placement
        else {
            return self.starts.clone();
        };
        let first = match from_end {
            true => (self.offset + self.bytes.len() as u64)
                .checked_sub(offset)
                .filter(|_| self.ends_file),
            false => Some(offset),
        };
        let within = |offset: u64| {
            let at = offset.saturating_sub(self.offset);
            at.clamp(self.starts.start as u64, self.starts.end as u64) as usize
        };
        first.map_or(0..0, |first| {
            within(first)..within(first.saturating_add(slack).saturating_add(1))
        })
    }
}

impl Signatures {
    /// The offset in the file and the pattern's key for each start, in order.
    pub fn scan(&self, block: &Block<'_>, scratch: &mut Scratch) -> Result<Vec<(u64, u32)>> {
        let (subject, mut found) = (Subject::whole(block.bytes), Vec::new());
        // The end of a block is not the end that `$` means.
        let end = block.bytes.len() - usize::from(!block.ends_file);
        self.with_cache(|cache| {
            let mut probe = Probe::new(self, cache, &subject);
            probe.gather(&mut Triggers::new(&self.table, block.bytes, scratch))?;
            for index in 0..probe.cache.candidates.len() {
                let (source, span) = probe.cache.candidates[index].clone();
                probe.run(source, |own, tools| {
                    let starts = block.starts_for(own.placement);
                    let last_end = end.min(starts.end.saturating_add(own.width));
                    let span = span.start.max(starts.start)..span.end.min(last_end);
                    if span.is_empty() || span.start >= starts.end {
                        return Ok(());
                    }
                    own.for_each_start(block.bytes, span, starts.end, tools, |at| {
                        found.push((block.offset + at as u64, source));
                    })
                })?;
            }
            Result::<()>::Ok(())
        })?;
        found.sort_unstable();
        Ok(found)
    }
}
