//! `bloomkit seq`, against a naive search and seqkit.

mod bad_input;
mod cases;
#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;
mod dna;
mod large;
mod mismatches;
mod naive;
mod outputs;
mod seqkit;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::{Folder, Outcome, run};

const BLOOMKIT: &str = env!("CARGO_BIN_EXE_bloomkit");
const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

impl Folder {
    /// Has a copy of examples/, whose pairs 3, 11, 12, 26 and 37 are from the contaminant.
    fn with_examples() -> Self {
        let folder = Self::new();
        for (name, example) in [
            ("ref.fa", "contaminant.fa"),
            ("1.fq", "reads_1.fq"),
            ("2.fq", "reads_2.fq"),
        ] {
            folder.write(
                name,
                fs::read(format!("{ROOT}/examples/{example}")).unwrap(),
            );
        }
        folder
    }

    fn seq_command(&self, args: &str) -> Command {
        let args: Vec<_> = ["seq"].into_iter().chain(args.split_whitespace()).collect();
        self.command(BLOOMKIT, &args)
    }

    fn seq(&self, args: &str) -> Outcome {
        run(&mut self.seq_command(args))
    }

    /// Runs a script that must succeed, with `bloomkit` on its path, and returns what it prints.
    fn shell(&self, script: &str) -> String {
        let programs = Path::new(BLOOMKIT).parent().unwrap().display();
        let path = format!("{programs}:{}", std::env::var("PATH").unwrap());
        let output = (Command::new("bash").args(["-e", "-c", script]))
            .current_dir(&self.0)
            .env("PATH", path)
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{script}\n{stderr}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}
