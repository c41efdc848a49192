//! The last step, in order: matches become events, and frames get their verdicts.

use std::io;
use std::sync::{Arc, Weak};
use std::time::Duration;

use bloomgrep::internal::pattern_and_label;

use super::batch::{Batch, Found, Record, What};
use super::fates::{Fate, Fates};
use super::fragments::Fragments;
use super::held::Held;
use super::history::History;
use super::pending::Pending;
use super::sighting::Sighting;
use super::signatures::Kind;
use super::{Event, Observer, Options, Signatures, Summary, Verdict};
use crate::Action;
use crate::rules::{Limit, Outcome, Rule};

pub(super) struct Reporter<'a> {
    options: &'a Options,
    held: Held,
    pending: Pending,
    fates: Fates,
    fragments: Fragments,
    history: History,
    /// Those that the history is of.
    signatures: Weak<Signatures>,
    /// Those of the last batch.
    pub verdicts: Vec<Verdict>,
    /// The last batch's counts, and the reporter's own.
    intake: Summary,
    counts: Summary,
    /// That of the latest frame.
    time: Duration,
}

impl<'a> Reporter<'a> {
    pub fn new(options: &'a Options) -> Self {
        let share = options.memory / 32;
        Self {
            options,
            held: Held::new(2 * share),
            pending: Pending::default(),
            fates: Fates::new(2 * share),
            fragments: Fragments::new(share),
            history: History::new(share),
            signatures: Weak::new(),
            verdicts: Vec::new(),
            intake: Summary::default(),
            counts: Summary::default(),
            time: Duration::ZERO,
        }
    }

    pub fn report(&mut self, batch: &Batch, observer: &mut dyn Observer) -> io::Result<()> {
        self.verdicts.clear();
        self.intake = batch.summary;
        let Some(signatures) = &batch.signatures else {
            return Ok(());
        };
        if !std::mem::replace(&mut self.signatures, Arc::downgrade(signatures))
            .ptr_eq(&self.signatures)
        {
            self.history.clear();
        }
        self.counts.abandoned_rules += batch.abandoned;
        let (mut found, mut pieces) = (&batch.found[..], &batch.pieces[..]);
        for (index, record) in (0..).zip(&batch.records) {
            (self.counts.frames, self.time) = (self.counts.frames + 1, record.time);
            let own;
            (own, found) = found.split_at(
                found
                    .iter()
                    .take_while(|found| found.frame == index)
                    .count(),
            );
            let verdict = self.judge(batch, record, own, signatures, observer)?;
            while !self.held.is_empty()
                && let [piece, later @ ..] = pieces
                && piece.frame <= index
            {
                pieces = later;
                if piece.frame == index && piece.stream != 0 {
                    let settled: Vec<_> = self
                        .held
                        .settled(piece.stream, &piece.run, signatures.context())
                        .collect();
                    self.emit_all(settled, observer)?;
                }
            }
            if !self.pending.is_empty() {
                let settled = self.pending.settled(Some(record));
                self.emit_all(settled, observer)?;
            }
            self.counts.dropped_frames += u64::from(verdict == Verdict::Dropped);
            self.verdicts.push(verdict);
            if self.options.keep_frames {
                self.pass_on(batch, record, verdict, observer)?;
            }
        }
        // These are in messages that ended with the traffic.
        if !found.is_empty() {
            self.act(batch, None, found, signatures, observer)?;
        }
        if self.held.is_full() {
            let all = self.held.take_all();
            self.emit_all(all, observer)?;
        }
        observer.batch_done(&self.summary())
    }

    fn pass_on(
        &mut self,
        batch: &Batch,
        record: &Record,
        verdict: Verdict,
        observer: &mut dyn Observer,
    ) -> io::Result<()> {
        match (record.fragment_of, record.packet) {
            (Some(datagram), None) if verdict == Verdict::Clean => {
                return self
                    .fragments
                    .hold(datagram, &batch.frame(record), observer);
            }
            (Some(datagram), _) => self.fragments.release(Some(datagram), verdict, observer)?,
            _ => {}
        }
        observer.frame(&batch.frame(record), verdict)
    }

    #[inline]
    fn judge(
        &mut self,
        batch: &Batch,
        record: &Record,
        found: &[Found],
        signatures: &Arc<Signatures>,
        observer: &mut dyn Observer,
    ) -> io::Result<Verdict> {
        match self.fates.get(record) {
            Some(Fate::Dropped) => {
                if record.fragment_of.is_some() {
                    self.fates.set(record, Fate::Dropped);
                }
                Ok(Verdict::Dropped)
            }
            None if !found.is_empty() => self.act(batch, Some(record), found, signatures, observer),
            _ => Ok(Verdict::Clean),
        }
    }

