//! What each operand stands for: one input, a tree of them, or nothing.

use std::ffi::OsStr;
use std::fs::{self, FileType};
use std::path::Path;
use std::sync::Arc;

use bloomgrep::Input;

use super::names::{Origin, Rules};
use super::options::{Devices, Directories, WalkOptions};
use super::system;
use super::tree::Tree;
use crate::process::Failure;

impl WalkOptions {
    /// The inputs in order, found as they are needed. `raw` applies to files of globs.
    pub fn inputs(&self, raw: bool) -> Result<impl Iterator<Item = Input> + Send, Failure> {
        let rules = Arc::new(Rules::new(&self.filters, raw)?);
        let implied = self.operands.is_empty().then(|| match self.directories {
            Directories::Recurse => (None, Some(Tree::new(None, self, &rules))),
            _ => (Some(self.stdin()), None),
        });
        let named = (self.operands.iter()).map(move |name| self.operand(name, &rules));
        Ok((implied.into_iter().chain(named))
            .flat_map(|(input, tree)| input.into_iter().chain(tree.into_iter().flatten())))
    }

    fn operand(&self, name: &OsStr, rules: &Arc<Rules>) -> (Option<Input>, Option<Tree>) {
        if name == "-" {
            return (Some(self.stdin()), None);
        }
        let as_it_is = (Some(Input::path(name)), None);
        let skips_devices = self.devices == Devices::Skip;
        if self.directories == Directories::Read && !skips_devices && self.filters.is_empty() {
            return as_it_is;
        }
        let Ok(kind) = fs::metadata(name).map(|metadata| metadata.file_type()) else {
            return as_it_is;
        };
        let skipped = if kind.is_dir() {
            self.directories == Directories::Skip
                || rules.directories.excludes(name, Origin::Operand)
        } else {
            (skips_devices && is_device(kind)) || rules.files.excludes(name, Origin::Operand)
        };
        if skipped {
            // To GNU grep, an operand that cannot be opened is an error even if it is not wanted.
            let unopened = !is_device(kind) && system::open_file(Path::new(name), true).is_err();
            return if unopened { as_it_is } else { (None, None) };
        }
        if kind.is_dir() && self.directories == Directories::Recurse {
            return (None, Some(Tree::new(Some(name), self, rules)));
        }
        as_it_is
    }

    fn stdin(&self) -> Input {
        match &self.label {
            Some(label) => Input::stdin().named(label),
            None => Input::stdin(),
        }
    }
}

fn is_device(kind: FileType) -> bool {
    !kind.is_file() && !kind.is_dir()
}
