//! The `bloomkit` program. Each command has a module, with its arguments and a `run`.

mod cells;
mod context;
mod counts;
mod index;
mod inputs;
mod manual;
mod model;
mod net;
mod options;
mod rtl;
mod scan;
mod seq;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::process::{self, Program, Status};
use crate::{examples, locale};
use context::Context;

/// The tools that go with bloomgrep
#[derive(Parser)]
#[command(
    name = "bloomkit",
    version,
    after_help = "For examples and options: bloomkit COMMAND --help"
)]
struct Kit {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Save a list as an index for bloomgrep --index, and change it
    #[command(subcommand)]
    Index(index::Command),
    /// Search files as bytes: disk images, memory dumps and trees of programs
    #[command(after_help = scan::NOTES)]
    Scan(Box<scan::Command>),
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

fn with_examples(kit: clap::Command) -> clap::Command {
    const LAYOUT: &str =
        "{about}\n\n{usage-heading} {usage}\n\n{before-help}{all-args}{after-help}";
    examples::BLOOMKIT.iter().fold(kit, |kit, (name, own)| {
        kit.mut_subcommand(name, |command| {
            (command.before_help(examples::for_help(own))).help_template(LAYOUT)
        })
    })
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    process::die_on_closed_pipe();
    let context = Context {
        program: Program::new(std::env::args_os().next()),
        utf8: locale::adopt(),
    };
    let parsed = Kit::from_arg_matches(&with_examples(Kit::command()).get_matches());
    let outcome = match parsed.unwrap_or_else(|error| error.exit()).command {
        Command::Index(command) => command.run(&context),
        Command::Scan(command) => command.run(&context),
        Command::Seq(command) => command.run(&context),
        Command::Net(command) => command.run(&context),
        Command::Rtl(command) => command.run(&context),
        Command::Model(command) => command.run(),
        Command::Manual(command) => command.run(Kit::command()),
    };
    let status = outcome.unwrap_or_else(|failure| {
        let program = &context.program;
        program.fail(failure, &format!("Usage: {} COMMAND", program.name));
        Status::Trouble
    });
    ExitCode::from(status as u8)
}
