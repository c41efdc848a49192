//! The search of files behind `bloomgrep.search`, which runs a little ahead of its reader.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::sync::{Mutex, PoisonError};
use std::{mem, thread};

use bloomgrep::{Detail, Error, Flow, Input, Line, Note, Sink, Strategy, Summary, internal};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::asked::Asked;
use crate::error::exception;
use crate::options::{self, ListFile, Notes};
use crate::wait::{StopOnDrop, receive};

/// The search waits for the reader once it holds this much.
const BATCH_BYTES: usize = 64 << 10;

/// Offset, pattern index, pattern and label.
type Hit = (u64, u64, Vec<u8>, Option<Vec<u8>>);
/// The input's name, the line's number, its text and its matches.
type HitLine = (OsString, Option<u64>, Vec<u8>, Vec<Hit>);
/// `None` ends the search.
type Message = PyResult<Option<Vec<HitLine>>>;

struct Forwarder {
    sender: SyncSender<Message>,
    name: OsString,
    lines: Vec<HitLine>,
    bytes: usize,
    warn: Box<dyn Fn(&str) + Send>,
}

impl Forwarder {
    fn send(&self, message: Message) -> Flow {
        self.sender
            .send(message)
            .map_or(Flow::Stop, |()| Flow::Continue)
    }

    fn fail(&mut self, error: &Error) -> Flow {
        self.flush();
        self.send(Err(exception(error)));
        Flow::Stop
    }
}

impl Sink for Forwarder {
    fn begin(&mut self, name: &Path) -> Flow {
        self.name = name.into();
        Flow::Continue
    }

    fn line(&mut self, line: &Line<'_>) -> Flow {
        let hits = line.patterns().map(|(pattern, range)| {
            let (bytes, label) = (
                pattern.bytes().to_vec(),
                pattern.label().map(<[u8]>::to_vec),
            );
            self.bytes += size_of::<Hit>() + bytes.len() + label.as_ref().map_or(0, Vec::len);
            (
                line.offset() + range.start as u64,
                pattern.id() - 1,
                bytes,
                label,
            )
        });
        let text = line.text().strip_suffix(b"\r").unwrap_or(line.text());
        self.lines.push((
            self.name.clone(),
            line.number(),
            text.to_vec(),
            hits.collect(),
        ));
        self.bytes += text.len();
        if self.bytes >= BATCH_BYTES {
            return self.flush();
        }
        match self.sender.try_send(Ok(Some(mem::take(&mut self.lines)))) {
            Ok(()) => self.bytes = 0,
            Err(TrySendError::Full(Ok(Some(lines)))) => self.lines = lines,
            Err(_) => return Flow::Stop,
        }
        Flow::Continue
    }

    fn replaced(&mut self, text: &[u8]) -> Flow {
        self.lines
            .push((self.name.clone(), None, text.to_vec(), Vec::new()));
        self.flush()
    }

    fn malformed(&mut self, error: &Error) -> Flow {
        (self.warn)(&error.to_string());
        Flow::Continue
    }

    fn note(&mut self, note: &Note) {
        (self.warn)(&note.to_string());
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        match summary.error() {
            Some(error) => self.fail(error),
            None => self.flush(),
        }
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        self.fail(error)
    }

    fn flush(&mut self) -> Flow {
        self.bytes = 0;
        match mem::take(&mut self.lines) {
            lines if lines.is_empty() => Flow::Continue,
            lines => self.send(Ok(Some(lines))),
        }
    }
}

/// Gives batches of matching lines. The search starts with the first, and stops with this object.
#[pyclass(module = "bloomgrep._native")]
pub struct Search(Mutex<State>);

struct State {
    start: Option<Box<dyn FnOnce() + Send>>,
    receiver: Receiver<Message>,
    notes: Notes,
    _stop: StopOnDrop,
}

#[pymethods]
impl Search {
    #[new]
    fn new(
        list_path: PathBuf,
        paths: Vec<PathBuf>,
        asked: Asked<'_>,
        list_options: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let notes = Notes::new();
        let mut list = ListFile::new(list_path, Some(list_options), &notes)?;
        let mut builder = asked.builder(list_options, &notes)?;
        list.input = asked.memory.into_iter().fold(list.input, Input::memory);
        builder = builder
            .strategy(Strategy::FeedForward)
            .detail(Detail::Matches)
            .line_numbers(true)
            .crlf(true);
        let (encoding, archives) = (
            asked
                .encoding
                .as_deref()
                .map(options::encoding)
                .transpose()?,
            asked.archives,
        );
        let input = |path| {
            (encoding.into_iter()).fold(
                notes.watch(Input::path(path).archives(archives)),
                Input::encoding,
            )
        };
        let inputs: Vec<_> = paths.into_iter().map(input).collect();

        let (sender, receiver) = mpsc::sync_channel(1);
        let guard = StopOnDrop::default();
        let stop = guard.0.clone();
        let warn = Box::new(notes.teller());
        let run = move || {
            let mut sink = Forwarder {
                sender,
                name: OsString::new(),
                lines: Vec::new(),
                bytes: 0,
                warn,
            };
            let outcome = list.open().and_then(|list| {
                let mut searcher = builder.build(list);
                internal::stop_with(&mut searcher, stop);
                searcher.search(inputs, &mut sink)
            });
            sink.flush();
            sink.send(outcome.map(|_| None).map_err(exception));
        };
        Ok(Self(Mutex::new(State {
            start: Some(Box::new(run)),
            receiver,
            notes,
            _stop: guard,
        })))
    }

    /// The next lines, or None at the end.
    fn next_lines(&mut self, py: Python<'_>) -> Message {
        let state = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some(run) = state.start.take() {
            thread::Builder::new().spawn(run)?;
        }
        let message = receive(py, &mut state.receiver)?;
        state.notes.warn(py, 2)?;
        message
    }
}
