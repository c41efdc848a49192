//! Turns a series of inputs into jobs. Opening happens here, reading in the workers.

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::chunk::{Buffers, CHUNK_SIZE, Chunk, Framing, room};
use super::cutter::{Cutter, RecordEnds};
use super::mapped::{View, Viewer};
use super::opened::{Decoded, Opened, Reader, read_some};
use super::pump::{Pump, Pumped};
use super::region::Region;
use super::source::{Input, Texts};
use crate::base::{Error, NoteKind, Notifier, Result, lock, spare_descriptors};

/// Files that all threads together hold open for their groups.
const MAX_OPEN_FILES: usize = 64;

/// A stretch of one input, at any stage between reading and reporting.
pub(crate) struct Part<T> {
    /// Counts the inputs from 0.
    pub input: u64,
    /// The input's name, on its first part.
    pub opens: Option<PathBuf>,
    /// This is the input's last part.
    pub closes: bool,
    /// The next part may be long in coming.
    pub live: bool,
    pub content: Content<T>,
}

pub(crate) enum Content<T> {
    Lines(T),
    Nothing,
    Unopened(Error),
    Unreadable(Error),
}

impl<T> Part<T> {
    pub(crate) fn lines(&self) -> Option<&T> {
        match &self.content {
            Content::Lines(lines) => Some(lines),
            _ => None,
        }
    }

    /// Takes the lines to their next stage.
    pub(crate) fn then<U>(self, step: impl FnOnce(T) -> Result<U>) -> Part<U> {
        let content = match self.content {
            Content::Lines(lines) => step(lines).map_or_else(Content::Unreadable, Content::Lines),
            Content::Nothing => Content::Nothing,
            Content::Unopened(error) => Content::Unopened(error),
            Content::Unreadable(error) => Content::Unreadable(error),
        };
        Part {
            input: self.input,
            opens: self.opens,
            closes: self.closes,
            live: self.live,
            content,
        }
    }
}

/// Lines that a worker is to fetch.
pub(crate) enum Job {
    Unread(Arc<Region>, Range<u64>, Option<Arc<View>>),
    Read(Chunk),
    /// All of a small member of an archive, with its size.
    Packed(Reader, u64),
}

impl Job {
    /// The job that begins at `start`, and its end.
    fn at(
        region: &Arc<Region>,
        start: u64,
        viewer: &mut Option<Viewer>,
        framing: &Framing,
    ) -> (Self, u64) {
        let range = region.job_at(start, framing);
        let view = viewer
            .as_mut()
            .and_then(|viewer| viewer.view(region, &range));
        if view.is_none() {
            *viewer = None;
        }
        let end = range.end;
        (Self::Unread(Arc::clone(region), range, view), end)
    }

    /// Shows the lines to `scan`, and leaves the chunk empty unless that asks for them. On `None`
    /// the job has to be read, and whatever `scan` saw is void.
    pub(crate) fn scan_in_place(
        &self,
        framing: &Framing,
        buffers: &Buffers,
        scan: impl FnOnce(&[u8]) -> bool,
    ) -> Option<Chunk> {
        let Self::Unread(region, range, Some(view)) = self else {
            return None;
        };
        view.scan(region, range, framing, buffers, scan)
    }

    pub(crate) fn read(self, framing: &Framing, buffers: &Buffers) -> Result<Chunk> {
        let mut chunk = match self {
            Self::Unread(region, range, _) => region.read_lines(range, framing, buffers)?,
            Self::Read(chunk) => chunk,
            Self::Packed(mut reader, size) => {
                let (mut buffer, mut filled) = (buffers.lease(), 0);
                loop {
                    let space = room(
                        &mut buffer,
                        filled..(filled + CHUNK_SIZE / 2).max(size as usize),
                    )?;
                    match read_some(&mut reader, space).map_err(Error::io)? {
                        0 => break Chunk::new(buffer, 0..filled, 0),
                        read => filled += read,
                    }
                }
            }
        };
        chunk.kept_buffer = framing.kept_buffer;
        Ok(chunk)
    }
}

/// Lets the consumer of results cut a [`Feed`] short, even while it waits for a stream.
#[derive(Default)]
pub(crate) struct Skipper {
    first_wanted: AtomicU64,
    waiting_on: Mutex<Option<(u64, Arc<Pump>)>>,
}

