//! Rows as patterns, for a matcher or an index.

use std::iter;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::{Error, NoteKind, Result, parallel};
use crate::engine::matcher::{Matcher, MatcherBuilder};
use crate::engine::pattern::{BatchBuffer, Entry, InOrder, MapBatch, PatternSource, Patterns};
use crate::index::Index;

/// The pattern in a row, whose id is the row's number. A null only takes up its id.
fn entry((index, row): (usize, Option<&[u8]>)) -> Option<Result<Entry<'_>>> {
    let pattern = row?;
    Some(match u32::try_from(index + 1) {
        Err(_) => Err(Error::limit("more than 4,294,967,295 patterns")),
        Ok(id) if pattern.len() > Patterns::MAX_LEN => {
            Err(Error::limit(format!("pattern {id} is longer than 2 GiB")))
        }
        Ok(id) => Ok(Entry::new(pattern, id)),
    })
}

/// Patterns that stay in the caller's memory.
struct Borrowed<'a, F> {
    rows: F,
    labels: Option<F>,
    stop: &'a AtomicBool,
    on_skipped: &'a (dyn Fn(&str) + Sync),
}

impl<'a, F, I> PatternSource for Borrowed<'_, F>
where
    F: Fn() -> I + Sync,
    I: Iterator<Item = Option<&'a [u8]>> + Send,
{
    fn note(&self, kind: NoteKind, remark: &str) -> bool {
        if kind == NoteKind::Skipped {
            (self.on_skipped)(remark);
        }
        true
    }

    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        let labels = self
            .labels
            .iter()
            .flat_map(|labels| labels())
            .chain(iter::repeat(None));
        let labelled = |(row, label): (_, Option<&'a [u8]>)| {
            Some(entry(row)?.map(|entry| Entry {
                label: label.unwrap_or_default(),
                ..entry
            }))
        };
        let mut entries = (self.rows)()
            .enumerate()
            .zip(labels)
            .filter_map(labelled)
            .fuse();
        let mut fill = || {
            if self.stop.load(Ordering::Relaxed) {
                return Err(Error::stopped());
            }
            let (mut batch, mut bytes) = (BatchBuffer::default(), 0);
            while bytes < BLOCK_BYTES
                && let Some(entry) = entries.next().transpose()?
            {
                batch.push(entry);
                bytes += entry.pattern.len() + entry.label.len() + 1;
            }
            Ok((bytes > 0).then_some(batch))
        };
        parallel::try_ordered(
            threads,
            iter::from_fn(|| fill().transpose()),
            |(): &mut (), batch| Ok(map(batch?.batch())),
            |mapped| {
                in_order(mapped, 0);
                Ok(())
            },
        )
    }
}

/// Builds a matcher, calling `rows` and `labels` for each pass over the patterns. Fails once `stop` is set.
pub fn build_from_rows<'a, I: Iterator<Item = Option<&'a [u8]>> + Send, F: Fn() -> I + Sync>(
    builder: &MatcherBuilder,
    (rows, labels): (F, Option<F>),
    stop: &AtomicBool,
    on_skipped: &(dyn Fn(&str) + Sync),
) -> Result<Matcher> {
    builder.build_from(&Borrowed {
        rows,
        labels,
        stop,
        on_skipped,
    })
}

/// [`Index::add`] for patterns with nulls among them.
pub fn add_rows<'a>(index: &Index, rows: impl Iterator<Item = Option<&'a [u8]>>) -> Result<usize> {
    let mut patterns = Patterns::default();
    for entry in rows.enumerate().filter_map(entry) {
        patterns.push_entry(entry?);
    }
    index.add_numbered(&patterns)
}

/// Rows are copied together this many bytes at a time, which stay in cache.
pub const BLOCK_BYTES: usize = 128 << 10;

/// The place, from 0, that `index` would give to the next pattern added.
pub fn next_index(index: &Index) -> usize {
    index.highest_id() as usize
}
