//! `bloomkit net`, on captures and on interfaces in network namespaces.

mod captures;
#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;
#[cfg(target_os = "linux")]
mod live;
#[cfg(target_os = "linux")]
mod namespace;
mod running;
mod skip;

use std::fs;
use std::process::Command;

use common::Folder;

const BLOOMKIT: &str = env!("CARGO_BIN_EXE_bloomkit");
const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

struct Outcome {
    stdout: Vec<u8>,
    stderr: String,
    status: Option<i32>,
}

impl Outcome {
    fn objects(&self) -> Vec<serde_json::Value> {
        let lines = str::from_utf8(&self.stdout).unwrap().lines();
        (lines.map(|line| serde_json::from_str(line).unwrap())).collect()
    }

    #[track_caller]
    fn expect(self, status: i32, message: &str) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(message), "{}", self.stderr);
        self
    }
}

impl Folder {
    /// Has the example's `list`, and its capture as `in.pcap`.
    fn with_examples() -> Self {
        let folder = Self::new();
        for (name, example) in [("list", "signatures.txt"), ("in.pcap", "traffic.pcap")] {
            folder.write(
                name,
                fs::read(format!("{ROOT}/examples/{example}")).unwrap(),
            );
        }
        folder
    }

    fn net_command(&self, args: &str) -> Command {
        let args: Vec<_> = ["net"].into_iter().chain(args.split_whitespace()).collect();
        self.command(BLOOMKIT, &args)
    }

    fn net(&self, args: &str) -> Outcome {
        let output = self.net_command(args).output().unwrap();
        Outcome {
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
            status: output.status.code(),
        }
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

#[cfg(not(target_os = "linux"))]
#[test]
fn live() {
    skip::announce("interfaces can be opened only on Linux");
}
