//! What the command line says about which files to search.

use std::ffi::OsString;
use std::path::Path;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Directories {
    #[default]
    Read,
    Recurse,
    Skip,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Devices {
    /// Read those named as operands, and skip those found in directories.
    #[default]
    ReadOperands,
    Read,
    Skip,
}

/// A rule on file names. Their order matters.
pub enum Filter {
    Include(OsString),
    Exclude(OsString),
    ExcludeFrom(OsString),
    ExcludeDir(OsString),
}

#[derive(Default)]
pub struct WalkOptions {
    /// Empty if none was given.
    pub operands: Vec<OsString>,
    pub directories: Directories,
    pub devices: Devices,
    /// `-R`: follow every symbolic link.
    pub dereference: bool,
    pub filters: Vec<Filter>,
    /// The name of standard input.
    pub label: Option<OsString>,
}

impl WalkOptions {
    /// Whether results carry their file's name, when neither `-H` nor `-h` is given.
    pub fn shows_names(&self) -> bool {
        let recurses = self.directories == Directories::Recurse;
        match &self.operands[..] {
            [] => recurses,
            [only] => recurses && only != "-" && Path::new(only).is_dir(),
            _ => true,
        }
    }

    /// Whether standard input is among the inputs.
    pub fn reads_stdin(&self) -> bool {
        let implied = self.operands.is_empty() && self.directories != Directories::Recurse;
        implied || self.operands.iter().any(|name| name == "-")
    }
}
