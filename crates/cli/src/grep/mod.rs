//! The `bloomgrep` program.

mod args;
mod colors;
mod format;
mod identity;
mod json;
mod manual;
mod options;
mod parse;
mod printer;
mod setup;
mod values;

use std::io::{self, Write};
use std::process::ExitCode;

use bloomgrep::Syntax;

use crate::lists::Patterns;
use crate::process::{self, Failure, Program, Status};
use crate::progress::Progress;
use args::{Args, BinaryFiles, Color, Listing, Mode, Output};
use colors::Palette;
use format::Format;
use identity::Identities;
use printer::Printer;

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    process::die_on_closed_pipe();
    let mut arguments = std::env::args_os();
    let program = Program::new(arguments.next());
    let outcome = setup::read_args(&program, arguments).and_then(|args| match args.mode {
        Mode::Search => search(&program, args),
        Mode::Generate(document) => print(&manual::generate(document)),
        Mode::Help => print(&manual::help(&program.name)),
        Mode::Version => print(concat!("bloomgrep ", env!("CARGO_PKG_VERSION"))),
    });
    let status = outcome.unwrap_or_else(|failure| {
        program.fail(failure, &manual::usage(&program.name));
        Status::Trouble
    });
    ExitCode::from(status as u8)
}

fn search(program: &Program, mut args: Args) -> Result<Status, Failure> {
    let out = process::stdout().map_err(Failure::Write)?;
    setup::aim_at(&mut args, &out);
    let args = &args;
    let identities = Identities::new(args, &out);
    let decode = args.lists.corpus_decoder(program)?;
    let inputs = args
        .walk
        .inputs(args.lists.raw)?
        .inspect(|input| identities.note(input))
        .map(|input| {
            decode(input)
                .archives(args.archives)
                .may_be_mixed(args.binary_files == BinaryFiles::Text)
        });
    let stdin_list = |list: &_| matches!(list, Patterns::File(name) if name == "-");
    let reads_stdin = args.walk.reads_stdin() || args.lists.patterns.iter().any(stdin_list);
    let progress = Progress::start(args.progress, &out, reads_stdin);
    let list = args.lists.list(program)?;
    if list.syntax(args.lists.syntax.unwrap_or_default())? == Syntax::Hex {
        program.say(
            None,
            "a signature is matched within one line here (bloomkit scan has no lines)",
        );
    }
    let mut searcher = setup::searcher(args, list, args.lists.allowed(&args.except, program)?);
    progress.follow(&mut searcher);
    if !args.lists.raw && args.lists.syntax.is_none() {
        let program = program.clone();
        searcher
            .on_doubt(move |doubt, option| program.say(None, &format!("{doubt} (try {option})")));
    }
    if args.explain {
        let plan = searcher.explain(inputs)?;
        drop(progress);
        return print(&plan);
    }
    // GNU grep opens no file in this case, and prints no counts.
    let lists_others = args.output() == Output::Name(Listing::Others);
    if !lists_others && (args.max_count == Some(0) || searcher.selects_nothing()?) {
        return Ok(Status::NothingSelected);
    }

    let palette = match args.color {
        // To GNU grep, `-v` with no patterns is a plain search for the empty one.
        Color::Always => Palette::from_environment(program, args.invert && searcher.has_patterns()),
        _ => Palette::default(),
    };
    let mut printer = Printer::new(program, args, &identities, Format::new(args, out, palette));
    let searched = searcher.search(inputs, &mut printer);
    drop(progress);
    let printed = printer.finish();
    let stats = searched?;
    if args.stats {
        process::to_stderr(stats.to_string());
        if let Some(bytes) = process::peak_memory() {
            process::to_stderr(format!("peak memory bytes: {bytes}\n"));
        }
    }
    printed.map_err(Failure::Write)
}

fn print(text: &str) -> Result<Status, Failure> {
    writeln!(io::stdout(), "{}", text.trim_end()).map_err(Failure::Write)?;
    Ok(Status::Success)
}
