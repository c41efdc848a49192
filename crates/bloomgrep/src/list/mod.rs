//! Pattern lists that can be read again and again without being held in memory.

mod file;

use std::fmt;
use std::ops::{ControlFlow, Range};

use crate::engine::{Batch, PatternSource, Span, split_lines};
use crate::input::{Buffers, CHUNK_SIZE, Input};
use crate::{Error, Result, parallel};
use file::ListFile;

/// The patterns of a search, from files, readers and literals.
///
/// Patterns are numbered in the order they are added, one number for each line or literal. A
/// regular file stays on disk and is read again for each pass, so it must not change while the
/// list is in use. A list holds up to 4,294,967,295 patterns of up to 2 GiB each.
#[derive(Default)]
pub struct PatternList {
    sections: Vec<Section>,
}

enum Section {
    /// At most about one batch of patterns.
    Literals(Literals),
    File(ListFile),
}

#[derive(Default)]
struct Literals {
    bytes: Vec<u8>,
    spans: Vec<Span>,
}

enum Job<'a> {
    Literals(&'a Literals),
    Lines(&'a ListFile, Range<u64>),
}

impl PatternList {
    /// A list with no patterns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one pattern.
    ///
    /// # Errors
    /// If the pattern is longer than 2 GiB.
    pub fn add_pattern(&mut self, pattern: impl AsRef<[u8]>) -> Result<()> {
        let pattern = pattern.as_ref();
        if pattern.len() > 2 << 30 {
            return Err(Error::limit("a pattern is longer than the limit of 2 GiB"));
        }
        let mut literals = match self.sections.pop() {
            Some(Section::Literals(last)) if last.size() < CHUNK_SIZE => last,
            other => {
                self.sections.extend(other);
                Literals::default()
            }
        };
        literals.spans.push(Span {
            start: literals.bytes.len() as u32,
            len: pattern.len() as u32,
            id: literals.spans.len() as u32 + 1,
        });
        literals.bytes.extend_from_slice(pattern);
        self.sections.push(Section::Literals(literals));
        Ok(())
    }

    /// Adds each line of `input` as a pattern.
    ///
    /// An input that cannot be read twice is copied now: to memory or, past 1 MiB, to a temporary
    /// file that has no name.
    ///
    /// # Errors
    /// If the input cannot be opened or copied.
    pub fn add_lines(&mut self, input: Input) -> Result<()> {
        self.sections.push(Section::File(ListFile::open(input)?));
        Ok(())
    }

    /// The size of the list's text.
    pub(crate) fn bytes(&self) -> u64 {
        let size = |section: &Section| match section {
            Section::Literals(literals) => literals.size() as u64,
            Section::File(file) => file.len(),
        };
        self.sections.iter().map(size).sum()
    }

    /// Whether no pattern has any bytes. Reads only as far as the first that has.
    pub(crate) fn is_blank(&self) -> Result<bool> {
        let buffers = Buffers::default();
        for job in self.jobs() {
            let blank = match job {
                Job::Literals(literals) => literals.bytes.is_empty(),
                Job::Lines(file, range) => {
                    (file.read(range, &buffers)?.text().iter()).all(|&byte| byte == b'\n')
                }
            };
            if !blank {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn jobs(&self) -> impl Iterator<Item = Job<'_>> + Send {
        self.sections.iter().flat_map(|section| {
            let (literals, file) = match section {
                Section::Literals(literals) => (Some(Job::Literals(literals)), None),
                Section::File(file) => (None, Some(file)),
            };
            let lines = (file.into_iter())
                .flat_map(|file| file.jobs().map(move |range| Job::Lines(file, range)));
            literals.into_iter().chain(lines)
        })
    }

    fn check_unchanged(&self) -> Result<()> {
        self.sections.iter().try_for_each(|section| match section {
            Section::Literals(_) => Ok(()),
            Section::File(file) => file.check_unchanged(),
        })
    }
}

impl Literals {
    /// The size these patterns would have as lines.
    fn size(&self) -> usize {
        self.bytes.len() + self.spans.len()
    }
}

impl PatternSource for PatternList {
    fn for_each_batch<T: Send>(
        &self,
        threads: usize,
        map: impl Fn(Batch<'_>) -> T + Sync,
        mut in_order: impl FnMut(T, u32) + Send,
    ) -> Result<()> {
        self.check_unchanged()?;
        let work = |(buffers, spans): &mut (Buffers, Vec<Span>), job| match job {
            Job::Literals(Literals { bytes, spans }) => {
                Ok((Some(map(Batch { bytes, spans })), spans.len()))
            }
            Job::Lines(file, range) => {
                let chunk = file.read(range, buffers)?;
                let bytes = chunk.text();
                spans.clear();
                split_lines(bytes, spans);
                let mapped = (!spans.is_empty()).then(|| map(Batch { bytes, spans }));
                Ok((mapped, spans.len()))
            }
        };

        let mut before = 0_u32;
        let mut accept = |batch: Result<(Option<T>, usize)>| {
            let (mapped, count) = batch?;
            let after = (before.checked_add(count as u32))
                .ok_or_else(|| Error::limit("more than the limit of 4,294,967,295 patterns"))?;
            if let Some(mapped) = mapped {
                in_order(mapped, before);
            }
            before = after;
            Ok(())
        };
        let mut outcome = Ok(());
        let consume = |batch| {
            outcome = accept(batch);
            match outcome {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        let mut jobs = self.jobs();
        parallel::ordered(threads, || jobs.next(), Default::default, work, consume);
        outcome?;
        self.check_unchanged()
    }
}

impl fmt::Debug for PatternList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("PatternList").field("bytes", &self.bytes())).finish_non_exhaustive()
    }
}
