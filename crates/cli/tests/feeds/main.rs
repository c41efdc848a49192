//! Threat feeds, archives and other files as they really come, through both programs.

mod also;
mod archives;
#[path = "../common/mod.rs"]
mod common;
mod compression;
mod formats;
mod indicators;
mod system;

use common::{Folder, Outcome, shell};

fn folder(list: impl AsRef<[u8]>, log: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write("list", list);
    folder.write("log", log);
    folder
}

/// The numbers of the lines of `log` that `list` selects, and what was said.
fn selected(folder: &Folder, options: &str) -> (Vec<usize>, String) {
    let outcome = shell(folder, &format!("bloomgrep -n {options} -f list log"));
    let number = |line: &str| line.split(':').next().unwrap().parse().unwrap();
    (outcome.stdout.lines().map(number).collect(), outcome.stderr)
}
