//! The arguments of `bloomkit seq`.

use std::path::{Path, PathBuf};

use bloomgrep_seq::Region;
use clap::{ArgGroup, Args, value_parser};

use crate::kit::options::{ListArgs, ProgressArgs, ResourceArgs};

#[derive(Args)]
#[command(
    group = ArgGroup::new("targets").required(true),
    group = ArgGroup::new("pairs"),
    override_usage = "bloomkit seq (-f LIST | --index FILE | --reference FASTA) \
        [OPTIONS] [READS] [MATES]",
    after_help = "Exit status is 0 if anything is selected, 1 if nothing is, and 2 after an error."
)]
pub struct Command {
    /// FASTA or FASTQ, compressed or not; - is standard input
    #[arg(default_value = "-")]
    pub(super) reads: PathBuf,
    /// The reads' mates, in the same order. A pair is kept or dropped together
    #[arg(group = "pairs")]
    pub(super) mates: Option<PathBuf>,
    /// Look for these sequences: one on each line, or FASTA
    #[arg(short, long = "file", value_name = "LIST", group = "targets")]
    pub(super) files: Vec<PathBuf>,
    /// Look for the sequences of a saved index, or the k-mers of a saved reference
    #[arg(long, value_name = "FILE", group = "targets")]
    pub(super) index: Option<PathBuf>,
    /// Look for every k-mer of these sequences
    #[arg(long = "reference", value_name = "FASTA", group = "targets")]
    pub(super) references: Vec<PathBuf>,
    /// The length of the reference's k-mers, from 1 to 1024
    #[arg(short, default_value_t = 31, conflicts_with_all = ["files", "index"])]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    pub(super) k: u16,
    /// Each read in READS is followed by its mate
    #[arg(long, group = "pairs")]
    pub(super) interleaved: bool,
    /// Pair mates by their order, whatever their names
    #[arg(long)]
    pub(super) any_names: bool,
    /// Allow N substitutions: up to 3 in a listed sequence, or 1 in a k-mer
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = value_parser!(u8).range(0..=3))]
    pub(super) mismatches: u8,
    /// The list has names of reads. /1 and /2 are ignored
    #[arg(long)]
    #[arg(conflicts_with_all = ["references", "mismatches", "region", "circular", "protein", "locate"])]
    pub(super) names: bool,
    /// Search only these letters of each strand, such as 1:12 or -12:-1
    #[arg(
        long,
        value_name = "A:B",
        allow_hyphen_values = true,
        conflicts_with = "circular"
    )]
    pub(super) region: Option<Region>,
    /// A match may go on from a sequence's end to its start
    #[arg(long)]
    pub(super) circular: bool,
    /// The sequences are protein: one strand, and each letter stands for itself
    #[arg(long)]
    pub(super) protein: bool,
    /// Do not look for reverse complements
    #[arg(long)]
    pub(super) forward_only: bool,
    /// Select a read or pair that matches at N positions or more
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    pub(super) min_hits: u64,
    /// Select the reads or pairs that would not be selected
    #[arg(short = 'v', long)]
    pub(super) invert_match: bool,
    /// Write to OUT, compressed if it ends in .gz, .zst, .xz, .bz2 or .lz4
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: Option<PathBuf>,
    /// Write mates here, instead of each after its read
    #[arg(short = 'O', long, value_name = "MATES_OUT", requires_all = ["output", "pairs"])]
    pub(super) mates_output: Option<PathBuf>,
    /// Write the reads that are not selected here
    #[arg(long, value_name = "OUT")]
    pub(super) rest: Option<PathBuf>,
    /// Write their mates here, instead of each after its read
    #[arg(long, value_name = "OUT", requires_all = ["rest", "pairs"])]
    pub(super) rest_mates: Option<PathBuf>,
    /// Write JSON: the totals, and the reads that have each pattern or sequence of the reference
    #[arg(long, value_name = "FILE")]
    pub(super) summary: Option<PathBuf>,
    /// Print the number of selected reads or pairs. They are written only with -o
    #[arg(short, long)]
    pub(super) count: bool,
    /// Write each match as BED: read, start, end, pattern, 0 and strand
    #[arg(long, conflicts_with_all = ["invert_match", "count", "mates_output"])]
    pub(super) locate: bool,
    #[command(flatten)]
    pub(super) progress: ProgressArgs,
    #[command(flatten)]
    pub(super) lists: ListArgs,
    #[command(flatten)]
    pub(super) resources: ResourceArgs,
}

impl Command {
    pub(super) fn inputs(&self) -> Vec<&Path> {
        ([&self.reads].into_iter().chain(&self.mates))
            .chain(&self.files)
            .chain(&self.index)
            .chain(&self.references)
            .map(PathBuf::as_path)
            .collect()
    }

    /// What is selected and counted.
    pub(super) fn unit(&self) -> &'static str {
        if self.mates.is_some() || self.interleaved {
            "pair"
        } else {
            "read"
        }
    }
}
