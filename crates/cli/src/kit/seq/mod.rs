//! `bloomkit seq`: select the sequencing reads that hold a pattern, or a k-mer of a reference.

mod args;
mod writer;

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use bloomgrep::Input;
use bloomgrep_seq::{self as seq, Options, Reads, Targets};

use super::context::Context;
use super::counts::counted;
use super::inputs::check_inputs;
use crate::lists::{ListOptions, Patterns, operand};
use crate::output::{self, Output, is_dash};
use crate::process::{self, Failure, Status, describe};
use crate::progress::Progress;
pub use args::Command;
use writer::{Writer, selection};

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Status, Failure> {
        let (started, program) = (Instant::now(), &context.program);
        let reads_stdin = check_inputs(&self.inputs())?;
        let mut outputs = self.outputs()?;
        let options = self.options(&outputs);
        let stdout = process::stdout().map_err(Failure::Write)?;
        let out = outputs.first().and_then(Output::file).unwrap_or(&stdout);
        let progress = Progress::start(&self.progress.when, out, reads_stdin);

        let targets = self.targets(&options, &progress, context)?;
        for note in targets.notes() {
            program.say(None, note);
        }
        let reads = match &self.mates {
            Some(mates) => Reads::Paired(open(&self.reads), open(mates)),
            None if self.interleaved => Reads::Interleaved(open(&self.reads)),
            None => Reads::Single(open(&self.reads)),
        };

        progress.show(|| "screening".into());
        let split = outputs.len() == 2;
        let mut writer = Writer {
            outputs: &mut outputs,
            has_threads: options.threads > 1,
            unit: self.unit(),
            program,
            progress: &progress,
            failed: false,
        };
        let totals = match seq::screen(&targets, reads, split, &options, &mut writer) {
            Err(error) if writer.failed => {
                return Err(Failure::Write(io::Error::other(describe(error.cause()))));
            }
            totals => totals?,
        };
        output::finish(outputs)?;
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

    fn outputs(&self) -> Result<Vec<Output>, Failure> {
        let first = (self.output.as_deref()).or((!self.count).then_some(Path::new("-")));
        let names: Vec<_> = first
            .into_iter()
            .chain(self.mates_output.as_deref())
            .collect();
        if self.count && names.iter().any(|name| is_dash(name)) {
            let message = "-c and the records cannot both go to standard output";
            return Err(Failure::Invalid(message.into()));
        }
        let inputs = self.inputs();
        let outputs = (names.iter().map(|name| Output::create(name, &inputs)))
            .collect::<Result<Vec<_>, _>>()?;
        if let [reads, mates] = &outputs[..] {
            reads.check_apart(mates)?;
        }
        Ok(outputs)
    }

    fn options(&self, outputs: &[Output]) -> Options {
        let resources = self.resources.resources();
        Options {
            both_strands: !self.forward_only,
            min_hits: self.min_hits,
            invert: self.invert_match,
            threads: resources.thread_count(),
            memory: resources.memory,
            destination_memory: outputs.iter().map(Output::memory).sum(),
            simd: resources.simd,
            output: match outputs {
                [] => seq::Output::Count,
                _ if self.locate => seq::Output::Locations,
                _ => seq::Output::Records,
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