    /// Reports the matches of one frame.
    #[inline(never)]
    fn act(
        &mut self,
        batch: &Batch,
        record: Option<&Record>,
        found: &[Found],
        signatures: &Arc<Signatures>,
        observer: &mut dyn Observer,
    ) -> io::Result<Verdict> {
        let mut sightings = Vec::new();
        for found in found {
            let of_message = found
                .message
                .map(|index| batch.messages.all[index as usize].context);
            let Some(context) = of_message.or_else(|| record?.context()) else {
                continue;
            };
            match (found.what, rule_of(signatures, found.what)) {
                (What::Rule(index, Outcome::Undone), _) => self.pending.undo(index, &context),
                (What::Rule(index, _), Some(rule))
                    if !self.history.admit((index, rule), &context) => {}
                _ => sightings.push((
                    found.stream,
                    Sighting {
                        frame: self.counts.frames,
                        offset: found.offset,
                        time: self.time,
                        context,
                        what: found.what,
                    },
                )),
            }
        }
        // A message of a flow that was forgotten comes with another flow's frame.
        let is_own = |own: &Sighting| {
            record.is_some_and(|record| record.role.standing.flow == own.context.standing.flow)
        };
        let reach = |own: &Sighting| {
            rule_of(signatures, own.what).is_none_or(|rule| rule.acts_on_flow(&own.context))
        };
        let passes = sightings
            .iter()
            .filter(|(_, own)| action(signatures, own.what) == Action::Pass && is_own(own))
            .map(|(_, own)| reach(own))
            .max();
        if let (Some(reaches_flow), Some(record)) = (passes, record) {
            if reaches_flow {
                self.fates
                    .set(record, Fate::Passed(record.role.standing.flow));
            }
            return Ok(Verdict::Clean);
        }
        let (mut verdict, mut drops_flow) = (Verdict::Clean, false);
        let blocks = |own: &Sighting| {
            self.options.block_flows && action(signatures, own.what) == Action::Drop && is_own(own)
        };
        let waits = !sightings.iter().any(|(_, own)| blocks(own));
        for (stream, own) in sightings {
            let (rule, is_own, blocks, reach) = (
                rule_of(signatures, own.what),
                is_own(&own),
                blocks(&own),
                reach(&own),
            );
            let counts = match own.what {
                _ if rule.is_some_and(|rule| rule.action == Action::Pass) => false,
                What::Rule(_, Outcome::HoldsSoFar)
                    if waits && rule.is_some_and(|rule| !rule.is_silent) =>
                {
                    self.pending.add(own, signatures);
                    true
                }
                _ if self.options.longest && stream != 0 && waits => {
                    self.held.hold(stream, own, signatures);
                    true
                }
                // A limit on alerts is none on dropping.
                _ => {
                    self.emit(&own, signatures, observer)?
                        || blocks
                            && rule
                                .and_then(|rule| rule.threshold)
                                .is_none_or(|own| matches!(own.limit, Limit::First | Limit::Once))
                }
            };
            self.counts.late_matches += u64::from(counts && !is_own);
            if counts && is_own && verdict != Verdict::Dropped {
                verdict = if blocks {
                    Verdict::Dropped
                } else {
                    Verdict::Matched
                };
            }
            drops_flow |= counts && blocks && reach;
        }
        self.counts.matched_frames += u64::from(verdict != Verdict::Clean);
        if let Some(record) = record.filter(|_| drops_flow) {
            self.fates.set(record, Fate::Dropped);
        }
        Ok(verdict)
    }

    fn emit_all(
        &mut self,
        all: Vec<(Sighting, Arc<Signatures>)>,
        observer: &mut dyn Observer,
    ) -> io::Result<()> {
        all.iter().try_for_each(|(sighting, signatures)| {
            self.emit(sighting, signatures, observer).map(drop)
        })
    }

    /// Returns false if its rule keeps it quiet.
    fn emit(
        &mut self,
        sighting: &Sighting,
        signatures: &Signatures,
        observer: &mut dyn Observer,
    ) -> io::Result<bool> {
        let (context, time, mut copies) = (sighting.context, sighting.time, 1);
        let (pattern_id, (pattern, label)) = match (&signatures.0, sighting.what) {
            (Kind::List { matcher, .. } | Kind::Indicators(matcher), What::Pattern(found))
            | (
                Kind::List {
                    dns: Some(matcher), ..
                },
                What::Name(found),
            ) => (
                found.pattern() as u64 + 1,
                pattern_and_label(matcher, &found),
            ),
            (Kind::Rules(rules), What::Rule(index, outcome)) => {
                let rule = rules.rule(index);
                let passes = |_: &usize| {
                    !rule.is_silent
                        && rule.threshold.is_none_or(|threshold| {
                            self.history.passes(index, threshold, &context, time)
                        })
                };
                copies = (0..1 + usize::from(outcome == Outcome::HoldsTwice))
                    .filter(passes)
                    .count();
                (rule.description.sid, (&rule.content[..], &rule.message[..]))
            }
            _ => unreachable!("a match is kept with the signatures that found it"),
        };
        if copies > 0 {
            self.counts.matches += 1;
            observer.event(&Event {
                time,
                transport: context.transport,
                ends: context.ends,
                pattern_id,
                pattern,
                label,
                offset: sighting.offset,
                action: action(signatures, sighting.what),
                frame: sighting.frame,
                flow: context.standing.flow,
                app: context.standing.app,
                rule: rule_of(signatures, sighting.what).map(|rule| &rule.description),
                is_double: copies > 1,
            })?;
        }
        Ok(copies > 0)
    }

    pub fn finish(mut self, observer: &mut dyn Observer) -> io::Result<Summary> {
        let mut all = self.held.take_all();
        all.extend(self.pending.settled(None));
        self.emit_all(all, observer)?;
        self.fragments.release(None, Verdict::Clean, observer)?;
        observer
            .batch_done(&self.summary())
            .map(|()| self.summary())
    }

    fn summary(&self) -> Summary {
        let Summary {
            matches,
            matched_frames,
            dropped_frames,
            late_matches,
            abandoned_rules,
            ..
        } = self.counts;
        Summary {
            matches,
            matched_frames,
            dropped_frames,
            late_matches,
            abandoned_rules,
            forgotten_fates: self.fates.forgotten,
            forgotten_history: self.history.forgotten,
            ..self.intake
        }
    }
}

fn rule_of(signatures: &Signatures, what: What) -> Option<&Rule> {
    match (&signatures.0, what) {
        (Kind::Rules(rules), What::Rule(index, _)) => Some(rules.rule(index)),
        _ => None,
    }
}

fn action(signatures: &Signatures, what: What) -> Action {
    rule_of(signatures, what).map_or(Action::Drop, |rule| rule.action)
}
