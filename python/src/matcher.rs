//! The class `bloomgrep.Matcher`.

use std::iter;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use arrow_data::ArrayData;
use arrow_schema::DataType;
use bloomgrep::internal::{RowMatcher, add_rows, build_from_rows};
use bloomgrep::{Case, Index, MatcherBuilder, Replacement, Syntax};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::MutexExt;
use pyo3::types::{PyDict, PyList};

use crate::arrow::{Column, write};
use crate::columns;
use crate::error::exception;
use crate::options::{self, ListFile, Notes};
use crate::patterns::Patterns;
use crate::replace::{Replaced, Replacements};
use crate::storage::{self, WorkingCopy};
use crate::text::{CodePoints, Text, decoded, is_one_text};
use crate::wait::{cores, interruptibly};

/// A shorter text is searched sooner than anyone could interrupt it, so it needs no thread.
const LONG_TEXT: usize = 256 << 10;
/// A shorter text is searched in less time than it takes to hand the GIL to another thread.
const SHORT_TEXT: usize = 1 << 10;

/// Finds any of many patterns, exactly.
///
/// `patterns` is an iterable of str or bytes, or an Arrow column. A null matches nothing, but
/// keeps its place in the numbering. `boundary` is None, "word", "token", "line" or "indicator". The patterns
/// are fixed strings, unless `syntax` is "regex", "extended", "basic", "glob" or "hex". With
/// `indicators`, they are the entries of a threat feed, and match by their type. `normalize` names any of
/// "nfc", "nfkc", "accents" and "space", and `labels` has one for each pattern.
#[pyclass(frozen, module = "bloomgrep")]
pub struct Matcher {
    current: Mutex<Current>,
    /// Locked for the whole of an update, which searches do not wait for.
    working_copy: Mutex<Option<WorkingCopy>>,
}

#[derive(Clone)]
struct Current {
    matcher: Arc<RowMatcher>,
    /// The least index for an added pattern. An index forgets the nulls and repeats that end a list.
    next_index: usize,
}

/// The arguments of `_from_bytes`.
type Pickled = (Vec<u8>, usize);

fn builder(
    ignore_case: bool,
    boundary: Option<&str>,
    normalize: Option<&Bound<'_, PyAny>>,
) -> PyResult<MatcherBuilder> {
    let builder = options::forms(normalize)?.into_iter().fold(
        bloomgrep::Matcher::builder().threads(cores()),
        MatcherBuilder::normalize,
    );
    Ok(builder
        .case(options::case(ignore_case))
        .boundary(options::boundary(boundary)?))
}

fn rows_of<'a>(
    list: &'a Patterns,
) -> impl Fn() -> Box<dyn Iterator<Item = Option<&'a [u8]>> + Send + 'a> + Sync {
    || list.rows()
}

fn check_one_each(what: &str, given: usize, patterns: usize) -> PyResult<()> {
    if given != patterns {
        return Err(PyValueError::new_err(format!(
            "there are {given} {what} for {patterns} patterns"
        )));
    }
    Ok(())
}

impl Current {
    fn of(matcher: bloomgrep::Matcher, next_index: usize) -> Self {
        Self {
            matcher: Arc::new(RowMatcher::new(matcher)),
            next_index,
        }
    }
}

impl Matcher {
    fn of(matcher: bloomgrep::Matcher, next_index: usize) -> Self {
        Self {
            current: Mutex::new(Current::of(matcher, next_index)),
            working_copy: Mutex::new(None),
        }
    }

    fn current(&self) -> Arc<RowMatcher> {
        self.snapshot().matcher
    }

    fn snapshot(&self) -> Current {
        self.current
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    fn search_text<T: Send + 'static>(
        &self,
        text: &Bound<'_, PyAny>,
        search: impl FnOnce(&bloomgrep::Matcher, &Text, &AtomicBool) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (py, current) = (text.py(), self.current());
        let text = Text::read(text, || "text".into())?;
        let len = text.bytes().len();
        let search = move |stop: &AtomicBool| match current.matcher() {
            matcher if matcher.syntax() == Syntax::Fixed => Ok(search(matcher, &text, stop)),
            matcher => matcher
                .checked(|matcher| search(matcher, &text, stop))
                .map_err(exception),
        };
        match len {
            ..SHORT_TEXT => search(&AtomicBool::new(false)),
            SHORT_TEXT..LONG_TEXT => py.detach(|| search(&AtomicBool::new(false))),
            _ => interruptibly(py, search),
        }
    }

