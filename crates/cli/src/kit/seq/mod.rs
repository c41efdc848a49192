//! `bloomkit seq`: select the sequencing reads that hold a pattern, or a k-mer of a reference.

mod args;
mod outputs;
mod summary;
mod writer;

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use bloomgrep::Input;
use bloomgrep_seq::{self as seq, Options, Reads, Source, Subject, Targets};

use super::context::Context;
use super::counts::counted;
use super::inputs::check_inputs;
use crate::lists::{ListOptions, Patterns, operand};
use crate::output::{Output, is_dash};
use crate::process::{self, Failure, Status, describe};
use crate::progress::Progress;
pub use args::Command;
use outputs::Outputs;
use writer::{Writer, selection};

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Status, Failure> {
        let (started, program) = (Instant::now(), &context.program);
        let reads_stdin = check_inputs(&self.inputs())?;
        let mut outputs = Outputs::create(&self)?;
        let options = self.options(&outputs);
        let stdout = process::stdout().map_err(Failure::Write)?;
        let out = outputs
            .selected
            .first()
            .and_then(Output::file)
            .unwrap_or(&stdout);
        let progress = Progress::start(&self.progress.when, out, reads_stdin);

        if self.mates.as_ref() == Some(&self.reads) {
            program.say(Some(&self.reads), "is given as its own mates");
        }
        let targets = self.targets(&options, &progress, context)?;
        let reads = || match &self.mates {
            Some(mates) => Reads::Paired(open(&self.reads), open(mates)),
            None if self.interleaved => Reads::Interleaved(open(&self.reads)),
            None => Reads::Single(open(&self.reads)),
        };
        let are_files = ([&self.reads].into_iter().chain(&self.mates))
            .all(|name| !is_dash(name) && name.is_file() && !name.starts_with("/dev"));
        let source = Source {
            reads: reads(),
            again: are_files.then_some(&reads),
        };
        let mut writer = Writer {
            outputs: &mut outputs,
            has_threads: options.threads > 1,
            unit: self.unit(),
            writes_records: !self.locate,
            program,
            progress: &progress,
            failed: false,
        };
        let screened = match seq::screen(targets, source, &options, &mut writer) {
            Err(error) if writer.failed => {
                return Err(Failure::Write(io::Error::other(describe(error.cause()))));
            }
            screened => screened?,
        };
        let totals = screened.totals;
        if let Some(out) = &mut outputs.summary {
            summary::write(out, &screened, self.unit()).map_err(Failure::Write)?;
        }
        outputs.finish()?;
        drop(progress);

        if self.count {
            writeln!(&stdout, "{}", totals.selected).map_err(Failure::Write)?;
        }
        let (selection, bases) = (
            selection(&totals, self.unit()),
            counted(totals.bases, "base"),
        );
        let seconds = started.elapsed().as_secs_f64();
        program.say(None, &format!("{selection}; {bases} in {seconds:.2} s"));
        Ok(match totals.selected {
            0 => Status::NothingSelected,
            _ => Status::Success,
        })
    }

    fn options(&self, outputs: &Outputs) -> Options {
        let resources = self.resources.resources();
        Options {
            both_strands: !self.forward_only,
            subject: match (self.names, self.protein) {
                (true, _) => Subject::Names,
                (_, true) => Subject::Protein,
                _ => Subject::Bases,
            },
            mismatches: self.mismatches.into(),
            region: self.region,
            circular: self.circular,
            any_names: self.any_names,
            counts_targets: self.summary.is_some(),
            min_hits: self.min_hits,
            invert: self.invert_match,
            threads: resources.thread_count(),
            memory: resources.memory,
            destination_memory: outputs.all().map(Output::memory).sum(),
            simd: resources.simd,
            output: match self.locate {
                true => seq::Output::Locations,
                false => seq::Output::Records,
            },
        }
    }

    fn targets(
        &self,
        options: &Options,
        progress: &Progress,
        context: &Context,
    ) -> Result<Targets, Failure> {
        if !self.references.is_empty() {
            progress.show(|| "reading the reference".into());
            let inputs = self.references.iter().map(|name| open(name)).collect();
            return Ok(Targets::from_reference(inputs, self.k.into(), options)?);
        }
        if let Some(path) = &self.index
            && let Some(saved) = context.program.open_reference(path)?
        {
            return Ok(Targets::from_saved(saved, options)?);
        }
        progress.show(|| "reading the list".into());
        let index = self.index.iter().map(|path| Patterns::Index(path.into()));
        let lists = ListOptions {
            memory: options.memory,
            ..self.lists.clone().options(index.collect(), context)
        };
        if self.index.is_some() {
            return Ok(Targets::from_list(&lists.list(&context.program)?, options)?);
        }
        let decode = lists.list_decoder(&context.program)?;
        let inputs = (self.files.iter()).map(|name| decode(open(name)));
        let format = lists.file_options()?;
        Ok(Targets::from_lists(inputs.collect(), &format, options)?)
    }
}

fn open(name: &Path) -> Input {
    operand(name.as_os_str())
}
