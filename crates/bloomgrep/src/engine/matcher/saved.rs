//! A matcher in an index file, where it may have several segments and removed patterns.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use super::builder::fill_tiers;
use super::core::{Core, Matcher};
use super::favourites::Favourites;
use super::gating::Gating;
use crate::base::Result;
use crate::engine::pattern::{Boundary, Case, Edges, Entry, PatternSource, Patterns, Settings};
use crate::engine::plan::Plan;
use crate::engine::screen::Tier;
use crate::engine::store::{Directory, SavedTier, Segment, Snapshot, Writer, bad_directory};
use crate::engine::verify::{Fallback, Record, SpilledVerifier, Verifier};

fn write_tiers(tiers: &[Tier], writer: &mut Writer<'_>) -> Result<Vec<SavedTier>> {
    tiers.iter().map(|tier| tier.write(writer)).collect()
}

/// A new index's directory. Its segment comes with its highest id, and with its tiers.
fn directory(
    (case, boundary): (Case, Boundary),
    patterns: u64,
    empty_id: Option<u32>,
    segment: Option<((Segment, u32), Vec<SavedTier>)>,
) -> Directory {
    let mut directory = Directory {
        dialect: None,
        case,
        boundary,
        highest_id: empty_id.unwrap_or(0),
        empty_id,
        empty_copies: patterns as u32,
        segments: Vec::new(),
    };
    if let Some(((segment, highest_id), tiers)) = segment.filter(|((own, _), _)| own.patterns > 0) {
        directory.highest_id = directory.highest_id.max(highest_id);
        directory.empty_copies = patterns.saturating_sub(segment.patterns) as u32;
        directory.segments.push(Segment { tiers, ..segment });
    }
    directory
}

impl Matcher {
    /// The index that this matcher is mapped from, if any.
    pub(crate) fn origin(&self) -> Option<&Snapshot> {
        self.core.origin.as_deref()
    }

    /// The patterns as they are held, with the empty one first.
    pub(crate) fn patterns(&self) -> impl Iterator<Item = &[u8]> {
        let empty = self.core.empty_id.map(|_| &b""[..]);
        (empty.into_iter()).chain(self.core.records().map(|record| record.pattern))
    }

    /// Writes a matcher that was built in memory: one segment, or none if it has no records.
    pub(crate) fn write(&self, writer: &mut Writer<'_>) -> Result<Directory> {
        let core = &*self.core;
        let segment = match &core.verifiers[..] {
            [verifier] if verifier.len() > 0 => {
                let tiers = write_tiers(&core.tiers, writer)?;
                Some((verifier.write(writer)?, tiers))
            }
            _ => None,
        };
        let rules = (core.case, core.edges.boundary);
        Ok(directory(rules, core.len as u64, core.empty_id, segment))
    }

    /// Like [`write`](Self::write) for a matcher of `list`, of which only the filters need to fit
    /// in `room`.
    pub(crate) fn write_in_parts(
        list: &dyn PatternSource,
        plan: &Plan,
        room: u64,
        writer: &mut Writer<'_>,
    ) -> Result<Directory> {
        let (mut verifier, mut outcome) = (SpilledVerifier::default(), Ok(()));
        let tiers = fill_tiers(list, plan, |records, id_base| {
            if outcome.is_ok() {
                outcome = verifier.append(records, id_base);
            }
        })?;
        outcome?;
        let saved = write_tiers(&tiers, writer)?;
        drop(tiers);
        let segment = Some((verifier.write(writer, room)?, saved));
        let rules = (plan.settings.case, plan.settings.boundary);
        Ok(directory(
            rules,
            plan.patterns(),
            plan.list.empty_id,
            segment,
        ))
    }

