//! The bytes of the output: prefixes, colours and separators in GNU grep's format.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bloomgrep::{Line, Pattern, Report};

use super::args::{Args, BinaryFiles};
use super::colors::{Palette, Style};
use super::json::Json;
use crate::locale;
use crate::progress::Results;

const BUFFER_SIZE: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

pub struct Format<'a> {
    args: &'a Args,
    out: BufWriter<Results>,
    palette: Palette,
    json: Json,
    file_names: bool,
    line_buffered: bool,
    checks_encoding: bool,
    /// The current input's name.
    name: Vec<u8>,
    /// The width that numbers are padded to.
    width: usize,
    /// Some text of the current input was left out because it is not valid in the locale.
    pub withheld: bool,
    /// The last header that was printed.
    header: Vec<u8>,
    /// The current input's header, with its number, offset and terminator, until it is printed.
    due_header: Option<(Vec<u8>, Option<u64>, u64, u8)>,
}

impl<'a> Format<'a> {
    pub fn new(args: &'a Args, out: File, palette: Palette) -> Self {
        Self {
            args,
            line_buffered: args.line_buffered || out.is_terminal(),
            out: BufWriter::with_capacity(BUFFER_SIZE, Results(out)),
            palette,
            json: Json::default(),
            file_names: args
                .file_names
                .unwrap_or_else(|| args.archives || args.walk.shows_names()),
            checks_encoding: args.lists.utf8
                && args.binary_files != BinaryFiles::Text
                && args.records.is_none(),
            name: Vec::new(),
            width: 0,
            withheld: false,
            header: Vec::new(),
            due_header: None,
        }
    }

    pub fn begin(&mut self, name: &Path, size: Option<u64>) {
        name.as_os_str().as_bytes().clone_into(&mut self.name);
        (self.withheld, self.due_header) = (false, None);
        if self.args.json {
            self.json.begin(&self.name);
        }
        if self.args.initial_tab {
            let largest = size.map_or(i64::MAX as u64, |size| {
                size + u64::from(self.args.line_numbers)
            });
            self.width = itoa::Buffer::new().format(largest).len();
        }
    }

    /// A header is printed if it differs from the last. Among named files, it waits for a record.
    pub fn header(&mut self, line: &Line<'_>) -> io::Result<()> {
        if line.text().trim_ascii_end() != self.header.trim_ascii_end() {
            self.due_header = Some((
                line.text().to_vec(),
                line.number(),
                line.offset(),
                line.terminator(),
            ));
        }
        if self.file_names {
            Ok(())
        } else {
            self.print_due_header()
        }
    }

    #[inline]
    fn print_due_header(&mut self) -> io::Result<()> {
        let Some((text, number, offset, terminator)) = self.due_header.take() else {
            return Ok(());
        };
        self.prefix(number, offset, Role::Selected, &text)?;
        self.out.write_all(&text)?;
        self.header = text;
        self.end_line(terminator)
    }

    pub fn text(&mut self, text: &[u8]) -> io::Result<()> {
        self.out.write_all(text)?;
        if self.line_buffered {
            self.out.flush()
        } else {
            Ok(())
        }
    }

    pub fn line(&mut self, line: &Line<'_>, role: Role) -> io::Result<()> {
        if self.due_header.is_some() {
            self.print_due_header()?;
        }
        let text = line.text();
        if self.withholds(line, text) {
            return Ok(());
        }
        self.prefix(line.number(), line.offset(), role, text)?;
        let styles = match role {
            Role::Selected => &self.palette.selected,
            Role::Context => &self.palette.context,
        };
        let mut written = 0;
        if !styles.matches.is_plain() && self.shows_matches_in(role) {
            for (_, range) in line.matches() {
                self.out.write_all(&styles.text.start)?;
                self.out.write_all(&text[written..range.start])?;
                written = range.end;
                styles.matches.write(&mut self.out, &text[range])?;
            }
        }
        if !styles.text.is_plain() {
            // A colour that erases after a CR would wipe the line.
            let rest = text[written..]
                .strip_suffix(b"\r")
                .unwrap_or(&text[written..]);
            if !rest.is_empty() {
                styles.text.write(&mut self.out, rest)?;
                written += rest.len();
            }
        }
        self.out.write_all(&text[written..])?;
        self.end_line(line.terminator())
    }

