//! `bloomkit scan`: every start of a match in files that are read as bytes.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bloomgrep::internal::{ScanSink, Scanner};
use bloomgrep::{Case, Error, Flow, ListFormat, Matcher, Pattern, Report, Syntax};
use clap::Args;

use super::cells::cell;
use super::context::Context;
use super::options::{ListArgs, ResourceArgs, SourceArgs, SyntaxArgs};
use crate::json;
use crate::lists::{ListOptions, also_named};
use crate::process::{self, Failure, Program, Status};
use crate::walk::{self, Directories, WalkOptions};

pub const NOTES: &str = "\
Each start of a match is printed as PATH, OFFSET, ID and NAME, with tabs between them. NAME is the
label, or else the pattern. A match of a pattern with no bound on its length, such as one with * in
it, is sure to be found only if it spans at most 1 MiB.";

#[derive(Args)]
#[command(mut_arg("indicators", |refused| refused.hide(true)))]
pub struct Command {
    /// Files, devices and directories; - is standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<OsString>,
    /// Read patterns from LIST
    #[arg(short, long = "file", value_name = "LIST", required_unless_present_any = ["texts", "index"])]
    files: Vec<OsString>,
    #[command(flatten)]
    sources: SourceArgs,
    /// Let ASCII letters match in either case
    #[arg(short, long)]
    ignore_case: bool,
    /// Decompress files, and search the members of zip and tar files
    #[arg(long)]
    archives: bool,
    /// Also find each pattern as UTF-16LE, or inside base64
    #[arg(long, value_name = "FORMS", value_delimiter = ',', value_parser = ["wide", "base64"])]
    also: Vec<String>,
    /// Print only the names of files with a match
    #[arg(short = 'l', long, conflicts_with_all = ["json", "report"])]
    files_with_matches: bool,
    /// Print each result as JSON
    #[arg(long)]
    json: bool,
    /// List patterns in place of matches
    #[arg(long, value_name = "WHAT", value_parser = ["counts", "found", "missing"])]
    report: Option<String>,
    #[command(flatten)]
    syntax: SyntaxArgs,
    #[command(flatten)]
    lists: ListArgs,
    #[command(flatten)]
    resources: ResourceArgs,
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Status, Failure> {
        let resources = self.resources.resources();
        let mut lists = ListOptions {
            takes_regexes: true,
            memory: resources.memory,
            ..self.lists.options(self.sources.around(self.files), context)
        };
        // Hex stays as it was written, to be shown so.
        lists.syntax = (self.syntax.syntax())
            .or((lists.format == Some(ListFormat::Hex)).then_some(Syntax::Hex));
        let scanner = Scanner {
            builder: (resources.apply_to_matcher(Matcher::builder()))
                .syntax(lists.syntax.unwrap_or_default())
                .case(if self.ignore_case {
                    Case::IgnoreAscii
                } else {
                    Case::Sensitive
                }),
            report: self.report.as_deref().map(Report::named),
            also: self
                .also
                .iter()
                .filter_map(|name| also_named(name))
                .collect(),
        };
        let walk = WalkOptions {
            operands: self.paths,
            directories: Directories::Recurse,
            ..WalkOptions::default()
        };
        let mut printer = Printer {
            program: &context.program,
            out: BufWriter::with_capacity(64 << 10, process::stdout().map_err(Failure::Write)?),
            names_only: self.files_with_matches,
            json: self.json,
            report: scanner.report,
            selected: false,
            input_failed: false,
            written: Ok(()),
        };
        let noted = lists.byte_decoder(&context.program)?;
        scanner.scan(
            &lists.list(&context.program)?,
            (walk.inputs(true)?).map(|input| noted(input).archives(self.archives)),
            &mut printer,
        )?;
        printer
            .written
            .and_then(|()| printer.out.flush())
            .and_then(|()| process::check_stdout())
            .map_err(Failure::Write)?;
        Ok(match (printer.input_failed, printer.selected) {
            (true, _) => Status::Trouble,
            (_, true) => Status::Success,
            _ => Status::NothingSelected,
        })
    }
}

struct Printer<'a> {
    program: &'a Program,
    out: BufWriter<File>,
    names_only: bool,
    json: bool,
    report: Option<Report>,
    selected: bool,
    input_failed: bool,
    written: io::Result<()>,
}

impl Printer<'_> {
    fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Flow {
        self.written = write(&mut self.out);
        if self.written.is_ok() {
            Flow::Continue
        } else {
            Flow::Stop
        }
    }
}

impl ScanSink for Printer<'_> {
    fn found(&mut self, name: &Path, offset: u64, pattern: &Pattern<'_>) -> Flow {
        let (name, names_only, is_json) = (name.as_os_str().as_bytes(), self.names_only, self.json);
        self.selected = true;
        let flow = self.write(|out| {
            if names_only {
                return cell(out, name, b"\n");
            } else if is_json {
                out.write_all(b"{")?;
                json::field(out, "path", name)?;
                json::number(out, ",\"offset\":", offset)?;
                out.write_all(b",")?;
                json::pattern_fields(out, pattern.id(), pattern.bytes(), pattern.label())?;
                return out.write_all(b"}\n");
            }
            cell(out, name, b"")?;
            json::number(out, "\t", offset)?;
            json::number(out, "\t", pattern.id())?;
            out.write_all(b"\t")?;
            cell(out, pattern.label().unwrap_or(pattern.bytes()), b"\n")
        });
        if names_only && flow == Flow::Continue {
            Flow::SkipInput
        } else {
            flow
        }
    }

    fn failed(&mut self, error: &Error) -> Flow {
        self.input_failed |= !walk::is_loop(error.cause());
        let flow = self.write(Write::flush);
        self.program.report(error);
        flow
    }

    fn pattern(&mut self, pattern: &Pattern<'_>, count: u64) -> Flow {
        let (is_json, report) = (self.json, self.report);
        self.selected |= count > 0 || report == Some(Report::Missing);
        self.write(|out| {
            if is_json {
                json::count(out, pattern, count)?;
                return out.write_all(b"\n");
            } else if report == Some(Report::Counts) {
                write!(out, "{count}\t")?;
            }
            cell(out, pattern.label().unwrap_or(pattern.bytes()), b"\n")
        })
    }
}
