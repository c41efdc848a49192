//! What `add` and `remove` change, and which segments are built again for it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::entries::Entries;
use crate::base::{Error, Result};
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Entry, InOrder, MapBatch, PatternSource, Patterns, Settings};
use crate::engine::plan::{Corpus, Plan};
use crate::engine::store::{
    Directory, Lock, Segment, Snapshot, Writer, append_to_index, replace_index,
};

/// Each segment is this many times as large as the next, so there are few to search.
const GROWTH: u64 = 8;
/// A segment this small is quicker to build again than to search beside another.
const SMALL_SEGMENT: u64 = 256 << 10;
/// A segment is built again when more than one in this many of its patterns are removed.
const REMOVED_SHARE: u64 = 16;
/// The file is rewritten when bytes out of use pass this, plus half of those in use.
const TOLERATED_WASTE: u64 = 256 << 10;

pub(super) struct Change {
    old: Arc<Snapshot>,
    /// The new directory, still with the old segments.
    directory: Directory,
    added: Patterns,
    /// The links that leave each segment, in order.
    removed: Vec<Vec<u64>>,
    /// The patterns added or removed.
    pub count: usize,
}

impl Change {
    fn none(old: Arc<Snapshot>) -> Self {
        Self {
            directory: old.directory.clone(),
            added: Patterns::default(),
            removed: vec![Vec::new(); old.directory.segments.len()],
            count: 0,
            old,
        }
    }

    pub fn adding(
        old: Arc<Snapshot>,
        matcher: &Matcher,
        patterns: &Patterns,
        is_capped: bool,
    ) -> Result<Self> {
        let mut change = Self::none(old);
        let mut present = HashSet::new();
        matcher.for_each_copy(patterns, is_capped, |_, _, entry| {
            present.insert(Cow::Owned(entry.listed().to_vec()));
        });
        let directory = &mut change.directory;
        if directory.empty_id.is_some() {
            present.insert(Cow::Borrowed(&b""[..]));
        }
        let base = directory.highest_id;
        for entry in patterns
            .entries()
            .filter(|entry| present.insert(entry.pattern.into()))
        {
            let id = base.checked_add(entry.id).ok_or_else(|| {
                Error::limit("ids would pass the limit of 4,294,967,295: build the index again")
            })?;
            directory.highest_id = id;
            change.count += 1;
            if entry.pattern.is_empty() {
                (directory.empty_id, directory.empty_copies) = (Some(id), 1);
            } else {
                change.added.push_entry(Entry { id, ..entry });
            }
        }
        Ok(change)
    }

    pub fn removing(
        old: Arc<Snapshot>,
        matcher: &Matcher,
        patterns: &Patterns,
        is_capped: bool,
    ) -> Result<Self> {
        let mut change = Self::none(old);
        matcher.for_each_copy(patterns, is_capped, |segment, link, _| {
            change.removed[segment].push(link)
        });
        for links in &mut change.removed {
            links.sort_unstable();
            links.dedup();
            change.count += links.len();
        }
        if patterns.iter().any(|(pattern, _)| pattern.is_empty()) {
            change.directory.empty_id = None;
            change.count += std::mem::take(&mut change.directory.empty_copies) as usize;
        }
        Ok(change)
    }

    /// How many of the oldest segments stay. The others merge with the added patterns.
    fn segments_kept(&self) -> usize {
        let segments = &self.directory.segments;
        let is_sound = |(segment, leaving): &(&Segment, &Vec<u64>)| {
            segment.removed_count() + leaving.len() as u64 <= segment.patterns / REMOVED_SHARE + 8
        };
        let mut kept = segments
            .iter()
            .zip(&self.removed)
            .take_while(is_sound)
            .count();
        let mut merged = self.added.bytes() + 16 * self.added.len() as u64;
        merged += segments[kept..]
            .iter()
            .map(|segment| segment.records.len)
            .sum::<u64>();
        while merged > 0
            && let Some(size) = segments[..kept].last().map(|last| last.records.len)
            && (size <= merged * GROWTH || kept > 1 && size <= SMALL_SEGMENT)
        {
            (kept, merged) = (kept - 1, merged + size);
        }
        kept
    }

    pub fn commit(self, lock: &Lock, settings: &Settings) -> Result<()> {
        let kept = self.segments_kept();
        let Self {
            old,
            mut directory,
            added,
            removed,
            ..
        } = self;
        directory.segments.truncate(kept);
        let rest = Entries::of_segments(old.clone(), kept, removed.clone());
        let merged = Chain(&rest, &added);

        let in_use: u64 = directory.sections().map(|section| section.len).sum();
        let is_wasteful = kept == 0 || old.root.end() - in_use > in_use / 2 + TOLERATED_WASTE;
        let rewrites = is_wasteful && !old.has_other_name();
        let fill = |writer: &mut Writer<'_>| {
            for (segment, mut links) in directory.segments.iter_mut().zip(removed) {
                let changes = !links.is_empty();
                if changes {
                    links.extend_from_slice(old.removed(segment));
                    links.sort();
                }
                if rewrites {
                    writer.copy(&old, segment)?;
                }
                if changes {
                    segment.removed = writer.section(bytemuck::cast_slice(&links))?;
                }
            }
            directory
                .segments
                .extend(write_list(&merged, &Corpus::default(), settings, writer)?.segments);
            Ok(directory)
        };
        if rewrites {
            replace_index(&old.path, old.root.generation.saturating_add(1), fill)
        } else {
            append_to_index(lock, &old, fill)
        }
    }
}

/// Builds `list` and writes it: in parts, if there is a memory cap.
pub(super) fn write_list(
    list: &dyn PatternSource,
    corpus: &Corpus<'_>,
    settings: &Settings,
    writer: &mut Writer<'_>,
) -> Result<Directory> {
    match settings.memory {
        Some(room) => Matcher::write_in_parts(
            list,
            &Plan::for_filters(list, corpus, settings, room)?,
            room,
            writer,
        ),
        None => Matcher::resident(list, corpus, settings)?.write(writer),
    }
}

/// Two sources whose ids are already final.
struct Chain<'a>(&'a Entries, &'a Patterns);

impl PatternSource for Chain<'_> {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        self.0.map_batches(threads, map, in_order)?;
        self.1.map_batches(threads, map, in_order)
    }
}
