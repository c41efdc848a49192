//! The arguments of `bloomkit net`.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use crate::kit::options::{ListArgs, ProgressArgs, ResourceArgs};

#[derive(Args)]
#[command(
    group = ArgGroup::new("signatures").required(true),
    group = ArgGroup::new("traffic").required(true),
    override_usage = "bloomkit net (-f LIST | --index FILE | --rules FILE) [OPTIONS] \
        (CAPTURE... | --interface IF | --inline IF1:IF2)",
    after_help = "With an interface or a pipe, SIGHUP loads the signatures again.\n\
        Exit status is 0 if anything matches, 1 if nothing does, and 2 after an error."
)]
pub struct Command {
    /// pcap or pcapng, compressed or not; - is standard input
    #[arg(value_name = "CAPTURE", group = "traffic")]
    pub(super) captures: Vec<PathBuf>,
    /// Watch this interface, or all of them with "any", until interrupted
    #[arg(long, value_name = "IF", group = "traffic")]
    pub(super) interface: Option<String>,
    /// Forward between two interfaces, and stop the flows that match
    #[arg(long, value_name = "IF1:IF2", group = "traffic", value_parser = two_interfaces)]
    pub(super) inline: Option<(String, String)>,
    /// Look for the patterns of this list
    #[arg(short, long = "file", value_name = "LIST", group = "signatures")]
    pub(super) files: Vec<PathBuf>,
    /// Look for the patterns of a saved index
    #[arg(long, value_name = "FILE", group = "signatures")]
    pub(super) index: Option<PathBuf>,
    /// Run the Snort or Suricata rules of a file, or of the .rules files in a folder
    #[arg(long, value_name = "FILE", group = "signatures")]
    #[arg(conflicts_with_all = ["ignore_case", "dns", "trim"])]
    #[arg(conflicts_with_all = ["pattern_format", "pattern_column", "label_column"])]
    pub(super) rules: Vec<PathBuf>,
    /// Set a variable of the rules, such as HOME_NET=10.0.0.0/8
    #[arg(long = "var", value_name = "NAME=VALUE", conflicts_with_all = ["files", "index"])]
    pub(super) variables: Vec<String>,
    /// Name each rule that is skipped, and why
    #[arg(long, conflicts_with_all = ["files", "index"])]
    pub(super) list_skipped: bool,
    /// The lists are threat feeds: match addresses, DNS queries, TLS server names and HTTP URLs
    #[arg(long, conflicts_with_all = ["rules", "dns"])]
    pub(super) indicators: bool,
    /// Let ASCII letters match in either case
    #[arg(short, long)]
    pub(super) ignore_case: bool,
    /// Also find listed domains in the names of DNS messages
    #[arg(long)]
    pub(super) dns: bool,
    /// Of the matches that start at one byte, report only the longest
    #[arg(long)]
    pub(super) longest: bool,
    /// Search each payload alone, without putting streams together
    #[arg(long)]
    pub(super) per_packet: bool,
    /// Print each match as a line of JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Write Suricata's alert records to FILE. With -, no other matches are printed
    #[arg(long, value_name = "FILE")]
    pub(super) eve: Option<PathBuf>,
    /// Write the matching packets to OUT: pcap, or pcapng if it is named so.
    /// With -, no matches are printed
    #[arg(short, long, value_name = "OUT")]
    pub(super) write: Option<PathBuf>,
    /// Write the other packets instead
    #[arg(short = 'v', long, requires = "write")]
    pub(super) invert_match: bool,
    #[command(flatten)]
    pub(super) progress: ProgressArgs,
    #[command(flatten)]
    pub(super) lists: ListArgs,
    #[command(flatten)]
    pub(super) resources: ResourceArgs,
}

impl Command {
    pub(super) fn signature_files(&self) -> impl Iterator<Item = &Path> {
        (self.files.iter().chain(&self.index).chain(&self.rules)).map(PathBuf::as_path)
    }

    pub(super) fn inputs(&self) -> Vec<&Path> {
        let captures = self.captures.iter().map(PathBuf::as_path);
        self.signature_files().chain(captures).collect()
    }

    pub(super) fn is_live(&self) -> bool {
        self.captures.is_empty()
    }
}

fn two_interfaces(text: &str) -> Result<(String, String), &'static str> {
    match text.split(':').collect::<Vec<_>>()[..] {
        [first, second] if first != second && !first.is_empty() && !second.is_empty() => {
            Ok((first.into(), second.into()))
        }
        _ => Err("expected two different interfaces, such as eth0:eth1"),
    }
}
