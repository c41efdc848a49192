//! The feed-forward strategy, batch by batch: thin the inputs to their candidate lines, stream
//! the list past what those lines hit, and check the surviving patterns against them.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::deliver::Delivery;
use super::held::{Held, Run, Stored};
use super::options::Options;
use super::progress::Meter;
use super::rounds::Notes;
use super::select::{Extent, Selector};
use super::sink::Sink;
use super::stats::Stats;
use crate::base::{Result, parallel};
use crate::engine::feed_forward::{FeedForward, SecondFilter, Survivors};
use crate::engine::matcher::Scratch;
use crate::engine::plan::Corpus;
use crate::engine::screen::Counters;
use crate::input::{Buffers, Chunk, Content, Feed, Input, Job, Lease, Part, Recycler, Skipper};
use crate::signature::Digest;

/// A batch ends when a stream has sent no line for this long.
const IDLE: Duration = Duration::from_millis(200);

/// A stream that trickles is never idle, so its batches also end at this age. They last longer
/// where reading the list again would take over a tenth of the time.
const MAX_AGE: Duration = Duration::from_secs(2);

pub(super) struct Batches<'a> {
    pub meter: Meter<'a>,
    pub options: &'a Options,
    pub screen: &'a FeedForward,
    /// The regexes whose literals are in the screen, and a sample of the text.
    pub digest: Option<(&'a Digest, &'a [u8])>,
    pub skipper: &'a Skipper,
}

/// When a batch ends before it is full.
struct Limits {
    bytes: u64,
    age: Duration,
}

struct Batch {
    held: Held,
    bytes: u64,
    candidates: u64,
}

#[derive(Default)]
struct Worker {
    buffers: Buffers,
    runs: Recycler<Vec<Run>>,
    scratch: Scratch,
    candidates: Vec<Range<usize>>,
}

/// What the screen left of a chunk.
struct Thinned {
    chunk: Chunk,
    runs: Lease<Vec<Run>>,
    extent: Extent,
    candidates: u64,
    counters: Counters,
}

