//! From operands to the inputs that are searched.

use std::ffi::OsString;

use bloomgrep::Input;

use crate::lists;
use crate::process::Failure;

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
        self.operands.len() > 1
    }

    /// The inputs in order, found as they are needed.
    pub fn inputs(&self) -> Result<impl Iterator<Item = Input> + Send, Failure> {
        let plain = self.directories == Directories::Read && self.devices != Devices::Skip;
        if !plain || self.dereference || !self.filters.is_empty() {
            return Err(Failure::Invalid("only named files can be searched".into()));
        }
        let implied = self.operands.is_empty().then(|| "-".into());
        Ok(
            (self.operands.iter().cloned().chain(implied)).map(|name| match &self.label {
                Some(label) if name == "-" => Input::stdin().named(label),
                _ => lists::operand(&name),
            }),
        )
    }
}
