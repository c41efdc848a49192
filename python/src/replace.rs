//! What matches are replaced by, and replacing in one text.

use std::sync::Arc;

use bloomgrep::Replacement;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::error::exception;
use crate::patterns::Patterns;
use crate::text::{Escaped, Text};

/// Replacements that were read once, for many calls.
#[pyclass(frozen, module = "bloomgrep._native")]
pub struct Replacements(pub Arc<Replacement>);

#[pymethods]
impl Replacements {
    /// None stands for the labels.
    #[new]
    pub fn new(object: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        let Some(object) = object else {
            return Ok(Self(Arc::new(Replacement::Label)));
        };
        if let Ok(ready) = object.cast::<Self>() {
            return Ok(Self(ready.get().0.clone()));
        }
        Ok(Self(Arc::new(match Text::read(object, String::new) {
            Ok(text) => Replacement::Text(text.bytes().to_vec()),
            Err(_) => Replacement::Each(
                Patterns::read_one_each(object, "replacements")?
                    .rows()
                    .map(|row| row.unwrap_or_default().to_vec())
                    .collect(),
            ),
        })))
    }
}

pub enum Replaced {
    Str(Vec<u8>),
    Surrogates(Escaped),
    Bytes(Vec<u8>),
}

impl Replaced {
    pub fn new(
        matcher: &bloomgrep::Matcher,
        text: &Text,
        replacement: &Replacement,
    ) -> PyResult<Self> {
        let matches: Vec<_> = matcher.find_iter(text.bytes()).collect();
        let splice = |bytes: &[u8]| {
            let mut out = Vec::with_capacity(bytes.len());
            replacement
                .in_text(matcher, bytes, matches.iter().copied(), &mut out)
                .map(|()| out)
                .map_err(exception)
        };
        let bytes = splice(text.bytes())?;
        Ok(match text {
            Text::Str(_) => Self::Str(bytes),
            Text::Surrogates(own) => Self::Surrogates(Escaped {
                bytes,
                shape: splice(&own.shape)?,
            }),
            Text::Bytes(_) => Self::Bytes(bytes),
        })
    }

    pub fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::Str(bytes) => crate::text::decoded(py, &bytes),
            Self::Surrogates(own) => own.into_str(py),
            Self::Bytes(bytes) => Ok(PyBytes::new(py, &bytes).into_any()),
        }
    }
}
