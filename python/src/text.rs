//! Python's strings as bytes, and byte offsets as Python's.

use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyString;

/// A `str` as UTF-8, or `bytes`.
pub enum Text {
    Str(PyBackedStr),
    /// A `str` with lone surrogates, which take three bytes each.
    Surrogates(PyBackedBytes),
    Bytes(PyBackedBytes),
}

impl Text {
    /// `name` says what the object is for, should it have the wrong type.
    pub fn read(object: &Bound<'_, PyAny>, name: impl Fn() -> String) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            return text.clone().try_into().map(Self::Str).or_else(|_| {
                let encoded = text.call_method1("encode", ("utf-8", "surrogatepass"))?;
                Ok(Self::Surrogates(encoded.extract()?))
            });
        }
        object.extract().map(Self::Bytes).or_else(|_| {
            let (name, kind) = (name(), object.get_type().name()?);
            Err(PyTypeError::new_err(format!(
                "{name} must be str or bytes, not {kind}"
            )))
        })
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Str(text) => text.as_bytes(),
            Self::Surrogates(bytes) | Self::Bytes(bytes) => bytes,
        }
    }

    pub fn is_str(&self) -> bool {
        !matches!(self, Self::Bytes(_))
    }
}

/// Turns the byte ranges of one UTF-8 text, in order of start, into ranges of code points.
#[derive(Default)]
pub struct CodePoints {
    bytes: usize,
    points: usize,
}

impl CodePoints {
    /// Part of a character counts as all of it. `None` for an empty range inside one.
    pub fn range(&mut self, text: &[u8], range: Range<usize>) -> Option<Range<usize>> {
        let continues = |byte: &u8| byte & 0xc0 == 0x80;
        let count = |bytes: &[u8]| bytes.iter().filter(|byte| !continues(byte)).count();
        self.points += count(&text[self.bytes..range.start]);
        self.bytes = range.start;
        let is_inside = text.get(range.start).is_some_and(continues);
        if is_inside && range.is_empty() {
            return None;
        }
        Some(self.points.saturating_sub(is_inside.into())..self.points + count(&text[range]))
    }
}
