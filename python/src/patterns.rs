//! Patterns given as Python objects.

use pyo3::exceptions::{PyImportError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::arrow::Column;
use crate::text::{Text, is_one_text};

pub enum Patterns {
    Column(Column),
    /// An iterable can be read only once, so its items are packed together.
    Packed {
        bytes: Vec<u8>,
        lens: Vec<u32>,
        has_str: bool,
    },
}

/// In place of a length.
const NULL: u32 = u32::MAX;

/// pandas has NaN and NA for None.
fn is_missing(item: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(item.is_none()
        || item.extract().is_ok_and(f64::is_nan)
        || item.get_type().name()? == "NAType")
}

impl Patterns {
    pub fn read(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let py = object.py();
        if is_one_text(object) {
            return Err(PyTypeError::new_err(
                "patterns must be an iterable of strings, not one string: put it in a list",
            ));
        }
        if object.is_instance(&py.import("os")?.getattr("PathLike")?)? {
            return Err(PyTypeError::new_err(
                "patterns must be an iterable of strings, not a path: use Matcher.from_file",
            ));
        }
        if object.is_instance(&py.import("io")?.getattr("IOBase")?)? {
            let note = "each line of an open file keeps its line end, which is then part of the \
                        pattern: strip the lines, or use Matcher.from_file";
            py.import("warnings")?.call_method1("warn", (note,))?;
        }
        // Before version 16, a chunked array of pyarrow offers no stream.
        if Column::is_offered_by(object)? || object.hasattr("num_chunks")? {
            match Column::read(object) {
                // pandas needs pyarrow to give a column.
                Err(error) if error.is_instance_of::<PyImportError>(py) => {}
                column => return column.map(Self::Column),
            }
        }
        let (mut bytes, mut lens, mut has_str) = (Vec::new(), Vec::new(), false);
        for (index, item) in object.try_iter()?.enumerate() {
            if index % 65536 == 65535 {
                // An iterator written in C never gives other threads a turn.
                py.detach(|| ());
                py.check_signals()?;
            }
            let item = item?;
            let text = match Text::read(&item, || format!("the pattern at index {index}")) {
                Err(_) if is_missing(&item)? => {
                    lens.push(NULL);
                    continue;
                }
                text => text?,
            };
            // What is cut here is still too long for the engine, which says so.
            let len = text.bytes().len().min(NULL as usize - 1);
            bytes.extend_from_slice(&text.bytes()[..len]);
            lens.push(len as u32);
            has_str |= text.is_str();
        }
        Ok(Self::Packed {
            bytes,
            lens,
            has_str,
        })
    }

    /// Texts that go with the patterns by their order.
    pub fn read_one_each(object: &Bound<'_, PyAny>, what: &str) -> PyResult<Self> {
        if object.hasattr("keys")? && !object.hasattr("dtype")? {
            return Err(PyValueError::new_err(format!(
                "{what} go by the patterns' order: pass the values of a mapping, and not the mapping"
            )));
        }
        Self::read(object).map_err(
            |error| match error.is_instance_of::<PyTypeError>(object.py()) {
                true => {
                    PyTypeError::new_err(format!("{what} must be strings, one for each pattern"))
                }
                false => error,
            },
        )
    }

    /// Whether there are patterns, and none is a `str`.
    pub fn is_binary(&self) -> bool {
        match self {
            Self::Column(column) => !column.is_text,
            Self::Packed { bytes, has_str, .. } => !has_str && !bytes.is_empty(),
        }
    }

    /// The number of rows, nulls included.
    pub fn len(&self) -> usize {
        match self {
            Self::Column(column) => column.len(),
            Self::Packed { lens, .. } => lens.len(),
        }
    }

    pub fn rows(&self) -> Box<dyn Iterator<Item = Option<&[u8]>> + Send + '_> {
        match self {
            Self::Column(column) => Box::new(column.rows()),
            Self::Packed { bytes, lens, .. } => {
                let mut rest = &bytes[..];
                Box::new(lens.iter().map(move |&len| match len {
                    NULL => None,
                    _ => rest.split_off(..len as usize),
                }))
            }
        }
    }
}