    /// The index's screen must serve `settings`.
    pub(crate) fn mapped(snapshot: Arc<Snapshot>, settings: &Settings) -> Result<Self> {
        let Snapshot {
            map,
            directory,
            path,
            ..
        } = &*snapshot;
        settings.check_delimiter()?;
        let (kernel, fold) = (settings.simd.kernel()?, directory.case.fold());
        let (mut tiers, mut verifiers, mut base) = (Vec::new(), Vec::new(), 0);
        for (index, segment) in directory.segments.iter().enumerate() {
            verifiers.push(Verifier::mapped(map, segment, base).map_err(|error| error.at(path))?);
            base += segment.records.len as usize;
            for tier in &segment.tiers {
                if !tier.serves(settings.boundary) {
                    return Err(bad_directory().at(path));
                }
                tiers.push(
                    Tier::mapped(map, tier, index, kernel, fold).map_err(|error| error.at(path))?,
                );
            }
        }
        tiers.sort_by_key(Tier::window);
        let spare = settings
            .memory
            .map(|memory| memory.saturating_sub(snapshot.bytes_in_use()));
        let longest = directory
            .segments
            .iter()
            .map(|segment| segment.longest)
            .max();
        let core = Core {
            dialect: None,
            expressions: None,
            case: settings.case,
            edges: Edges::new(settings),
            favourites: Favourites::new(
                &tiers,
                Edges::new(settings),
                directory.patterns() as usize,
            ),
            gating: Gating::new(&tiers, &verifiers, spare),
            tiers,
            kmers: None,
            fallback: Fallback::new(base, spare.map(|spare| spare / 2)),
            verifiers,
            empty_id: directory.empty_id,
            len: directory.patterns() as usize,
            longest: longest.unwrap_or(0) as usize,
            // These two only save work, and finding them out would read every record.
            spans_lines: OnceLock::from(true),
            first_bytes: OnceLock::from([true; 256]),
            origin: Some(snapshot.clone()),
        };
        Ok(Self {
            core: Arc::new(core),
        })
    }

    /// Visits, perhaps more than once, each record that equals one of `patterns` under the
    /// matcher's rule of case, with its segment and its link there.
    pub(crate) fn for_each_copy<'a>(
        &'a self,
        patterns: &Patterns,
        is_capped: bool,
        mut visit: impl FnMut(usize, u64, Entry<'a>),
    ) {
        let core = &*self.core;
        let mut buffer = Vec::new();
        let release = || {
            core.origin
                .iter()
                .filter(|_| is_capped)
                .for_each(|origin| origin.release())
        };
        let canonical = |(pattern, _)| core.case.canonical(pattern, &mut buffer).to_vec();
        let wanted: HashSet<Vec<u8>> = patterns.iter().map(canonical).collect();
        for (segment, verifier) in core.verifiers.iter().enumerate() {
            let view = verifier.view();
            let mut offer = |record: Record<'a>| {
                if wanted.contains(core.case.canonical(record.pattern, &mut buffer))
                    && !view.is_removed(&record)
                    && let Some(entry) = record.entry()
                {
                    visit(segment, view.own_link(&record) as u64, entry);
                }
            };
            // Looking patterns up must not cost more than reading every record would.
            let mut budget = view.bytes() / 16;
            let mut spend = |work: usize| budget.checked_sub(work).map(|left| budget = left);
            let looked_up = wanted.iter().try_for_each(|pattern| {
                let mut tiers = core.tiers.iter().rev();
                let Some(tier) =
                    tiers.find(|tier| tier.segment == segment && tier.window() <= pattern.len())
                else {
                    return Some(());
                };
                for (offset, hash) in tier.places(pattern) {
                    spend(if is_capped { 1 << 10 } else { 1 })?;
                    release();
                    for record in view.bucket(view.look_up(hash)) {
                        spend(1)?;
                        if (record.window_offset, record.pattern.len()) == (offset, pattern.len()) {
                            spend(pattern.len() / 64)?;
                            offer(record);
                        }
                    }
                }
                Some(())
            });
            if looked_up.is_none() {
                for (index, record) in view.records().enumerate() {
                    offer(record);
                    if index % 4096 == 0 {
                        release();
                    }
                }
            }
        }
    }
}
