//! `bloomkit rtl`: generate a Verilog core for a list, then simulate, synthesize or update it.

use std::collections::{HashMap, HashSet};
use std::env;
use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use bloomgrep::internal::for_each_pattern;
use bloomgrep_rtl::{
    self as rtl, CountingFilters, Design, Occurrence, PlanOptions, Signature, SynthesisOptions,
};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Subcommand};

use super::cells::cell;
use super::context::Context;
use super::inputs::check_inputs;
use super::options::ListArgs;
use crate::lists::{Patterns, operand};
use crate::process::{Failure, Status};

#[derive(Subcommand)]
pub enum Command {
    /// Write a core for a list: Verilog, parameters and memory images
    Generate(Generate),
    /// Run a core under Verilator, and print the offset, id and any label of each verified match
    Simulate(Simulate),
    /// Place and route a core for an ECP5-85k, with Yosys and nextpnr
    Synthesize(Synthesize),
    /// Change a core's signatures, and print the writes for its port: tier, hash, address, value
    Update(Update),
}

#[derive(Args)]
pub struct Generate {
    /// A file of signatures; - is standard input
    #[arg(short, long = "file", value_name = "LIST", required = true)]
    files: Vec<OsString>,
    /// The folder to write. Verilog files that you have edited there are kept
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The width of the input: 1, 2, 4, 8, 16 or 32
    #[arg(long, value_name = "G", default_value_t = PlanOptions::default().bytes_per_clock)]
    bytes_per_clock: usize,
    /// Read most RAMs only after a first stage has hit
    #[arg(long)]
    two_stage: bool,
    /// Use two stages, with N hashes in the first [default: the number that saves most]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=32))]
    first_stage: Option<u8>,
    /// The most block RAMs to use
    #[arg(long, value_name = "N", default_value_t = PlanOptions::default().block_rams)]
    block_rams: usize,
    /// Chooses the hash functions
    #[arg(long, value_name = "N", default_value_t = PlanOptions::default().seed)]
    seed: u64,
    #[command(flatten)]
    lists: ListArgs,
}

#[derive(Args)]
pub struct Simulate {
    /// A folder that generate wrote
    dir: PathBuf,
    /// A file, or a capture whose payloads are sent as packets; - is standard input
    input: OsString,
}

#[derive(Args)]
pub struct Synthesize {
    /// A folder that generate wrote
    dir: PathBuf,
    /// The device's speed grade
    #[arg(long, value_name = "GRADE", default_value = "8")]
    #[arg(value_parser = PossibleValuesParser::new(["6", "7", "8"])
        .try_map(|grade| grade.parse::<u8>()))]
    speed: u8,
    /// The placer's seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
}

#[derive(Args)]
#[command(group(ArgGroup::new("change").required(true).multiple(true)))]
pub struct Update {
    /// A folder that generate wrote
    dir: PathBuf,
    /// Signatures to add. Their ids continue after the highest that the core has had
    #[arg(long, value_name = "LIST", group = "change")]
    add: Vec<OsString>,
    /// Signatures to remove, after those are added. The others keep their ids
    #[arg(long, value_name = "LIST", group = "change")]
    remove: Vec<OsString>,
    #[command(flatten)]
    lists: ListArgs,
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Status, Failure> {
        match self {
            Self::Generate(generate) => generate.run(context),
            Self::Simulate(simulate) => simulate.run(),
            Self::Synthesize(synthesize) => synthesize.run(),
            Self::Update(update) => update.run(context),
        }
    }
}

impl Generate {
    fn run(self, context: &Context) -> Result<Status, Failure> {
        let signatures = read_signatures(self.files, self.lists, context)?;
        let options = PlanOptions {
            bytes_per_clock: self.bytes_per_clock,
            two_stage: self.two_stage || self.first_stage.is_some(),
            first_stage: self.first_stage.map(usize::from),
            block_rams: self.block_rams,
            seed: self.seed,
        };
        let design = rtl::plan(&signatures, &options)?;
        for kept in rtl::generate(&design, &signatures, &self.output)? {
            let remark = "has been edited, so it is kept; delete it to have it generated again";
            context.program.say(Some(&kept), remark);
        }
        describe(&design, &signatures);
        Ok(Status::Success)
    }
}

