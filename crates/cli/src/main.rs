//! `bloomgrep`: `grep -F` for millions of patterns.

mod args;
mod options;
mod printer;
mod process;

use std::io::{self, Write};
use std::process::ExitCode;

use args::{ArgError, Args, Mode};
use printer::Printer;
use process::{Program, Status};

enum Failure {
    Args(ArgError),
    Search(bloomgrep::Error),
    Write(io::Error),
}

fn main() -> ExitCode {
    process::die_on_closed_pipe();
    let mut arguments = std::env::args_os();
    let program = Program::new(arguments.next());
    let outcome = Args::parse(arguments)
        .map_err(Failure::Args)
        .and_then(|args| run(&program, &args));
    let status = outcome.unwrap_or_else(|failure| {
        report(&program, failure);
        Status::Trouble
    });
    ExitCode::from(status as u8)
}

fn run(program: &Program, args: &Args) -> Result<Status, Failure> {
    match args.mode {
        Mode::Help => return print(&options::help(&program.name)),
        Mode::Version => return print(concat!("bloomgrep ", env!("CARGO_PKG_VERSION"))),
        Mode::Search => {}
    }
    let searcher = args.searcher().map_err(Failure::Search)?;
    if args.explain {
        return print(&searcher.explain(args.inputs()).map_err(Failure::Search)?);
    }
    // GNU grep opens no file in this case, and prints no counts.
    if searcher.selects_nothing().map_err(Failure::Search)? {
        return Ok(Status::NothingSelected);
    }

    let mut printer = Printer::new(program, args, process::stdout().map_err(Failure::Write)?);
    let searched = searcher.search(args.inputs(), &mut printer);
    let printed = printer.finish();
    let stats = searched.map_err(Failure::Search)?;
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

fn report(program: &Program, failure: Failure) {
    match failure {
        Failure::Args(ArgError::Usage(message)) => {
            if let Some(message) = message {
                program.say(None, &message);
            }
            let (name, usage) = (&program.name, options::usage(&program.name));
            process::to_stderr(format!(
                "{usage}\nTry '{name} --help' for more information.\n"
            ));
        }
        Failure::Args(ArgError::Invalid(message)) => program.say(None, &message),
        Failure::Search(error) => program.report(&error),
        Failure::Write(error) => {
            program.say(None, &format!("write error: {}", process::describe(&error)));
        }
    }
}