    fn map_column<'py>(
        &self,
        column: &Bound<'py, PyAny>,
        map: impl FnOnce(&RowMatcher, &Column, &AtomicBool) -> PyResult<ArrayData> + Send + 'static,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, column, current) = (column.py(), Column::read(column)?, self.current());
        let is_chunked = column.is_chunked;
        let mapped = interruptibly(py, move |stop| map(&current, &column, stop))?;
        write::column(py, mapped.data_type().clone(), vec![mapped], is_chunked)
    }

    /// An update that fails or is interrupted takes the working copy with it, and changes nothing.
    fn update(
        &self,
        patterns: &Bound<'_, PyAny>,
        change: fn(&Index, &Patterns, &mut usize) -> bloomgrep::Result<usize>,
    ) -> PyResult<usize> {
        let (py, patterns) = (patterns.py(), Patterns::read(patterns)?);
        let mut slot =
            (self.working_copy.lock_py_attached(py)).unwrap_or_else(PoisonError::into_inner);
        let (copy, current) = (slot.take(), self.snapshot());
        let (copy, count, next_index) = interruptibly(py, move |_| {
            let copy = match copy.filter(WorkingCopy::is_usable) {
                Some(copy) => copy,
                None => WorkingCopy::of(current.matcher.matcher())?,
            };
            let mut next_index = current.next_index;
            let count = change(&copy.index, &patterns, &mut next_index).map_err(exception)?;
            Ok((copy, count, next_index))
        })?;
        let updated = Current::of(copy.index.matcher(), next_index);
        *self.current.lock().unwrap_or_else(PoisonError::into_inner) = updated;
        *slot = Some(copy);
        Ok(count)
    }
}

#[pymethods]
impl Matcher {
    #[new]
    #[pyo3(signature = (patterns, ignore_case=false, boundary=None, *, syntax=None, indicators=false, normalize=None, labels=None))]
    fn new(
        patterns: &Bound<'_, PyAny>,
        ignore_case: bool,
        boundary: Option<&str>,
        syntax: Option<&str>,
        indicators: bool,
        normalize: Option<&Bound<'_, PyAny>>,
        labels: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let syntax = options::syntax_or_indicators(syntax, indicators)?;
        let mut builder = builder(ignore_case, boundary, normalize)?.syntax(syntax);
        let (py, patterns) = (patterns.py(), Patterns::read(patterns)?);
        let labels = labels
            .map(|labels| Patterns::read_one_each(labels, "labels"))
            .transpose()?;
        check_one_each(
            "labels",
            labels.as_ref().map_or(patterns.len(), Patterns::len),
            patterns.len(),
        )?;
        // As in `re`, a pattern of bytes is about bytes.
        if syntax != Syntax::Fixed && patterns.is_binary() {
            builder = builder.utf8(false).case(if ignore_case {
                Case::IgnoreAscii
            } else {
                Case::Sensitive
            });
        }
        let notes = Notes::new();
        let tell = notes.teller();
        let matcher = interruptibly(py, move |stop| {
            let lists = (rows_of(&patterns), labels.as_ref().map(rows_of));
            let matcher = build_from_rows(&builder, lists, stop, &tell).map_err(exception)?;
            Ok(Self::of(matcher, patterns.len()))
        })?;
        notes.warn(py, 1).map(|()| matcher)
    }

