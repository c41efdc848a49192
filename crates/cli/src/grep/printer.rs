//! Decides what a search's events print, say and mean for the exit status.

use std::io;
use std::path::Path;

use bloomgrep::{Error, Flow, Line, Note, Pattern, Report, Sink, Summary};

use super::args::{Args, BinaryFiles, Listing, Output};
use super::format::{Format, Role};
use super::identity::{Identities, Identity};
use crate::process::{self, Program, Status};
use crate::{lists, walk};

pub struct Printer<'a> {
    program: &'a Program,
    args: &'a Args,
    identities: &'a Identities,
    format: Format<'a>,
    output: Output,
    separates_groups: bool,
    /// Some input has had a group of lines.
    after_group: bool,
    current: Current,
    selected: bool,
    input_failed: bool,
    write_error: Option<io::Error>,
}

/// The input that is being printed.
#[derive(Default)]
struct Current {
    identity: Identity,
    /// Where a line must start to belong to the same group as the one before.
    group_end: Option<u64>,
    binary_matched: bool,
}

impl<'a> Printer<'a> {
    pub fn new(
        program: &'a Program,
        args: &'a Args,
        identities: &'a Identities,
        format: Format<'a>,
    ) -> Self {
        Self {
            program,
            args,
            identities,
            format,
            output: args.output(),
            separates_groups: args.before.or(args.after).or(args.around).is_some() && !args.json,
            after_group: false,
            current: Current::default(),
            selected: args.replacement.is_some(),
            input_failed: false,
            write_error: None,
        }
    }

    /// Writes what is still buffered, and gives the exit status.
    pub fn finish(mut self) -> io::Result<Status> {
        self.write_error
            .take()
            .map_or_else(|| self.format.flush(), Err)?;
        process::check_stdout()?;
        Ok(match (self.selected, self.input_failed) {
            // A file that was not read may hold what seems to be missing.
            (true, _) if self.args.quiet && self.args.report != Some(Report::Missing) => {
                Status::Success
            }
            (_, true) => Status::Trouble,
            (true, false) => Status::Success,
            (false, false) => Status::NothingSelected,
        })
    }

    fn print(&mut self, line: &Line<'_>, role: Role) -> io::Result<()> {
        if self.separates_groups {
            if self.after_group && self.current.group_end != Some(line.offset()) {
                self.format.group_separator()?;
            }
            self.after_group = true;
            self.current.group_end = Some(line.offset() + line.text().len() as u64 + 1);
        }
        match self.output {
            Output::Matches => self.format.matches(line, role),
            Output::Json => self.format.json(line),
            _ => self.format.line(line, role),
        }
    }

    /// Results go out before a message, so that the two stay in order in one file.
    fn say(&mut self, path: Option<&Path>, message: &str) {
        self.flush();
        self.program.say(path, message);
    }

    fn fail(&mut self, path: Option<&Path>, message: &str) {
        self.input_failed = true;
        if !self.args.no_messages {
            self.say(path, message);
        }
    }

    fn report(&mut self, error: &Error) {
        let advice = if error.is_of_mixed_file() {
            " (for a binary file, try -a or --raw)"
        } else {
            ""
        };
        self.fail(error.path(), &(process::describe(error.cause()) + advice));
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
        let identity = self.identities.next(Some(name));
        self.format.begin(name, identity.size);
        self.current = Current {
            identity,
            ..Current::default()
        };
        if self.current.identity.is_output {
            self.fail(Some(name), "input file is also the output");
            return Flow::SkipInput;
        }
        Flow::Continue
    }

    fn line(&mut self, line: &Line<'_>) -> Flow {
        if line.is_binary() {
            self.current.binary_matched = true;
            self.after_group = true;
            return Flow::SkipInput;
        }
        let written = self.print(line, Role::Selected);
        self.after(written)
    }

    fn context(&mut self, line: &Line<'_>) -> Flow {
        if line.is_binary() {
            return Flow::Continue;
        }
        let written = self.print(line, Role::Context);
        self.after(written)
    }

    fn header(&mut self, line: &Line<'_>) -> Flow {
        let written = if self.output == Output::Lines {
            self.format.header(line)
        } else {
            Ok(())
        };
        self.after(written)
    }

    fn malformed(&mut self, error: &Error) -> Flow {
        // `-s` is about files that cannot be read, and must not hide a lost record.
        self.say(error.path(), &error.cause().to_string());
        self.input_failed = true;
        self.after(Ok(()))
    }

    fn replaced(&mut self, text: &[u8]) -> Flow {
        let written = self.format.text(text);
        self.after(written)
    }

    fn note(&mut self, note: &Note) {
        if !self.args.lists.raw {
            self.say(
                None,
                &format!("{note}{}", lists::advice(note.kind(), "--encoding")),
            );
        }
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        let name = Some(summary.name());
        // A report's exit status comes from its rows.
        let found = summary.selected() > 0 && self.args.report.is_none();
        self.selected |= found;
        if self.args.quiet && found {
            return Flow::Stop;
        }
        if let Some(error) = summary.error() {
            self.report(error);
        }
        let withheld = self.current.binary_matched || self.format.withheld;
        if withheld && self.args.binary_files == BinaryFiles::Binary {
            self.say(name, "binary file matches");
        }
        let written = match self.output {
            Output::Count => self.format.count(summary.selected()),
            Output::Name(listing) if found == (listing == Listing::Matching) => self.format.name(),
            _ => Ok(()),
        };
        if let Some(stdin) = self.current.identity.stdin.take()
            && !matches!(self.output, Output::Name(_))
            && summary.error().is_none()
            && let Err(error) = stdin.leave(summary.limit_offset())
        {
            self.fail(name, &process::describe(&error));
        }
        self.after(written)
    }

    fn pattern(&mut self, pattern: &Pattern<'_>, count: u64) -> Flow {
        self.selected |= count > 0 || self.args.report == Some(Report::Missing);
        match (self.args.quiet, self.selected) {
            (true, true) => Flow::Stop,
            (true, false) => Flow::Continue,
            (false, _) => {
                let written = self.format.pattern(pattern, count);
                self.after(written)
            }
        }
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        self.identities.next(error.path());
        if !walk::is_loop(error.cause()) {
            self.report(error);
        } else if !self.args.no_messages {
            self.say(error.path(), &error.cause().to_string());
        }
        self.after(Ok(()))
    }

    fn flush(&mut self) -> Flow {
        let written = self.format.flush();
        self.after(written)
    }
}
