//! `bloomkit index`: build, change and inspect a saved index.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use bloomgrep::{Boundary, Index, Matcher, PatternList, Syntax, internal};
use bloomgrep_seq::SavedReference;
use clap::{Args, Subcommand, value_parser};

use super::context::Context;
use super::options::{LimitArgs, ListArgs, MatchingArgs, ResourceArgs, SourceArgs, SyntaxArgs};
use crate::lists::{ListOptions, operand};
use crate::process::{Failure, Status, describe};

#[derive(Subcommand)]
pub enum Command {
    /// Make an index from lists, or save a reference for `seq`
    Build(Build),
    /// Add the patterns of lists. Their ids continue after the highest so far
    Add(Update),
    /// Remove every copy of the patterns of lists. The others keep their ids
    Remove(Update),
    /// Describe an index. A pattern that was listed twice counts twice
    Info {
        /// The index
        file: PathBuf,
    },
    /// Read a whole index, and check it against its checksums
    Verify {
        /// The index
        file: PathBuf,
    },
}

#[derive(Args)]
struct Lists {
    /// Files of patterns; - is standard input
    #[arg(value_name = "LIST", required_unless_present_any = ["files", "texts", "index"])]
    operands: Vec<OsString>,
    /// The same as a LIST
    #[arg(short, long = "file", value_name = "LIST", conflicts_with = "operands")]
    files: Vec<OsString>,
    #[command(flatten)]
    sources: SourceArgs,
    #[command(flatten)]
    options: ListArgs,
    #[command(flatten)]
    syntax: SyntaxArgs,
}

#[derive(Args)]
#[command(mut_arg("operands", |lists| lists.required_unless_present("references")))]
pub struct Build {
    /// The index to write. One that is there already is replaced in one step
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Text like that to be searched. It changes speed, never results
    #[arg(long, value_name = "FILE")]
    sample: Option<PathBuf>,
    /// Save the k-mers of these sequences, for `bloomkit seq --index`
    #[arg(long = "reference", value_name = "FASTA")]
    #[arg(conflicts_with_all = ["operands", "files", "texts", "index", "sample"])]
    references: Vec<PathBuf>,
    /// The length of those k-mers, from 1 to 1024; 31 by default
    #[arg(short, requires = "references", value_parser = value_parser!(u16).range(1..=1024))]
    k: Option<u16>,
    #[command(flatten)]
    lists: Lists,
    #[command(flatten)]
    matching: MatchingArgs,
    #[command(flatten)]
    resources: ResourceArgs,
}

#[derive(Args)]
pub struct Update {
    /// The index to change
    file: PathBuf,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    lists: Lists,
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Status, Failure> {
        match self {
            Self::Build(build) if !build.references.is_empty() => build.save_reference(context)?,
            Self::Build(build) => build.run(context)?,
            Self::Add(update) => update.run(context, Index::add_list, "added")?,
            Self::Remove(update) => update.run(context, Index::remove_list, "removed")?,
            Self::Info { file } => print(&match context.program.open_reference(&file)? {
                Some(saved) => saved.describe()?,
                None => context.program.open_index(&file)?.describe(),
            })?,
            Self::Verify { file } => {
                match context.program.open_reference(&file)? {
                    Some(saved) => saved.verify()?,
                    None => context.program.open_index(&file)?.verify()?,
                }
                print(&format!("{}: ok\n", file.display()))?;
            }
        }
        Ok(Status::Success)
    }
}

impl Lists {
    /// `index` is the file to be written, which cannot also be read as a list.
    fn options(self, index: &Path, context: &Context) -> Result<ListOptions, Failure> {
        let files: Vec<_> = self.operands.into_iter().chain(self.files).collect();
        // Rebuilding an index from itself would forget the ids that it has used up.
        refuse_as_source(
            index,
            files.iter().chain(&self.sources.index).map(Path::new),
            "list",
        )?;
        Ok(ListOptions {
            syntax: self.syntax.syntax(),
            takes_regexes: true,
            ..self.options.options(self.sources.around(files), context)
        })
    }
}

