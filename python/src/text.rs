//! Python's strings as bytes, and byte offsets as Python's.

use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyByteArray, PyBytes, PyString};

/// A `str` as UTF-8, or `bytes`.
pub enum Text {
    Str(PyBackedStr),
    Surrogates(Escaped),
    Bytes(PyBackedBytes),
}

/// A `str` with lone surrogates. Those of `surrogateescape` are the bytes that they stand for, and
/// any other takes three.
pub struct Escaped {
    pub bytes: Vec<u8>,
    /// The same with `?` for each escaped byte, so that its characters can be counted.
    pub shape: Vec<u8>,
}

impl Escaped {
    fn new(mut passed: &[u8]) -> Self {
        let (mut bytes, mut shape) = (Vec::new(), Vec::new());
        loop {
            let (byte, shown);
            (byte, shown, passed) = match passed {
                [0xed, high @ (0xb2 | 0xb3), low, rest @ ..] => {
                    (high << 6 | low & 0x3f, b'?', rest)
                }
                [byte, rest @ ..] => (*byte, *byte, rest),
                [] => return Self { bytes, shape },
            };
            bytes.push(byte);
            shape.push(shown);
        }
    }

    pub fn into_str(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let mut passed = Vec::new();
        for (byte, shown) in self.bytes.into_iter().zip(self.shape) {
            if byte == shown {
                passed.push(byte)
            } else {
                passed.extend([0xed, 0xb0 | byte >> 6, 0x80 | byte & 0x3f])
            }
        }
        PyBytes::new(py, &passed).call_method1("decode", ("utf-8", "surrogatepass"))
    }
}

impl Text {
    /// `name` says what the object is for, should it have the wrong type.
    pub fn read(object: &Bound<'_, PyAny>, name: impl Fn() -> String) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            return text.clone().try_into().map(Self::Str).or_else(|_| {
                let encoded = text.call_method1("encode", ("utf-8", "surrogatepass"))?;
                Ok(Self::Surrogates(Escaped::new(encoded.extract()?)))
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
            Self::Surrogates(own) => &own.bytes,
            Self::Bytes(bytes) => bytes,
        }
    }

    /// What to count code points in.
    pub fn shape(&self) -> &[u8] {
        match self {
            Self::Surrogates(own) => &own.shape,
            _ => self.bytes(),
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

/// Bytes that are not UTF-8 are kept as `surrogateescape` keeps them.
pub fn decoded<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    PyBytes::new(py, bytes).call_method1("decode", ("utf-8", "surrogateescape"))
}

pub fn is_one_text(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
}
