//! The keywords of a search of files.

use std::path::PathBuf;

use bloomgrep::{Also, MinPatterns, RecordOptions, Searcher, SearcherBuilder};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::exception;
use crate::options::{self, ListFile, Notes};
use crate::replace::Replacements;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Asked<'py> {
    pub memory: Option<u64>,
    ignore_case: bool,
    boundary: Option<String>,
    overlapping: bool,
    pub encoding: Option<String>,
    pub archives: bool,
    also: Bound<'py, PyAny>,
    normalize: Option<Bound<'py, PyAny>>,
    columns: Vec<String>,
    format: Option<String>,
    header: bool,
    delimiter: Option<char>,
    allowed: Option<PathBuf>,
    min_patterns: Option<Bound<'py, PyAny>>,
    max_per_pattern: Option<u64>,
    replacements: Option<Bound<'py, Replacements>>,
}

impl Asked<'_> {
    pub fn builder(
        &self,
        list_options: &Bound<'_, PyDict>,
        notes: &Notes,
    ) -> PyResult<SearcherBuilder> {
        let mut builder = Searcher::builder()
            .overlapping(self.overlapping)
            .case(options::case(self.ignore_case))
            .boundary(options::boundary(self.boundary.as_deref())?);
        for name in options::names(Some(&self.also))? {
            builder = builder.also(match name.as_str() {
                "wide" => Also::Wide,
                "base64" => Also::Base64,
                _ => {
                    return Err(PyValueError::new_err(format!(
                        "also takes 'wide' and 'base64', not '{name}'"
                    )));
                }
            });
        }
        if let Some(bytes) = self.memory {
            if bytes < Searcher::LEAST_MEMORY {
                let least = Searcher::LEAST_MEMORY >> 20;
                return Err(PyValueError::new_err(format!(
                    "memory must be at least {least}M, not {bytes} bytes"
                )));
            }
            builder = builder.memory(bytes);
        }
        if !self.columns.is_empty() || self.format.is_some() {
            let format = self
                .format
                .as_deref()
                .map(str::parse)
                .transpose()
                .map_err(|error| PyValueError::new_err(format!("format: {error}")))?;
            let records = self.columns.iter().fold(
                RecordOptions::new().header(self.header),
                RecordOptions::column,
            );
            let records = self
                .delimiter
                .map(|own| own.try_into().unwrap_or(0))
                .into_iter()
                .fold(records, RecordOptions::delimiter);
            builder = builder.records(format.into_iter().fold(records, RecordOptions::format));
        }
        if let Some(path) = &self.allowed {
            let keywords = PyDict::new(list_options.py());
            keywords.set_item("indicators", list_options.get_item("indicators")?)?;
            builder = builder.except(
                ListFile::new(path.clone(), Some(&keywords), notes)?
                    .open()
                    .map_err(exception)?,
            );
        }
        if let Some(least) = &self.min_patterns {
            builder = builder.min_patterns(if least.eq("all")? {
                MinPatterns::All
            } else {
                MinPatterns::Count(least.extract()?)
            });
        }
        builder = options::forms(self.normalize.as_ref())?
            .into_iter()
            .fold(builder, SearcherBuilder::normalize);
        builder = self
            .max_per_pattern
            .into_iter()
            .fold(builder, SearcherBuilder::max_per_pattern);
        Ok(self
            .replacements
            .iter()
            .map(|own| (*own.get().0).clone())
            .fold(builder, SearcherBuilder::replace))
    }
}
