//! The `bloomkit` program. Each command has a module, with its arguments and a `run`.

mod index;
mod model;
mod options;
mod seq;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::locale;
use crate::process::{self, Program, Status};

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
    /// Predict how a filter will do, and choose its size
    #[command(subcommand)]
    Model(model::Command),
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
        Command::Model(command) => command.run(),
    };
    let status = outcome.unwrap_or_else(|failure| {
        let program = &context.program;
        program.fail(failure, &format!("Usage: {} COMMAND", program.name));
        Status::Trouble
    });
    ExitCode::from(status as u8)
}