impl Build {
    fn save_reference(self, context: &Context) -> Result<(), Failure> {
        let names = self.references.iter().map(PathBuf::as_path);
        refuse_as_source(&self.output, names.clone(), "reference")?;
        let resources = self.resources.resources();
        let options = bloomgrep_seq::Options {
            threads: resources.thread_count(),
            memory: resources.memory,
            simd: resources.simd,
            ..Default::default()
        };
        let inputs = names.map(|name| operand(name.as_os_str())).collect();
        let k = self.k.unwrap_or(31).into();
        if let Some(note) = SavedReference::build(inputs, k, &self.output, &options)? {
            context.program.say(None, &note);
        }
        Ok(())
    }

    fn run(self, context: &Context) -> Result<(), Failure> {
        let (matching, resources) = (self.matching.matching(), self.resources.resources());
        let lists = ListOptions {
            whole_lines: self.matching.line_regexp,
            memory: resources.memory,
            ..self.lists.options(&self.output, context)?
        };
        matching.check(&lists)?;
        refuse_as_source(&self.output, self.sample.as_deref().into_iter(), "sample")?;
        let mut sample = Vec::new();
        if let Some(path) = &self.sample {
            (File::open(path).and_then(|file| file.take(64 << 10).read_to_end(&mut sample)))
                .map_err(|error| {
                    Failure::Invalid(format!("{}: {}", path.display(), describe(&error)))
                })?;
        }
        let builder = (resources.apply_to_matcher(Matcher::builder()))
            .syntax(lists.syntax.unwrap_or_default())
            .utf8(lists.utf8)
            .case(matching.case(&lists))
            .boundary(matching.boundary(&lists))
            .sample(&sample);
        let builder = matching
            .forms
            .iter()
            .copied()
            .fold(builder, bloomgrep::MatcherBuilder::normalize);
        let list = lists.list(&context.program)?;
        Ok(internal::build_index(&builder, &list, &self.output)?)
    }
}

impl Update {
    fn run(
        self,
        context: &Context,
        change: fn(&Index, &PatternList) -> bloomgrep::Result<usize>,
        done: &str,
    ) -> Result<(), Failure> {
        let resources = self.limits.resources();
        let threads =
            internal::Overhead::within(resources.memory, resources.thread_count()).threads;
        let index = context.program.open_index(&self.file)?.threads(threads);
        let index = resources.memory.into_iter().fold(index, Index::memory);
        let ((syntax, boundary), mut lists) =
            (index.built_with(), self.lists.options(&self.file, context)?);
        if let Some(given) = lists.syntax.filter(|&given| given != syntax) {
            return Err(Failure::Invalid(format!(
                "{}: the index holds {}, not {}",
                self.file.display(),
                syntax.plural(),
                given.plural()
            )));
        }
        (lists.whole_lines, lists.memory) = (boundary == Boundary::Line, resources.memory);
        lists.syntax = lists
            .syntax
            .or(Some(syntax).filter(|&own| own != Syntax::Fixed));
        let count = change(&index, &lists.list(&context.program)?)?;
        let noun = if count == 1 { "pattern" } else { "patterns" };
        context
            .program
            .say(Some(&self.file), &format!("{count} {noun} {done}"));
        Ok(())
    }
}

fn refuse_as_source<'a>(
    index: &Path,
    mut sources: impl Iterator<Item = &'a Path>,
    role: &str,
) -> Result<(), Failure> {
    let identity = |path: &Path| fs::metadata(path).map(|file| (file.dev(), file.ino())).ok();
    if identity(index).is_some_and(|own| sources.any(|source| identity(source) == Some(own))) {
        let index = index.display();
        return Err(Failure::Invalid(format!(
            "{index}: the same file cannot be the {role} and the index"
        )));
    }
    Ok(())
}

fn print(text: &str) -> Result<(), Failure> {
    io::stdout()
        .write_all(text.as_bytes())
        .map_err(Failure::Write)
}