    /// Builds from a list file, read as the programs read it. A pattern's index is its line, from 0.
    #[staticmethod]
    #[pyo3(signature = (path, ignore_case=false, boundary=None, *, normalize=None, **list_options))]
    #[pyo3(
        text_signature = "(path, ignore_case=False, boundary=None, *, syntax=None, \
        indicators=False, normalize=None, pattern_format=None, \
        pattern_column=None, label_column=None, pattern_encoding=None, trim=False)"
    )]
    fn from_file(
        py: Python<'_>,
        path: PathBuf,
        ignore_case: bool,
        boundary: Option<&str>,
        normalize: Option<&Bound<'_, PyAny>>,
        list_options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let (builder, notes) = (builder(ignore_case, boundary, normalize)?, Notes::new());
        let file = ListFile::new(path, list_options, &notes)?;
        let matcher = interruptibly(py, move |_| {
            (file.open().and_then(|list| builder.build_list(&list))).map_err(exception)
        })?;
        notes.warn(py, 1)?;
        Ok(Self::of(matcher, 0))
    }

    /// Maps and checks a file from `save` or `bloomkit index build`.
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        interruptibly(py, move |_| Ok(Self::of(storage::load(&path)?, 0)))
    }

    /// Writes an index file, replacing any that is there in one step.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.current().matcher().save(path))
            .map_err(exception)
    }

    /// Whether any pattern occurs in `text`.
    fn is_match(&self, text: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.search_text(text, |matcher, text, _| matcher.is_match(text.bytes()))
    }

    /// The leftmost-longest matches, or every one, as (pattern_index, start, end).
    ///
    /// Offsets count code points in a str, and bytes in bytes.
    #[pyo3(signature = (text, overlapping=false))]
    fn find_all<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        overlapping: bool,
    ) -> PyResult<Bound<'py, PyList>> {
        let found = self.search_text(text, move |matcher, text, stop| {
            let (bytes, mut points) = (text.bytes(), CodePoints::default());
            let matches = match overlapping {
                true => matcher.find_overlapping_iter(bytes),
                false => matcher.find_iter(bytes),
            };
            let wanted = matches.take_while(|_| !stop.load(Ordering::Relaxed));
            let placed = wanted.filter_map(|found| {
                let range = match text.is_str() {
                    true => points.range(text.shape(), found.range())?,
                    false => found.range(),
                };
                Some((found.pattern(), range.start, range.end))
            });
            // Growing from nothing would cost a line with a few matches several allocations.
            placed.fold(Vec::new(), |mut all, found| {
                all.reserve(if all.is_empty() { 32 } else { 1 });
                all.push(found);
                all
            })
        })?;
        let mut parts = found.chunks(1 << 16);
        let list = PyList::new(text.py(), parts.next().unwrap_or_default())?;
        for part in parts {
            text.py().check_signals()?;
            part.iter().try_for_each(|found| list.append(found))?;
        }
        Ok(list)
    }

    /// Arrow booleans: whether each row of `column` has a match. Null stays null.
    fn contains<'py>(&self, column: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, column, current) = (column.py(), Column::read(column)?, self.current());
        let is_chunked = column.is_chunked;
        let chunks = interruptibly(py, move |stop| columns::contains(&current, &column, stop))?;
        write::column(py, DataType::Boolean, chunks, is_chunked)
    }

    /// How many matches `find_all` gives for a text, or Arrow integers of that for each row.
    fn count<'py>(&self, texts: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        if is_one_text(texts) {
            return self
                .search_text(texts, |matcher, text, _| {
                    columns::count_in(text.shape(), matcher.find_iter(text.bytes()), text.is_str())
                })?
                .into_bound_py_any(texts.py());
        }
        self.map_column(texts, columns::count)
    }

    /// A text, or each row of a column, with its leftmost-longest matches replaced.
    ///
    /// `replacements` is one string, or one for each pattern. By default they are the labels.
    #[pyo3(signature = (texts, replacements=None))]
    fn replace<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        replacements: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (Replacements(replacement), current) =
            (Replacements::new(replacements)?, self.snapshot());
        replacement
            .check(current.matcher.matcher())
            .map_err(exception)?;
        if let (Replacement::Each(each), patterns @ 1..) = (&*replacement, current.next_index) {
            check_one_each("replacements", each.len(), patterns)?;
        }
        if is_one_text(texts) {
            return self
                .search_text(texts, move |matcher, text, _| {
                    Replaced::new(matcher, text, &replacement)
                })??
                .into_python(texts.py());
        }
        self.map_column(texts, move |matcher, column, stop| {
            columns::replace(matcher, column, &replacement, stop)
        })
    }

    /// The different labels of the pattern that a match names, and of those equal to it.
    fn labels<'py>(
        &self,
        py: Python<'py>,
        pattern_index: usize,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let current = self.current();
        py.detach(|| current.labels(pattern_index))
            .iter()
            .map(|label| decoded(py, label))
            .collect()
    }

    /// An Arrow table of what `find_all` gives for each row: row, pattern, start, end.
    #[pyo3(signature = (column, overlapping=false))]
    fn matches<'py>(
        &self,
        column: &Bound<'py, PyAny>,
        overlapping: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, column, current) = (column.py(), Column::read(column)?, self.current());
        let table = interruptibly(py, move |stop| {
            columns::matches(&current, &column, overlapping, stop)
        })?;
        let named = columns::MATCH_COLUMNS.into_iter().zip(table);
        let arrays = named.map(|(name, values)| Ok((name, write::integers(values)?)));
        write::table(py, arrays.collect::<PyResult<_>>()?)
    }

    /// Adds patterns, numbered as if appended to those given so far. Returns how many were new.
    fn add(&self, patterns: &Bound<'_, PyAny>) -> PyResult<usize> {
        self.update(patterns, |index, patterns, next_index| {
            let used = bloomgrep::internal::next_index(index);
            let forgotten = next_index.saturating_sub(used);
            *next_index = used + forgotten + patterns.len();
            add_rows(
                index,
                iter::repeat_n(None, forgotten).chain(patterns.rows()),
            )
        })
    }

    /// Removes every copy of each pattern, and returns how many went. Others keep their indexes.
    fn remove(&self, patterns: &Bound<'_, PyAny>) -> PyResult<usize> {
        self.update(patterns, |index, patterns, _| {
            index.remove(patterns.rows().flatten())
        })
    }

    fn __len__(&self) -> usize {
        self.current().matcher().len()
    }

    fn __repr__(&self) -> String {
        format!("<bloomgrep.Matcher of {} patterns>", self.__len__())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Pickled)> {
        let current = self.snapshot();
        let bytes = py.detach(|| storage::to_bytes(current.matcher.matcher()))?;
        let restore = py.get_type::<Self>().getattr("_from_bytes")?;
        Ok((restore, (bytes, current.next_index)))
    }

    /// Pickles call this by name, so it has to stay as it is.
    #[staticmethod]
    fn _from_bytes(py: Python<'_>, bytes: PyBackedBytes, next_index: usize) -> PyResult<Self> {
        py.detach(|| Ok(Self::of(storage::from_bytes(&bytes)?, next_index)))
    }
}
