//! Keyword arguments that say what matches, and how a list file is read.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use bloomgrep::{
    Boundary, Case, Column, Input, ListFormat, ListOptions, Normalize, NoteKind, PatternList,
    Syntax,
};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub fn case(ignore_case: bool) -> Case {
    match ignore_case {
        true => Case::IgnoreUnicode,
        false => Case::Sensitive,
    }
}

pub fn boundary(name: Option<&str>) -> PyResult<Boundary> {
    match name {
        None => Ok(Boundary::None),
        Some("word") => Ok(Boundary::UnicodeWord),
        Some("token") => Ok(Boundary::Token),
        Some("line") => Ok(Boundary::Line),
        Some("indicator") => Ok(Boundary::Indicator),
        Some(other) => Err(PyValueError::new_err(format!(
            "boundary must be None, 'word', 'token', 'line' or 'indicator', not '{other}'"
        ))),
    }
}

/// Names in an iterable, or in one string with commas.
pub fn names(object: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<String>> {
    match object.map(|object| (object, object.extract::<String>())) {
        None => Ok(Vec::new()),
        Some((_, Ok(names))) => Ok(names.split(',').map(String::from).collect()),
        Some((names, _)) => names.try_iter()?.map(|name| name?.extract()).collect(),
    }
}

pub fn forms(object: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<Normalize>> {
    names(object)?
        .iter()
        .map(|name| {
            name.parse()
                .map_err(|error| PyValueError::new_err(format!("normalize: {error}")))
        })
        .collect()
}

pub fn syntax(name: Option<&str>) -> PyResult<Syntax> {
    match name {
        None | Some("fixed") => Ok(Syntax::Fixed),
        Some("regex") => Ok(Syntax::Perl),
        Some("extended") => Ok(Syntax::Extended),
        Some("basic") => Ok(Syntax::Basic),
        Some("glob") => Ok(Syntax::Glob),
        Some("hex") => Ok(Syntax::Hex),
        Some(other) => Err(PyValueError::new_err(format!(
            "syntax must be None, 'fixed', 'regex', 'extended', 'basic', 'glob' or 'hex', not '{other}'"
        ))),
    }
}

pub fn syntax_or_indicators(name: Option<&str>, indicators: bool) -> PyResult<Syntax> {
    match (name, indicators) {
        (_, false) => syntax(name),
        (None, true) => Ok(Syntax::Indicators),
        (Some(_), true) => Err(PyValueError::new_err(
            "indicators=True cannot be used with a syntax",
        )),
    }
}

fn format(name: &str) -> PyResult<ListFormat> {
    ListFormat::named(name).ok_or_else(|| {
        let names = ListFormat::NAMES.join("', '");
        PyValueError::new_err(format!(
            "pattern_format must be one of '{names}', not '{name}'"
        ))
    })
}

fn column(option: &str, value: &Bound<'_, PyAny>) -> PyResult<Column> {
    match (value.extract(), value.extract()) {
        (Ok(name), _) => Ok(Column::Name(name)),
        (_, Ok(number @ 1..)) => Ok(Column::Number(number)),
        _ => Err(PyValueError::new_err(format!(
            "{option} must be a name or a number from 1, not {value}"
        ))),
    }
}

/// A list file that has not been opened yet.
pub struct ListFile {
    pub input: Input,
    options: ListOptions,
}

impl ListFile {
    pub fn new(
        path: PathBuf,
        keywords: Option<&Bound<'_, PyDict>>,
        notes: &Notes,
    ) -> PyResult<Self> {
        let (mut input, mut options) = (notes.watch(Input::path(path)), ListOptions::new());
        let (mut is_table, mut has_column, mut indicators, mut syntax) =
            (None, false, false, None::<String>);
        for (name, value) in keywords.into_iter().flatten() {
            let name: &str = name.extract()?;
            match name {
                "pattern_column" | "label_column" | "pattern_encoding" | "pattern_format"
                | "syntax"
                    if value.is_none() => {}
                "syntax" => syntax = value.extract()?,
                "indicators" => indicators = value.extract()?,
                "pattern_format" => {
                    let format = format(value.extract()?)?;
                    is_table = Some(format.has_columns());
                    options = options.format(format);
                }
                "pattern_column" => {
                    (options, has_column) = (options.pattern_column(column(name, &value)?), true);
                }
                "label_column" => {
                    (options, has_column) = (options.label_column(column(name, &value)?), true);
                }
                "trim" => options = options.trim(value.extract()?),
                "pattern_encoding" => input = input.encoding(encoding(value.extract()?)?),
                _ => {
                    return Err(PyTypeError::new_err(format!(
                        "unexpected keyword argument '{name}'"
                    )));
                }
            }
        }
        if indicators || syntax.is_some() {
            options = options.syntax(syntax_or_indicators(syntax.as_deref(), indicators)?);
        }
        if has_column && !is_table.unwrap_or(indicators) {
            return Err(PyValueError::new_err(
                "a column needs pattern_format='csv' or 'tsv'",
            ));
        }
        Ok(Self { input, options })
    }

    pub fn open(self) -> bloomgrep::Result<PatternList> {
        let mut list = PatternList::new();
        list.add_list(self.input, &self.options)?;
        Ok(list)
    }
}

pub fn encoding(name: &str) -> PyResult<bloomgrep::Encoding> {
    name.parse().map_err(crate::error::exception)
}

/// The library's notes on files that look wrong, on their way to becoming warnings.
pub struct Notes(mpsc::Sender<String>, Receiver<String>);

impl Notes {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel();
        Self(sender, receiver)
    }

    pub fn watch(&self, input: Input) -> Input {
        let sender = self.0.clone();
        input.on_note(move |note| match note.kind() {
            NoteKind::Indicators => {}
            NoteKind::Archive => drop(sender.send(format!("{note} (search takes archives=True)"))),
            _ => drop(sender.send(note.to_string())),
        })
    }

    pub fn teller(&self) -> impl Fn(&str) + Send + Sync + use<> {
        let sender = self.0.clone();
        move |remark| drop(sender.send(remark.into()))
    }

    /// `stack_level` leads to the user's code, as in `warnings.warn`.
    pub fn warn(&self, py: Python<'_>, stack_level: u8) -> PyResult<()> {
        for note in self.1.try_iter() {
            py.import("warnings")?
                .call_method1("warn", (note, py.None(), stack_level))?;
        }
        Ok(())
    }
}
