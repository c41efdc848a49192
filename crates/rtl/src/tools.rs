//! Finds and runs the programs that simulation and synthesis need.

use std::os::unix::fs::PermissionsExt;
use std::path::{self, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use bloomgrep::internal::io_error;
use bloomgrep::{Error, Result};

/// The first of `names` that is on `PATH`. If none is, the error ends with `install_hint`.
pub(crate) fn find(names: &[&str], install_hint: &str) -> Result<PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let is_program = |path: &PathBuf| {
        (path.metadata()).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    (names.iter())
        .flat_map(|name| folders.iter().map(move |folder| folder.join(name)))
        .find(is_program)
        // Tools are run in other folders.
        .and_then(|path| path::absolute(path).ok())
        .ok_or_else(|| {
            let names = names.join(" or ");
            failure(format!(
                "cannot find {names} on PATH; to install it: {install_hint}"
            ))
        })
}

/// Runs a tool to its end, and returns what it printed.
pub(crate) fn run(command: &mut Command) -> Result<String> {
    let program = PathBuf::from(command.get_program());
    let output =
        (command.stdin(Stdio::null()).output()).map_err(|cause| io_error(Some(&program), cause))?;
    if !output.status.success() {
        let complaints = String::from_utf8_lossy(&output.stderr);
        let first: Vec<_> = complaints.lines().take(20).collect();
        let (program, status) = (program.display(), output.status);
        return Err(failure(format!(
            "{program} failed ({status}):\n{}",
            first.join("\n")
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub(crate) fn failure(message: impl Into<String>) -> Error {
    io_error(None, io::Error::other(message.into()))
}
