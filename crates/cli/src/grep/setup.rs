//! From the command line to checked [`Args`], and from those to a searcher.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::IsTerminal;
use std::path::Path;

use bloomgrep::{Detail, PatternList, RecordOptions, Searcher, SearcherBuilder, Syntax};

use super::args::{Args, BinaryFiles, Color, Listing, Mode, Output};
use super::identity;
use super::parse::parse;
use crate::lists::Patterns;
use crate::locale;
use crate::process::{Failure, Program};

pub fn read_args(
    program: &Program,
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<Args, Failure> {
    let mut args = Args {
        group_separator: Some("--".into()),
        progress: "auto",
        ..Args::default()
    };
    args.lists.raw = matches!(&*program.name, "grep" | "fgrep" | "egrep");
    args.lists.syntax = (program.name == "egrep").then_some(Syntax::Extended);
    args.lists.takes_regexes = true;
    args.lists.utf8 = locale::adopt();
    let parsed = parse(&mut args, arguments);
    for warning in &args.warnings {
        program.say(None, &format!("warning: {warning}"));
    }
    parsed?;
    if args.mode == Mode::Search {
        check_reports(&args)?;
        check_records(&args)?;
    }
    if let Some(records) = args.records.take() {
        let records = records.header(!args.no_header).trim(args.lists.trim);
        args.records = Some(
            args.matching
                .delimiter
                .take()
                .into_iter()
                .fold(records, RecordOptions::delimiter),
        );
        args.lists.skips_blank_lines = true;
    }
    args.matching.check(&args.lists)?;
    if args.archives && args.lists.raw {
        return Err(Failure::Invalid(
            "--archives cannot be used with --raw, or by a program named grep".into(),
        ));
    }
    if args.lists.patterns.is_empty() && args.mode == Mode::Search {
        if args.walk.operands.is_empty() {
            return Err(Failure::Usage(None));
        }
        let text = args.walk.operands.remove(0);
        if !args.lists.raw && Path::new(&text).is_file() {
            let remark = "is a file, but its name is taken as the pattern \
                          (try -f to read it as a list; -e says that the name is meant)";
            program.say(Some(text.as_ref()), remark);
        }
        args.lists.patterns.push(Patterns::Text(text));
    }
    Ok(args)
}

fn check_reports(args: &Args) -> Result<(), Failure> {
    if !args.names_patterns() {
        return match args.overlapping && !args.only_matching && args.excerpt.is_none() {
            true => Err(Failure::Invalid("--overlapping needs -o or --json".into())),
            false => Ok(()),
        };
    }
    let is_report = args.report.is_some();
    let has_context = [args.before, args.after]
        .iter()
        .any(|side| side.or(args.around) > Some(0));
    let conflicts = [
        (args.invert, "-v"),
        (args.count, "-c"),
        (args.listing == Some(Listing::Matching), "-l"),
        (args.listing == Some(Listing::Others), "-L"),
        (has_context, "context (-A, -B or -C)"),
        (is_report && args.max_count.is_some(), "-m"),
    ];
    let ours = if is_report { "--report" } else { "--json" };
    match conflicts.iter().find(|(given, _)| *given) {
        Some((_, other)) => Err(Failure::Invalid(format!(
            "{ours} cannot be used with {other}"
        ))),
        None => Ok(()),
    }
}

fn check_records(args: &Args) -> Result<(), Failure> {
    if args.no_header && args.records.is_none() {
        return Err(Failure::Invalid(
            "--no-header needs --column or --format".into(),
        ));
    }
    let (replaces, has_records) = (args.replacement.is_some(), args.records.is_some());
    let has_prefixes = args.line_numbers
        || args.byte_offsets
        || args.file_names == Some(true)
        || args.before.or(args.after).or(args.around).is_some();
    let conflicts = [
        (
            replaces && (args.invert || args.output() != Output::Lines || has_prefixes),
            "--replace prints all the input, so it cannot be used with -v, context, prefixes or other kinds of output",
        ),
        (
            args.excerpt.is_some() && args.invert,
            "--excerpt cannot be used with -v",
        ),
        (
            has_records && args.matching.field.is_some(),
            "--field cannot be used with --column or --format; with those, -x matches a whole value",
        ),
    ];
    conflicts
        .iter()
        .find(|(applies, _)| *applies)
        .map_or(Ok(()), |(_, why)| Err(Failure::Invalid(why.to_string())))
}

/// Settles what depends on where standard output leads.
pub fn aim_at(args: &mut Args, out: &File) {
    if args.color == Color::Auto {
        let capable = out.is_terminal() && env::var_os("TERM").is_some_and(|name| name != "dumb");
        args.color = if capable { Color::Always } else { Color::Never };
    }
    // Only where grep is copied exactly: people also send output there to time a search.
    args.discarded = args.lists.raw
        && args.min_patterns.is_none()
        && !args.stats
        && args.max_count.is_none()
        && identity::is_null_device(out);
}

pub fn searcher(args: &Args, list: PatternList, except: Option<PatternList>) -> Searcher {
    // Presence would count the patterns of a whole file.
    let needs_one_line = args.output() == Output::Nothing && args.min_patterns.is_some();
    let detail = match args.output() {
        _ if needs_one_line => Detail::Count,
        Output::Nothing | Output::Name(_) => Detail::Presence,
        Output::Count => Detail::Count,
        Output::Matches | Output::Json => Detail::Matches,
        Output::Report(report) => Detail::Report(report),
        Output::Lines if args.color == Color::Always => Detail::Matches,
        Output::Lines => Detail::Lines,
    };
    let detects_binary = match args.binary_files {
        BinaryFiles::Binary => !args.names_patterns(),
        BinaryFiles::Text => false,
        BinaryFiles::WithoutMatch => true,
    };
    let lines = |side: Option<u64>| {
        usize::try_from(side.or(args.around).unwrap_or(0)).unwrap_or(usize::MAX)
    };
    let shows_no_lines = !matches!(args.output(), Output::Lines | Output::Count)
        && !args.invert
        && args.max_count.is_none()
        && args.before.or(args.after).or(args.around).is_none();
    let mut builder = args.resources.apply(Searcher::builder());
    builder = args
        .also
        .iter()
        .copied()
        .fold(builder, SearcherBuilder::also);
    builder = args
        .matching
        .forms
        .iter()
        .copied()
        .fold(builder, SearcherBuilder::normalize);
    builder = args
        .records
        .iter()
        .cloned()
        .fold(builder, SearcherBuilder::records);
    builder = except.into_iter().fold(builder, SearcherBuilder::except);
    builder = args
        .min_patterns
        .into_iter()
        .fold(builder, SearcherBuilder::min_patterns);
    builder = args
        .max_per_pattern
        .into_iter()
        .fold(builder, SearcherBuilder::max_per_pattern);
    builder = args
        .replacement
        .iter()
        .cloned()
        .fold(builder, SearcherBuilder::replace);
    builder
        .cut_zeros(shows_no_lines)
        .syntax(args.lists.syntax.unwrap_or_default())
        .case(args.matching.case(&args.lists))
        .boundary(args.matching.boundary(&args.lists))
        .invert(args.invert)
        .words_like_grep(!args.json)
        .overlapping(args.overlapping)
        .utf8(args.lists.utf8)
        .crlf(!args.lists.raw)
        .terminator(args.terminator())
        .context(lines(args.before), lines(args.after))
        .max_count(if needs_one_line {
            Some(1)
        } else {
            args.max_count
        })
        .detail(detail)
        .line_numbers(args.line_numbers || args.json)
        .line_stats(args.stats)
        .map_files(true)
        .detect_binary(detects_binary)
        .skip_binary(args.binary_files == BinaryFiles::WithoutMatch)
        .build(list)
}