impl Simulate {
    fn run(self) -> Result<Status, Failure> {
        let mut out = BufWriter::new(io::stdout().lock());
        let (design, signatures) = rtl::load(&self.dir)?;
        let labels: HashMap<_, _> = (signatures.iter())
            .filter(|signature| !signature.label.is_empty())
            .map(|signature| (signature.id, &signature.label[..]))
            .collect();
        let mut write = |Occurrence { packet, offset, id }| {
            if let Some(packet) = packet {
                write!(out, "{packet}\t")?;
            }
            if labels.is_empty() {
                return writeln!(out, "{offset}\t{id}");
            }
            write!(out, "{offset}\t{id}\t")?;
            cell(
                &mut out,
                labels.get(&id).copied().unwrap_or_default(),
                b"\n",
            )
        };
        let print = |occurrence| write(occurrence).map_err(Failure::Write);
        let cache = cache_folder().unwrap_or_else(|| self.dir.join("cache"));
        let input = operand(&self.input);
        let report = rtl::simulate(&self.dir, &design, &signatures, input, &cache, print)?;
        out.flush().map_err(Failure::Write)?;
        let _ = write!(io::stderr(), "{report}");
        Ok(match report.matches {
            0 => Status::NothingSelected,
            _ => Status::Success,
        })
    }
}

impl Synthesize {
    fn run(self) -> Result<Status, Failure> {
        let (design, _) = rtl::load(&self.dir)?;
        let (speed, seed) = (self.speed, self.seed);
        let result = rtl::synthesize(&self.dir, &SynthesisOptions { speed, seed })?;
        let gbps = result.mhz * (8 * design.bytes_per_clock) as f64 / 1000.0;
        let lines = [
            format!("device: ECP5-85k, speed grade {speed}"),
            format!("tools: {}", result.versions),
            format!("LUTs: {}", result.luts),
            format!("flip-flops: {}", result.flip_flops),
            format!("block RAMs: {}", result.block_rams),
            format!("MHz: {:.1}", result.mhz),
            format!("Gbps without stalls: {gbps:.2}"),
        ];
        writeln!(io::stdout(), "{}", lines.join("\n")).map_err(Failure::Write)?;
        Ok(Status::Success)
    }
}

impl Update {
    fn run(self, context: &Context) -> Result<Status, Failure> {
        let names: Vec<_> = self.add.iter().chain(&self.remove).map(Path::new).collect();
        check_inputs(&names)?;
        let (design, signatures) = rtl::load(&self.dir)?;
        let mut filters = CountingFilters::load(&design, &signatures, &self.dir)?;
        let mut writes = Vec::new();
        for signature in read_signatures(self.add, self.lists.clone(), context)? {
            writes.extend(filters.add(&signature.bytes, &signature.label)?);
        }
        for signature in read_signatures(self.remove, self.lists, context)? {
            writes.extend(filters.remove(&signature.bytes)?);
        }
        // The writes go out first: once the folder has changed, they cannot be had again.
        let mut out = BufWriter::new(io::stdout().lock());
        for write in writes {
            let (tier, hash, value) = (write.tier, write.hash, u8::from(write.value));
            writeln!(out, "{tier}\t{hash}\t{}\t{value}", write.address).map_err(Failure::Write)?;
        }
        out.flush().map_err(Failure::Write)?;
        filters.save(&self.dir)?;
        describe(&design, &filters.signatures());
        Ok(Status::Success)
    }
}

/// Of equal signatures, the first is kept.
fn read_signatures(
    files: Vec<OsString>,
    lists: ListArgs,
    context: &Context,
) -> Result<Vec<Signature>, Failure> {
    let options = lists.options(files.into_iter().map(Patterns::File).collect(), context);
    let (mut signatures, mut seen) = (Vec::new(), HashSet::new());
    // Some formats have labels of their own, but only a user who asks gets a further column.
    let keeps_labels = options.label_column.is_some();
    for_each_pattern(&options.list(&context.program)?, |id, bytes, label| {
        if seen.insert(bytes.to_vec()) {
            signatures.push(Signature {
                label: if keeps_labels {
                    label.to_vec()
                } else {
                    Vec::new()
                },
                ..Signature::new(id, bytes)
            });
        }
    })?;
    Ok(signatures)
}

fn describe(design: &Design, signatures: &[Signature]) {
    let _ = writeln!(
        io::stderr(),
        "signatures: {}\ntiers: {}\nblock RAMs: {}\n\
         expected false candidates per 1,000 bytes: {:.3}",
        signatures.len(),
        design.tiers.len(),
        design.block_rams(),
        1000.0 * design.false_candidates_per_byte(signatures),
    );
}

/// Where compiled simulators are kept.
fn cache_folder() -> Option<PathBuf> {
    let folder = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let caches = folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")))?;
    Some(caches.join("bloomgrep/rtl"))
}
