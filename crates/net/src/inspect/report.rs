//! The last step, in order: matches become events, and frames get their verdicts.

use std::io;
use std::sync::Arc;

use bloomgrep::internal::pattern_and_label;

use super::batch::{Batch, Found, Record, What};
use super::fates::{Fate, Fates};
use super::held::Held;
use super::sighting::Sighting;
use super::signatures::Kind;
use super::{Event, Observer, Options, Signatures, Summary, Verdict};
use crate::Action;

pub(super) struct Reporter<'a> {
    options: &'a Options,
    held: Held,
    fates: Fates,
    /// Those of the last batch.
    pub verdicts: Vec<Verdict>,
    counts: Summary,
}

impl<'a> Reporter<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            held: Held::new(options.memory / 16),
            fates: Fates::new(options.memory / 16),
            verdicts: Vec::new(),
            counts: Summary::default(),
        }
    }

    pub fn report(&mut self, batch: &Batch, observer: &mut dyn Observer) -> io::Result<()> {
        self.verdicts.clear();
        let Some(signatures) = &batch.signatures else {
            return Ok(());
        };
        let (mut found, mut pieces) = (&batch.found[..], &batch.pieces[..]);
        for (index, record) in (0..).zip(&batch.records) {
            self.counts.frames += 1;
            let own;
            (own, found) = found.split_at(
                found
                    .iter()
                    .take_while(|found| found.frame == index)
                    .count(),
            );
            let verdict = self.judge(record, own, signatures, observer)?;
            while !self.held.is_empty()
                && let [piece, later @ ..] = pieces
                && piece.frame <= index
            {
                pieces = later;
                if piece.frame == index && piece.stream != 0 {
                    for (sighting, signatures) in
                        self.held
                            .settled(piece.stream, &piece.run, signatures.context())
                    {
                        emit(&sighting, &signatures, &mut self.counts, observer)?;
                    }
                }
            }
            self.counts.dropped_frames += u64::from(verdict == Verdict::Dropped);
            self.verdicts.push(verdict);
            if self.options.keep_frames {
                observer.frame(&batch.frame(record), verdict)?;
            }
        }
        if self.held.is_full() {
            self.release_all(observer)?;
        }
        observer.batch_done(&self.complete(batch.summary))
    }

    #[inline]
    fn judge(
        &mut self,
        record: &Record,
        found: &[Found],
        signatures: &Arc<Signatures>,
        observer: &mut dyn Observer,
    ) -> io::Result<Verdict> {
        let frame = self.counts.frames;
        match self.fates.get(record, frame) {
            Some(Fate::Dropped) => {
                if record.fragment_of.is_some() {
                    self.fates.set(record, frame, Fate::Dropped);
                }
                return Ok(Verdict::Dropped);
            }
            Some(Fate::Passed(_)) => return Ok(Verdict::Clean),
            None => {}
        }
        let Some(packet) = record.packet.as_ref().filter(|_| !found.is_empty()) else {
            return Ok(Verdict::Clean);
        };
        let any = |wanted| {
            found
                .iter()
                .any(|found| action(signatures, found.what) == wanted)
        };
        if any(Action::Pass) {
            self.fates
                .set(record, frame, Fate::Passed(record.role.flow));
            return Ok(Verdict::Clean);
        }
        self.counts.matched_frames += 1;
        let drops = self.options.block_flows && any(Action::Drop);
        for found in found {
            let sighting = Sighting {
                frame,
                offset: found.offset,
                time: record.time,
                transport: packet.transport,
                ends: packet.ends,
                what: found.what,
            };
            if self.options.longest && found.stream != 0 && !drops {
                self.held.hold(found.stream, sighting, signatures);
            } else {
                emit(&sighting, signatures, &mut self.counts, observer)?;
            }
        }
        if drops {
            self.fates.set(record, frame, Fate::Dropped);
        }
        Ok(if drops {
            Verdict::Dropped
        } else {
            Verdict::Matched
        })
    }

    fn release_all(&mut self, observer: &mut dyn Observer) -> io::Result<()> {
        (self.held.take_all().iter()).try_for_each(|(sighting, signatures)| {
            emit(sighting, signatures, &mut self.counts, observer)
        })
    }

    pub fn finish(mut self, summary: Summary, observer: &mut dyn Observer) -> io::Result<Summary> {
        self.release_all(observer)?;
        let summary = self.complete(summary);
        observer.batch_done(&summary).map(|()| summary)
    }

    fn complete(&self, summary: Summary) -> Summary {
        Summary {
            matches: self.counts.matches,
            matched_frames: self.counts.matched_frames,
            dropped_frames: self.counts.dropped_frames,
            forgotten_fates: self.fates.forgotten,
            ..summary
        }
    }
}

fn action(signatures: &Signatures, what: What) -> Action {
    match (&signatures.0, what) {
        (Kind::Rules(rules), What::Rule(index)) => rules.rule(index).action,
        _ => Action::Drop,
    }
}

fn emit(
    sighting: &Sighting,
    signatures: &Signatures,
    counts: &mut Summary,
    observer: &mut dyn Observer,
) -> io::Result<()> {
    let (pattern_id, (pattern, label)) = match (&signatures.0, sighting.what) {
        (Kind::List { matcher, .. }, What::Pattern(found))
        | (
            Kind::List {
                dns: Some(matcher), ..
            },
            What::Name(found),
        ) => (
            found.pattern() as u64 + 1,
            pattern_and_label(matcher, &found),
        ),
        (Kind::Rules(rules), What::Rule(index)) => {
            let rule = rules.rule(index);
            (rule.sid, (&rule.content[..], &rule.message[..]))
        }
        _ => unreachable!("a match is kept with the signatures that found it"),
    };
    counts.matches += 1;
    observer.event(&Event {
        time: sighting.time,
        transport: sighting.transport,
        ends: sighting.ends,
        pattern_id,
        pattern,
        label,
        offset: sighting.offset,
        action: action(signatures, sighting.what),
        frame: sighting.frame,
    })
}