impl Batches<'_> {
    pub(super) fn run(
        &self,
        feed: &mut Feed<'_, impl Iterator<Item = Input> + Send>,
        delivery: &mut Delivery<'_, impl Sink>,
        stats: &mut Stats,
    ) -> Result<()> {
        // Where a few lines settle an input, batches start at about the cost of a pass over the
        // list and double: little is read in vain, and the list is read few times.
        let bytes = match self.options.limit() {
            Some(_) => (self.meter.list.bytes()).max(8 * self.options.framing.chunk_size as u64),
            None => u64::MAX,
        };
        let mut limits = Limits {
            bytes,
            age: MAX_AGE,
        };
        while !feed.is_exhausted() && !delivery.is_stopped() {
            let started = Instant::now();
            self.meter.scanned(stats.bytes());
            let second = self.screen.second_filter()?;
            let batch = self.gather(feed, &second, &limits, stats)?;
            self.meter.go_on()?;
            stats.screening += started.elapsed();
            if batch.bytes >= limits.bytes {
                limits.bytes = limits.bytes.saturating_mul(2);
            }

            let started = Instant::now();
            let survivors = (batch.candidates > 0)
                .then(|| self.survivors(second, batch.held.len()))
                .transpose()?;
            stats.patterns_checked += survivors.as_ref().map_or(0, Survivors::patterns);
            stats.sifting += started.elapsed();
            limits.age = limits.age.max(started.elapsed() * 10);

            let started = Instant::now();
            self.check(batch.held, survivors, delivery)?;
            stats.checking += started.elapsed();
            stats.batches += u64::from(batch.bytes > 0);
            stats.lines_checked += batch.candidates;
        }
        Ok(())
    }

    fn survivors(&self, second: SecondFilter, bytes: u64) -> Result<Survivors> {
        let Some((digest, sample)) = self.digest else {
            return self.screen.survivors(&self.meter, second, bytes);
        };
        let corpus = Corpus {
            sample,
            bytes: Some(bytes),
            ..Corpus::default()
        };
        digest
            .survivors(self.screen, second, &corpus)
            .map(Survivors::Few)
    }

    /// Screens input until the batch is over.
    fn gather(
        &self,
        feed: &mut Feed<'_, impl Iterator<Item = Input> + Send>,
        second: &SecondFilter,
        limits: &Limits,
        stats: &mut Stats,
    ) -> Result<Batch> {
        let mut batch = Batch {
            held: Held::new(self.options),

            bytes: 0,
            candidates: 0,
        };
        // Jobs already taken from the feed cannot go back, so a full batch only stops taking more.
        let full = AtomicBool::new(false);
        let mut expires = None;
        let next_job = || {
            if full.load(Ordering::Relaxed) || self.meter.go_on().is_err() {
                return None;
            }
            let deadline = expires.map(|at: Instant| at.min(Instant::now() + IDLE));
            let group = feed.next_group(deadline, self.options.settings.threads)?;
            expires.get_or_insert_with(|| Instant::now() + limits.age);
            Some(group)
        };
        let mut outcome = Ok(());
        let mut consume = |part| {
            outcome = self.add(&mut batch, part, stats);
            if outcome.is_err() {
                self.skipper.skip_all();
                return ControlFlow::Break(());
            }
            let may_select = batch.candidates > 0 || self.options.invert;
            let due = may_select && batch.bytes >= limits.bytes;
            if due || batch.held.is_full() || second.is_full() {
                full.store(true, Ordering::Relaxed);
            }
            ControlFlow::Continue(())
        };
        let work = |worker: &mut Worker, group: Vec<Part<Job>>| -> Vec<_> {
            group
                .into_iter()
                .map(|part| part.then(|job| self.thin(worker, job, second)))
                .collect()
        };
        let consume = |group: Vec<_>| group.into_iter().try_for_each(&mut consume);
        let threads = self.options.settings.threads;
        parallel::ordered(threads, next_job, Worker::default, work, consume);
        outcome.map(|()| batch)
    }

    fn thin(&self, worker: &mut Worker, job: Job, second: &SecondFilter) -> Result<Thinned> {
        let framing = &self.options.framing;
        let mut chunk = job.read(framing, &worker.buffers)?;
        let extent = Extent::measure(&mut chunk, self.options);
        let text = chunk.text();
        let mut runs = worker.runs.lease();
        (self.screen).candidate_lines(text, &mut worker.scratch, &mut worker.candidates, second);

        runs.clear();
        if self.options.keeps_every_line() {
            runs.push(Run {
                range: 0..text.len(),
                line: 0,
            });
        } else {
            let (mut counted, mut line) = (0, 0);
            let mut keep = |range: Range<usize>| {
                if let Some(last) = runs.last_mut().filter(|last| last.range.end == range.start) {
                    last.range.end = range.end;
                } else if !range.is_empty() {
                    if self.options.numbers_lines() {
                        line += framing.count_lines(&text[counted..range.start]);
                        counted = range.start;
                    }
                    runs.push(Run { range, line });
                }
            };
            let (context, mut start) = (self.options.context, 0);
            for candidate in worker.candidates.iter().chain([&(text.len()..text.len())]) {
                if context.is_wanted() {
                    let near = context.surround(text, start..candidate.start, framing.terminator);
                    near.into_iter().for_each(&mut keep);
                }
                keep(candidate.clone());
                start = candidate.end;
            }
        }
        Ok(Thinned {
            chunk,
            runs,
            extent,
            candidates: worker.candidates.len() as u64,
            counters: worker.scratch.take_counters(),
        })
    }

    fn add(&self, batch: &mut Batch, part: Part<Thinned>, stats: &mut Stats) -> Result<()> {
        if let Content::Unreadable(_) = part.content {
            self.skipper.skip(part.input);
        }
        let mut thinned = None;
        batch.held.begin(part.then(|lines| {
            thinned = Some(lines);
            Ok(())
        }))?;
        let Some(thinned) = thinned else {
            return Ok(());
        };

        batch.bytes += thinned.extent.bytes;
        batch.candidates += thinned.candidates;
        stats.add_scanned(&thinned.extent, thinned.counters);
        self.meter.scanned(stats.bytes());
        (batch.held).keep(&thinned.chunk, &thinned.runs, &thinned.extent)
    }

    /// Runs the resident search over the held lines.
    fn check(
        &self,
        held: Held,
        survivors: Option<Survivors>,
        delivery: &mut Delivery<'_, impl Sink>,
    ) -> Result<()> {
        let (spool, parts) = held.finish()?;
        let (matcher, notes) = match survivors {
            Some(Survivors::Few(matcher)) => (Some(matcher), None),
            Some(Survivors::Many(rounds)) => (
                None,
                Some(Notes::take(rounds, &spool, &parts, self.options)?),
            ),
            None => (None, None),
        };
        let mut parts = parts.into_iter().enumerate();
        parallel::ordered(
            self.options.settings.threads,
            || parts.next(),
            || (Selector::new(matcher.clone(), self.options), Vec::new()),
            |(selector, origins), (index, part): (usize, Part<Stored>)| {
                part.then(|stored| {
                    let chunk = stored.load(&spool, &selector.buffers, origins)?;
                    if let Some(notes) = &notes {
                        selector.matcher = None;
                        selector.matcher = Some(notes.matcher(index, chunk.text())?);
                    }
                    selector.select(chunk, origins, stored.extent)
                })
            },
            |part| delivery.accept(part),
        );
        Ok(())
    }
}
