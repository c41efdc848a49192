//! Runs programs in a folder of their own.

use std::fs;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const BLOOMGREP: &str = env!("CARGO_BIN_EXE_bloomgrep");

pub struct Folder(pub TempDir);

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
    pub status: Option<i32>,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Every program is called `grep`, so that messages can be compared.
    pub fn command(&self, program: &str, args: &[&str]) -> Command {
        let mut command = Command::new(program);
        command
            .arg0("grep")
            .args(args)
            .current_dir(&self.0)
            .stdin(Stdio::null());
        command.env("LC_ALL", "C");
        for name in ["POSIXLY_CORRECT", "GREP_COLOR", "GREP_COLORS", "LANGUAGE"] {
            command.env_remove(name);
        }
        command
    }
}

pub fn run(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    Outcome {
        stdout: readable(&output.stdout),
        stderr: readable(&output.stderr),
        status: output.status.code(),
    }
}

/// Whether this is Linux. If it is not, says that `check` is skipped.
#[allow(dead_code, reason = "only some test programs have such a check")]
pub fn on_linux(check: &str) -> bool {
    let is_linux = cfg!(target_os = "linux");
    if !is_linux {
        // Unlike eprintln!, this is not hidden for a test that passes.
        let line = format!("\nSKIPPED: {check} needs Linux\n");
        io::stderr().write_all(line.as_bytes()).unwrap();
    }
    is_linux
}

/// Runs a shell script that calls `bloomgrep` and `bloomkit`, in a UTF-8 locale.
#[allow(dead_code, reason = "not every suite has a use for it")]
pub fn shell(folder: &Folder, script: &str) -> Outcome {
    let programs = std::path::Path::new(BLOOMGREP).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    run((folder.command("bash", &["-c", script]).env("PATH", path)).env("LC_ALL", "C.UTF-8"))
}

/// Output as an [`Outcome`] holds it.
pub fn readable(bytes: impl AsRef<[u8]>) -> String {
    let lines = bytes.as_ref().split(|&byte| byte == b'\n');
    let lines = lines.map(|line| line.escape_ascii().to_string().replace("\\'", "'"));
    lines.collect::<Vec<_>>().join("\n")
}
