//! `bloomkit manual`: man pages and shell completions, made from the commands' own help.

use std::fs;
use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Kit;
use crate::process::{Failure, Status, describe};

#[derive(Args)]
pub struct Command {
    /// The folder for the files, which is made if need be
    folder: PathBuf,
}

impl Command {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let write = || {
            fs::create_dir_all(&self.folder)?;
            for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
                clap_complete::generate_to(shell, &mut Kit::command(), "bloomkit", &self.folder)?;
            }
            clap_mangen::generate_to(Kit::command(), &self.folder)
        };
        let failed = |error| format!("{}: {}", self.folder.display(), describe(&error));
        write().map_err(|error| Failure::Invalid(failed(error)))?;
        Ok(Status::Success)
    }
}
