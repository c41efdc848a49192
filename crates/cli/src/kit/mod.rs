//! The `bloomkit` program. Each command has a module, with its arguments and a `run`.

mod index;
mod manual;
mod model;
mod net;
mod options;
mod rtl;
mod seq;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::locale;
use crate::output::is_dash;
use crate::process::{self, Failure, Program, Status, describe};

/// The tools that go with bloomgrep
#[derive(Parser)]
#[command(name = "bloomkit", version)]
struct Kit {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Save a list as an index for bloomgrep --index, and change it
    #[command(subcommand)]
    Index(index::Command),
    /// Select the sequencing reads that share a k-mer with a reference, or hold a pattern
    Seq(Box<seq::Command>),
    /// Inspect captures or live traffic for signatures
    Net(Box<net::Command>),
    /// Generate, simulate and synthesize a Verilog core that scans for signatures
    #[command(subcommand)]
    Rtl(rtl::Command),
    /// Predict how a filter will do, and choose its size
    #[command(subcommand)]
    Model(model::Command),
    /// Write the man pages and shell completions of this program
    Manual(manual::Command),
}

/// What every command is given.
struct Context {
    program: Program,
    /// The locale's character set is UTF-8.
    utf8: bool,
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    process::die_on_closed_pipe();
    let context = Context {
        program: Program::new(std::env::args_os().next()),
        utf8: locale::adopt(),
    };
    let outcome = match Kit::parse().command {
        Command::Index(command) => command.run(&context),
        Command::Seq(command) => command.run(&context),
        Command::Net(command) => command.run(&context),
        Command::Rtl(command) => command.run(&context),
        Command::Model(command) => command.run(),
        Command::Manual(command) => command.run(),
    };
    let status = outcome.unwrap_or_else(|failure| {
        let program = &context.program;
        program.fail(failure, &format!("Usage: {} COMMAND", program.name));
        Status::Trouble
    });
    ExitCode::from(status as u8)
}

/// Finds a mistyped name before a large list is read. Returns whether one input is `-`.
fn check_inputs(inputs: &[&Path]) -> Result<bool, Failure> {
    let (dashes, files): (Vec<&Path>, Vec<_>) =
        inputs.iter().copied().partition(|name| is_dash(name));
    if dashes.len() > 1 {
        let message = "standard input can be only one of the inputs";
        return Err(Failure::Invalid(message.into()));
    }
    for file in files {
        fs::metadata(file).map_err(|error| {
            Failure::Invalid(format!("{}: {}", file.display(), describe(&error)))
        })?;
    }
    Ok(!dashes.is_empty())
}

fn counted(count: u64, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(count))
}

fn grouped(count: u64) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}
