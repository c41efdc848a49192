//! Index files: the user's, and temporary ones for pickles and updates.

use std::path::Path;
use std::{fs, process};

use bloomgrep::{Index, Matcher};
use pyo3::prelude::*;
use tempfile::TempDir;

use crate::error::exception;
use crate::wait::cores;

/// Maps an index and checks all of it, since damage would silently cost matches.
pub fn load(path: &Path) -> PyResult<Matcher> {
    let index = Index::open(path).map_err(exception)?;
    index.verify().map_err(exception)?;
    Ok(index.matcher())
}

fn temporary_folder() -> PyResult<TempDir> {
    Ok(TempDir::with_prefix("bloomgrep-")?)
}

pub fn to_bytes(matcher: &Matcher) -> PyResult<Vec<u8>> {
    let folder = temporary_folder()?;
    let path = folder.path().join("pickle");
    matcher.save(&path).map_err(exception)?;
    Ok(fs::read(path)?)
}

/// The mapping outlives the file's name.
pub fn from_bytes(bytes: &[u8]) -> PyResult<Matcher> {
    let folder = temporary_folder()?;
    let path = folder.path().join("pickle");
    fs::write(&path, bytes)?;
    load(&path)
}

/// A private index that takes a matcher's updates, so that none rebuilds it all.
pub struct WorkingCopy {
    pub index: Index,
    folder: TempDir,
    owner: u32,
}

impl WorkingCopy {
    pub fn of(matcher: &Matcher) -> PyResult<Self> {
        let folder = temporary_folder()?;
        let path = folder.path().join("index");
        matcher.save(&path).map_err(exception)?;
        Ok(Self {
            index: Index::open(path).map_err(exception)?.threads(cores()),
            folder,
            owner: process::id(),
        })
    }

    /// False in a forked child, and once something has cleaned the temporary folder.
    pub fn is_usable(&self) -> bool {
        self.owner == process::id() && self.folder.path().join("index").exists()
    }
}

impl Drop for WorkingCopy {
    fn drop(&mut self) {
        self.folder.disable_cleanup(self.owner != process::id());
    }
}
