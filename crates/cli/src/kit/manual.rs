//! `bloomkit manual`: man pages and shell completions, made from the commands' own help.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use clap_complete::Shell;

use crate::examples;
use crate::process::{Failure, Status, describe};

#[derive(Args)]
pub struct Command {
    /// The folder for the files, which is made if need be
    folder: PathBuf,
}

impl Command {
    /// `kit` describes the whole program.
    pub(super) fn run(self, kit: clap::Command) -> Result<Status, Failure> {
        let write = || {
            fs::create_dir_all(&self.folder)?;
            for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
                clap_complete::generate_to(shell, &mut kit.clone(), "bloomkit", &self.folder)?;
            }
            clap_mangen::generate_to(kit, &self.folder)?;
            examples::BLOOMKIT.iter().try_for_each(|(name, own)| {
                let page = self.folder.join(format!("bloomkit-{name}.1"));
                let mut page = File::options().append(true).open(page)?;
                page.write_all(examples::for_man_page(own).as_bytes())
            })
        };
        let failed = |error| format!("{}: {}", self.folder.display(), describe(&error));
        write().map_err(|error| Failure::Invalid(failed(error)))?;
        Ok(Status::Success)
    }
}
