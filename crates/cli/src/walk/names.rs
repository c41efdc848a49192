//! Which names `--include`, `--exclude`, `--exclude-from` and `--exclude-dir` leave out.

use std::collections::HashMap;
use std::ffi::{CStr, CString, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{fs, io};

use super::options::Filter;
use crate::process::{self, Failure};

#[derive(Default)]
pub struct Rules {
    pub files: Globs,
    pub directories: Globs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The whole name may match, or any part that follows a slash.
    Operand,
    /// The name is that of a directory entry.
    Found,
}

/// The last glob that matches a name decides. If none does, the opposite of the first holds.
#[derive(Default)]
pub struct Globs {
    /// Whether each glob includes, in the order given.
    includes: Vec<bool>,
    /// Globs without wildcards, with their places in that order: a file can hold very many.
    literal: HashMap<Vec<u8>, usize>,
    wild: Vec<(CString, usize)>,
}

impl Rules {
    pub fn new(filters: &[Filter], raw: bool) -> Result<Self, Failure> {
        let mut rules = Self::default();
        for filter in filters {
            match filter {
                Filter::Include(glob) => rules.files.add(glob.as_bytes(), true),
                Filter::Exclude(glob) => rules.files.add(glob.as_bytes(), false),
                Filter::ExcludeFrom(path) => rules.files.exclude_from(path, raw)?,
                Filter::ExcludeDir(glob) => {
                    let mut glob = glob.as_bytes();
                    while let [rest @ .., b'/'] = glob
                        && !rest.is_empty()
                    {
                        glob = rest;
                    }
                    rules.directories.add(glob, false);
                }
            }
        }
        Ok(rules)
    }
}

impl Globs {
    pub fn excludes(&self, name: &OsStr, origin: Origin) -> bool {
        let Some(&first_includes) = self.includes.first() else {
            return false;
        };
        let name = name.as_bytes();
        let after_slashes =
            (1..=name.len()).filter(|&start| origin == Origin::Operand && name[start - 1] == b'/');
        let last = ([0].into_iter().chain(after_slashes))
            .filter_map(|start| self.last_match(&name[start..], start == 0))
            .max();
        last.map_or(first_includes, |place| !self.includes[place])
    }

    fn last_match(&self, name: &[u8], is_whole: bool) -> Option<usize> {
        let literal = self.literal.get(name).copied();
        if self.wild.is_empty() || (!is_whole && name.starts_with(b"/")) {
            return literal;
        }
        let name = CString::new(name).ok()?;
        let wild = self.wild.iter().rfind(|(glob, _)| fnmatch(glob, &name));
        literal.max(wild.map(|&(_, place)| place))
    }

    fn add(&mut self, glob: &[u8], includes: bool) {
        let place = self.includes.len();
        self.includes.push(includes);
        match as_literal(glob) {
            Some(name) => drop(self.literal.insert(name, place)),
            None => (self.wild).extend(CString::new(glob).map(|glob| (glob, place))),
        }
    }

    fn exclude_from(&mut self, path: &OsStr, raw: bool) -> Result<(), Failure> {
        let fail =
            |cause: &str| Failure::Invalid(format!("{}: {cause}", Path::new(path).display()));
        let content = read(path).map_err(|error| fail(&process::describe(&error)))?;
        let mut text = &content[..];
        if !raw {
            if text.contains(&0) {
                return Err(fail("globs hold a NUL byte; save the file as UTF-8"));
            }
            text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        }
        for line in text.split(|&byte| byte == b'\n') {
            let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
            if let Some(last) = line.iter().rposition(|byte| !is_space(byte)) {
                let before_nul = line[..=last].split(|&byte| byte == 0).next();
                self.add(before_nul.unwrap_or_default(), false);
            }
        }
        Ok(())
    }
}

fn read(path: &OsStr) -> io::Result<Vec<u8>> {
    if path != "-" {
        return fs::read(path);
    }
    let mut content = Vec::new();
    io::copy(&mut io::stdin(), &mut content)?;
    Ok(content)
}

/// The one name that `glob` matches, if it has no wildcard.
fn as_literal(glob: &[u8]) -> Option<Vec<u8>> {
    let mut name = Vec::with_capacity(glob.len());
    let mut bytes = glob.iter().copied();
    while let Some(byte) = bytes.next() {
        name.push(match byte {
            b'*' | b'?' | b'[' => return None,
            b'\\' => bytes.next().unwrap_or(byte),
            _ => byte,
        });
    }
    Some(name)
}

/// The C library's matcher, so that characters, classes and ranges follow the locale.
#[allow(unsafe_code)]
fn fnmatch(glob: &CStr, name: &CStr) -> bool {
    // SAFETY: both strings end in NUL, and the locale does not change once threads run.
    unsafe { libc::fnmatch(glob.as_ptr(), name.as_ptr(), 0) == 0 }
}
