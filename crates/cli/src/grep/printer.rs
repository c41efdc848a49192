//! Prints a search's events in GNU grep's format.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bloomgrep::{Error, Flow, Line, Sink, Summary};

use super::args::{Args, Listing, Output};
use crate::process::{Program, Status};

const BUFFER_SIZE: usize = 64 << 10;

pub struct Printer<'a> {
    program: &'a Program,
    out: BufWriter<File>,
    output: Output,
    file_names: bool,
    byte_offsets: bool,
    line_buffered: bool,
    /// The current input's name.
    name: Vec<u8>,
    /// A line of the current input was withheld because it is binary.
    binary_matched: bool,
    selected: bool,
    input_failed: bool,
    write_error: Option<io::Error>,
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program, args: &Args, out: File) -> Self {
        Self {
            program,
            line_buffered: out.is_terminal(),
            out: BufWriter::with_capacity(BUFFER_SIZE, out),
            output: args.output(),
            file_names: args.file_names.unwrap_or_else(|| args.walk.shows_names()),
            byte_offsets: args.byte_offsets,
            name: Vec::new(),
            binary_matched: false,
            selected: false,
            input_failed: false,
            write_error: None,
        }
    }

    /// Writes what is still buffered, and gives the exit status.
    pub fn finish(mut self) -> io::Result<Status> {
        self.write_error
            .take()
            .map_or_else(|| self.out.flush(), Err)?;
        Ok(match (self.selected, self.input_failed) {
            (true, _) if self.output == Output::Nothing => Status::Success,
            (_, true) => Status::Trouble,
            (true, false) => Status::Success,
            (false, false) => Status::NothingSelected,
        })
    }

    fn print_line(&mut self, line: &Line<'_>) -> io::Result<()> {
        if self.output == Output::Lines {
            return self.print_text(line.number(), line.offset(), line.text());
        }
        line.matches().try_for_each(|(_, range)| {
            let offset = line.offset() + range.start as u64;
            self.print_text(line.number(), offset, &line.text()[range])
        })
    }

    fn print_text(&mut self, number: Option<u64>, offset: u64, text: &[u8]) -> io::Result<()> {
        self.print_name_prefix()?;
        if let Some(number) = number {
            self.print_number_prefix(number)?;
        }
        if self.byte_offsets {
            self.print_number_prefix(offset)?;
        }
        self.out.write_all(text)?;
        self.end_line()
    }

    fn print_summary(&mut self, selected: u64) -> io::Result<()> {
        match self.output {
            Output::Count => {
                self.print_name_prefix()?;
                write!(self.out, "{selected}")?;
            }
            Output::Name(listing) if (selected > 0) == (listing == Listing::Matching) => {
                self.out.write_all(&self.name)?
            }
            _ => return Ok(()),
        }
        self.end_line()
    }

    fn print_name_prefix(&mut self) -> io::Result<()> {
        if self.file_names {
            self.out.write_all(&self.name)?;
            self.out.write_all(b":")?;
        }
        Ok(())
    }

    fn print_number_prefix(&mut self, number: u64) -> io::Result<()> {
        self.out
            .write_all(itoa::Buffer::new().format(number).as_bytes())?;
        self.out.write_all(b":")
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.out.write_all(b"\n")?;
        if self.line_buffered {
            self.out.flush()?;
        }
        Ok(())
    }

    /// Results go out before a message, so that the two stay in order in one file.
    fn report(&mut self, error: &Error) -> Flow {
        let flow = self.flush();
        self.input_failed = true;
        self.program.report(error);
        flow
    }

    fn after(&mut self, written: io::Result<()>) -> Flow {
        if let Err(error) = written {
            self.write_error.get_or_insert(error);
        }
        if self.write_error.is_some() {
            Flow::Stop
        } else {
            Flow::Continue
        }
    }
}

impl Sink for Printer<'_> {
    fn begin(&mut self, name: &Path) -> Flow {
        self.name.clear();
        self.name.extend_from_slice(name.as_os_str().as_bytes());
        Flow::Continue
    }

    fn line(&mut self, line: &Line<'_>) -> Flow {
        if line.is_binary() {
            self.binary_matched = true;
            return Flow::SkipInput;
        }
        let written = self.print_line(line);
        self.after(written)
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        self.selected |= summary.selected() > 0;
        if let Some(error) = summary.error() {
            self.report(error);
        }
        if std::mem::take(&mut self.binary_matched) {
            self.flush();
            self.program
                .say(Some(summary.name()), "binary file matches");
        }
        if self.output == Output::Nothing && self.selected {
            return Flow::Stop;
        }
        let written = self.print_summary(summary.selected());
        self.after(written)
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        self.report(error)
    }

    fn flush(&mut self) -> Flow {
        let written = self.out.flush();
        self.after(written)
    }
}
