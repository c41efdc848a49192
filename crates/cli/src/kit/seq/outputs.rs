//! The files that a run writes.

use std::path::Path;

use super::args::Command;
use crate::output::{self, Output, is_dash};
use crate::process::Failure;

/// Formats of reads that a name may ask for, and that are not written.
const NOT_WRITTEN: [&str; 7] = ["bam", "ubam", "sam", "cram", "sra", "2bit", "zip"];

pub struct Outputs {
    /// None, one, or one for reads and one for mates.
    pub selected: Vec<Output>,
    pub rest: Vec<Output>,
    pub summary: Option<Output>,
}

/// The extension of `name` in lower case, after that of a compression is taken off.
pub fn format_of(name: &Path) -> String {
    let extension = |name: &Path| {
        name.extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    };
    match extension(name).as_str() {
        "gz" | "bgz" | "zst" | "xz" | "bz2" | "lz4" => extension(&name.with_extension("")),
        other => other.into(),
    }
}

impl Outputs {
    pub fn create(args: &Command) -> Result<Self, Failure> {
        let first = (args.output.as_deref()).or((!args.count).then_some(Path::new("-")));
        let names = [
            [first, args.mates_output.as_deref()],
            [args.rest.as_deref(), args.rest_mates.as_deref()],
            [args.summary.as_deref(), None],
        ];
        for name in names.iter().flatten().flatten() {
            if args.count && is_dash(name) {
                let message = "-c and the records cannot both go to standard output";
                return Err(Failure::Invalid(message.into()));
            }
            let format = format_of(name);
            if NOT_WRITTEN.contains(&format.as_str()) {
                return Err(Failure::Invalid(format!(
                    "{}: {} is not written; reads come out as the FASTA or FASTQ that they were",
                    name.display(),
                    format.to_uppercase()
                )));
            }
        }
        let inputs = args.inputs();
        let create = |names: [Option<&Path>; 2]| -> Result<Vec<_>, _> {
            (names.into_iter().flatten())
                .map(|name| Output::create(name, &inputs))
                .collect()
        };
        let outputs = Self {
            selected: create(names[0])?,
            rest: create(names[1])?,
            summary: create(names[2])?.pop(),
        };
        for (index, later) in outputs.all().enumerate() {
            (outputs.all().take(index)).try_for_each(|earlier| earlier.check_apart(later))?;
        }
        Ok(outputs)
    }

    pub fn all(&self) -> impl Iterator<Item = &Output> {
        self.selected.iter().chain(&self.rest).chain(&self.summary)
    }

    pub fn finish(self) -> Result<(), Failure> {
        output::finish(
            self.selected
                .into_iter()
                .chain(self.rest)
                .chain(self.summary),
        )
    }
}
