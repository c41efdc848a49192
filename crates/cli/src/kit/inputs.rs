//! The check of a command's input files before it starts.

use std::fs;
use std::path::Path;

use crate::output::is_dash;
use crate::process::{Failure, describe};

/// Finds a mistyped name before a large list is read. Returns whether one input is `-`.
pub fn check_inputs(inputs: &[&Path]) -> Result<bool, Failure> {
    let (dashes, files): (Vec<&Path>, Vec<_>) =
        inputs.iter().copied().partition(|name| is_dash(name));
    if dashes.len() > 1 {
        let message = "standard input can be only one of the inputs";
        return Err(Failure::Invalid(message.into()));
    }
    for file in files {
        fs::metadata(file).map_err(|error| {
            Failure::Invalid(format!("{}: {}", file.display(), describe(&error)))
        })?;
    }
    Ok(!dashes.is_empty())
}