impl Skipper {
    /// Gives up `input` and those before it.
    pub(crate) fn skip(&self, input: u64) {
        self.first_wanted
            .fetch_max(input.saturating_add(1), Ordering::SeqCst);
        if let Some((_, pump)) = lock(&self.waiting_on).take_if(|(at, _)| *at <= input) {
            pump.close();
        }
    }

    pub(crate) fn skip_all(&self) {
        self.skip(u64::MAX);
    }

    fn watch(&self, input: u64, pump: &Arc<Pump>) {
        if let Some((_, earlier)) = lock(&self.waiting_on).replace((input, Arc::clone(pump))) {
            earlier.close();
        }
        if self.is_skipped(input) {
            pump.close();
        }
    }

    fn is_skipped(&self, input: u64) -> bool {
        input < self.first_wanted.load(Ordering::SeqCst)
    }
}

pub(crate) struct Feed<'a, I> {
    inputs: I,
    framing: Framing,
    skipper: &'a Skipper,
    opened: u64,
    current: Option<Cursor>,
    exhausted: bool,
    /// What is left of the latest input.
    texts: Texts,
    most_open_files: usize,
    /// Large files may be scanned in place.
    pub maps: bool,
    /// Present if inputs hold records. It is told whether the input is a live stream.
    pub records: Option<Box<RecordsOf<'a>>>,
}

pub(crate) type RecordsOf<'a> = dyn Fn(bool) -> Box<dyn RecordEnds> + Send + 'a;

enum Cursor {
    Region(Arc<Region>, u64, Option<Viewer>),
    /// A file of records. Their ends cannot be told from the middle, so it is read in order.
    Records(Box<Cutter>),
    Stream {
        pump: Arc<Pump>,
        live: bool,
        fallback: Option<(Region, Notifier)>,
    },
}

