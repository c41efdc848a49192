//! Regexes, globs and signatures through both programs.

#[path = "../common/mod.rs"]
mod common;
mod differential;
mod lists;
mod scan;

use common::{BLOOMGREP, Folder, Outcome, run};

const BLOOMKIT: &str = env!("CARGO_BIN_EXE_bloomkit");

/// Runs `bloomgrep` in a UTF-8 locale.
fn grep(folder: &Folder, args: &[&str]) -> Outcome {
    use std::os::unix::process::CommandExt;
    run((folder.command(BLOOMGREP, args).arg0("bloomgrep")).env("LC_ALL", "C.UTF-8"))
}

fn kit(folder: &Folder, args: &[&str]) -> Outcome {
    run(folder.command(BLOOMKIT, args).env("LC_ALL", "C.UTF-8"))
}