    /// Each match on a line of its own.
    pub fn matches(&mut self, line: &Line<'_>, role: Role) -> io::Result<()> {
        if !self.shows_matches_in(role) {
            return Ok(());
        }
        for (_, range) in line.matches() {
            let shown = self
                .args
                .excerpt
                .map_or(range.clone(), |bytes| line.excerpt(range.clone(), bytes));
            let offset = line.offset() + shown.start as u64;
            let text = &line.text()[shown.clone()];
            if self.withholds(line, text) {
                break;
            }
            self.prefix(line.number(), offset, role, text)?;
            let styles = match role {
                Role::Selected => &self.palette.selected,
                Role::Context => &self.palette.context,
            };
            if styles.matches.is_plain() {
                self.out.write_all(text)?;
            } else {
                self.out.write_all(&line.text()[shown.start..range.start])?;
                styles
                    .matches
                    .write(&mut self.out, &line.text()[range.clone()])?;
                self.out.write_all(&line.text()[range.end..shown.end])?;
            }
            self.end_line(self.args.terminator())?;
        }
        Ok(())
    }

    /// Each match as a JSON object.
    pub fn json(&mut self, line: &Line<'_>) -> io::Result<()> {
        let mut text = line.text();
        if !self.args.lists.raw && !self.args.null_data {
            text = text.strip_suffix(b"\r").unwrap_or(text);
        }
        self.json
            .matches(&mut self.out, line, text, self.args.excerpt)?;
        if self.line_buffered {
            self.out.flush()?;
        }
        Ok(())
    }

    /// A row of a report.
    pub fn pattern(&mut self, pattern: &Pattern<'_>, count: u64) -> io::Result<()> {
        if self.args.json {
            crate::json::count(&mut self.out, pattern, count)?;
            return self.end_line(b'\n');
        }
        if self.args.report == Some(Report::Counts) {
            self.out
                .write_all(itoa::Buffer::new().format(count).as_bytes())?;
            self.out.write_all(b"\t")?;
        }
        self.out.write_all(pattern.bytes())?;
        self.end_line(self.args.terminator())
    }

    pub fn group_separator(&mut self) -> io::Result<()> {
        let Some(separator) = &self.args.group_separator else {
            return Ok(());
        };
        self.palette
            .separator
            .write(&mut self.out, separator.as_bytes())?;
        self.out.write_all(b"\n")
    }

    pub fn count(&mut self, count: u64) -> io::Result<()> {
        self.name_prefix(b":")?;
        write!(self.out, "{count}")?;
        self.end_line(b'\n')
    }

    pub fn name(&mut self) -> io::Result<()> {
        self.palette.name.write(&mut self.out, &self.name)?;
        self.end_line(if self.args.null_after_name { 0 } else { b'\n' })
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    #[inline]
    fn withholds(&mut self, line: &Line<'_>, text: &[u8]) -> bool {
        let invalid = self.checks_encoding && !line.is_ascii() && !locale::is_utf8(text);
        self.withheld |= invalid;
        invalid
    }

    /// Under `-v` the lines with matches are the context.
    fn shows_matches_in(&self, role: Role) -> bool {
        (role == Role::Selected) != self.args.invert
    }

    #[inline]
    fn prefix(
        &mut self,
        number: Option<u64>,
        offset: u64,
        role: Role,
        text: &[u8],
    ) -> io::Result<()> {
        let offset = self.args.byte_offsets.then_some(offset);
        if !self.file_names && number.is_none() && offset.is_none() {
            return Ok(());
        }
        let mark = if role == Role::Selected { b":" } else { b"-" };
        self.name_prefix(mark)?;
        for (value, style) in [
            (number, &self.palette.number),
            (offset, &self.palette.offset),
        ] {
            if let Some(value) = value {
                write_number(&mut self.out, value, self.width, style)?;
                self.palette.separator.write(&mut self.out, mark)?;
            }
        }
        if self.args.initial_tab && !text.is_empty() {
            self.out.write_all(b"\t")?;
        }
        Ok(())
    }

    fn name_prefix(&mut self, mark: &[u8; 1]) -> io::Result<()> {
        if !self.file_names {
            return Ok(());
        }
        self.palette.name.write(&mut self.out, &self.name)?;
        match self.args.null_after_name {
            true => self.out.write_all(b"\0"),
            false => self.palette.separator.write(&mut self.out, mark),
        }
    }

    #[inline]
    fn end_line(&mut self, terminator: u8) -> io::Result<()> {
        self.out.write_all(&[terminator])?;
        if self.line_buffered {
            self.out.flush()?;
        }
        Ok(())
    }
}

fn write_number(out: &mut impl Write, value: u64, width: usize, style: &Style) -> io::Result<()> {
    match width {
        0 => style.write(out, itoa::Buffer::new().format(value).as_bytes()),
        _ => style.write(out, format!("{value:width$}").as_bytes()),
    }
}