impl<'a, I: Iterator<Item = Input>> Feed<'a, I> {
    pub(crate) fn new(inputs: I, framing: Framing, skipper: &'a Skipper) -> Self {
        Self {
            inputs,
            framing,
            skipper,
            opened: 0,
            current: None,
            exhausted: false,
            texts: Box::new(std::iter::empty()),
            most_open_files: MAX_OPEN_FILES.min(spare_descriptors()),
            maps: false,
            records: None,
        }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Like [`next`](Self::next), but small files come several at a time: handing over each by
    /// itself costs more than searching it. Never waits once it has a part.
    pub(crate) fn next_group(
        &mut self,
        deadline: Option<Instant>,
        threads: usize,
    ) -> Option<Vec<Part<Job>>> {
        let (mut group, mut bytes) = (vec![self.next(deadline)?], 0);
        while let Some(Part {
            closes: true,
            content: Content::Lines(job),
            ..
        }) = group.last()
        {
            bytes += match job {
                Job::Unread(_, range, _) => range.end - range.start,
                Job::Packed(_, size) => *size,
                Job::Read(_) => break,
            };
            let is_full = bytes >= 2 * self.framing.chunk_size as u64
                || group.len() * threads >= self.most_open_files;
            match (!is_full).then(|| self.open_next()).flatten() {
                Some(part) => group.push(part),
                None => break,
            }
        }
        Some(group)
    }

    /// The next job. `None` when the inputs have run out, or a stream was idle until `deadline`.
    fn next(&mut self, deadline: Option<Instant>) -> Option<Part<Job>> {
        if self.current.is_some() && self.skipper.is_skipped(self.opened - 1) {
            self.current = None;
        }
        let (content, closes, live) = match &mut self.current {
            None => return self.open_next(),
            Some(Cursor::Region(region, position, viewer)) => {
                let job;
                (job, *position) = Job::at(region, *position, viewer, &self.framing);
                (Content::Lines(job), *position == region.len(), false)
            }
            Some(Cursor::Records(cutter)) => match cutter.read() {
                Ok(Some(chunk)) => (Content::Lines(Job::Read(chunk)), cutter.has_ended, false),
                Ok(None) => (Content::Nothing, cutter.has_ended, false),
                Err(error) => (Content::Unreadable(error), true, false),
            },
            // Decoding a file takes time, but is never idle.
            Some(Cursor::Stream {
                pump,
                live,
                fallback,
            }) => match pump.next(deadline.filter(|_| *live)) {
                Pumped::Lines(chunk) => (Content::Lines(Job::Read(chunk)), false, *live),
                Pumped::End(Ok(())) | Pumped::Closed => (Content::Nothing, true, *live),
                Pumped::End(Err(error)) if error.is_of_mixed_file() && fallback.is_some() => {
                    let (region, notes) = fallback.take()?;
                    notes.send(
                        NoteKind::Undecoded,
                        format_args!(
                            "{}, so its bytes were also searched as they are",
                            error.cause()
                        ),
                    );
                    self.current = Some(Cursor::Region(Arc::new(region), 0, None));
                    (Content::Nothing, false, false)
                }
                Pumped::End(Err(error)) => (Content::Unreadable(error), true, *live),
                Pumped::Idle => return None,
            },
        };
        if closes {
            self.current = None;
        }
        Some(Part {
            input: self.opened - 1,
            opens: None,
            closes,
            live,
            content,
        })
    }

    fn open_next(&mut self) -> Option<Part<Job>> {
        let index = self.opened;
        let wanted = !self.exhausted && !self.skipper.is_skipped(index);
        let Some((name, opened)) = wanted.then(|| self.next_text()).flatten() else {
            self.exhausted = true;
            return None;
        };
        self.opened += 1;
        let mut part = Part {
            input: index,
            opens: Some(name),
            closes: true,
            live: false,
            content: Content::Nothing,
        };
        if let Err(cause) = opened.and_then(|opened| self.start(opened, &mut part)) {
            part.content = Content::Unopened(Error::io(cause));
        }
        Some(part)
    }

    fn next_text(&mut self) -> Option<(PathBuf, io::Result<Opened>)> {
        loop {
            match self.texts.next() {
                None => self.texts = self.inputs.next()?.into_texts(),
                text => return text,
            }
        }
    }

    /// Fills in the first part of an input, and keeps a cursor for any others.
    fn start(&mut self, opened: Opened, part: &mut Part<Job>) -> io::Result<()> {
        let is_small = |size| size <= self.framing.kept_buffer as u64;
        let is_live = matches!(opened, Opened::Stream(_));
        let records = self.records.as_ref().map(|records| records(is_live));
        let (reader, live, fallback) = match opened {
            Opened::Region(_) if records.is_some() => {
                let cutter = Cutter::new(opened.into_reader(), self.framing, records);
                (self.current, part.closes) = (Some(Cursor::Records(Box::new(cutter))), false);
                return Ok(());
            }
            _ if records.is_some() => (opened.into_reader(), is_live, None),
            Opened::Region(region)
                if self.framing.keeps_base64 && region.len() > self.framing.chunk_size as u64 =>
            {
                (Opened::Region(region).into_reader(), false, None)
            }
            Opened::Region(region) => {
                let region = Arc::new(region);
                let mut viewer = self.maps.then(|| Viewer::new(&region)).flatten();
                let (job, end) = Job::at(&region, 0, &mut viewer, &self.framing);
                (part.content, part.closes) = (Content::Lines(job), end == region.len());
                self.current = (!part.closes).then(|| Cursor::Region(region, end, viewer));
                return Ok(());
            }
            Opened::Decoded(Decoded {
                reader,
                size: Some(size),
                ..
            }) if is_small(size) => {
                part.content = Content::Lines(Job::Packed(reader, size));
                return Ok(());
            }
            Opened::Decoded(Decoded {
                reader, fallback, ..
            }) => (reader, false, fallback),
            Opened::Stream(reader) => (reader, true, None),
        };
        // A stream's first part is empty, so that earlier results go out before the wait.
        let pump = Pump::start(Cutter::new(reader, self.framing, records))?;
        self.skipper.watch(part.input, &pump);
        self.current = Some(Cursor::Stream {
            pump,
            live,
            fallback,
        });
        (part.live, part.closes) = (live, false);
        Ok(())
    }
}

impl<I> Drop for Feed<'_, I> {
    fn drop(&mut self) {
        self.skipper.skip_all();
    }
}
