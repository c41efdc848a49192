//! What reads are screened against.

use bloomgrep::internal::{MAX_K, Reference};
use bloomgrep::{Error, Input, ListOptions, Matcher, PatternList, Result};

use crate::names::{Labels, Names};
use crate::options::{Options, Output, cap_too_small};
use crate::patterns::{Collected, Collector};
use crate::reader::{Reader, has_records};

/// Enough of a list to get past blank lines at its start.
const HEAD: u64 = 4096;

/// This much of a packed reference fits any cap. Reading it lets an error say what cap is needed.
const ALWAYS_READ: u64 = 2 << 20;

/// Patterns, or the k-mers of a reference, ready to be searched for.
pub struct Targets {
    pub(super) matcher: Matcher,
    /// The matcher knows only upper case, and no U.
    pub(super) wants_normal_text: bool,
    /// Kept only for [`Output::Locations`].
    pub(super) names: Option<Names>,
    pub(super) len: u64,
    pub(super) notes: Vec<String>,
}

impl Targets {
    /// Every k-mer of the sequences in `inputs`, which are FASTA or FASTQ.
    pub fn from_reference(inputs: Vec<Input>, k: usize, options: &Options) -> Result<Self> {
        if !(1..=MAX_K).contains(&k) {
            return Err(Error::limit(format!(
                "k must be from 1 to {MAX_K}, not {k}"
            )));
        }
        let locates = options.output == Output::Locations;
        let (mut reference, mut labels, mut starts) =
            (Reference::new(), Labels::default(), Vec::new());
        let mut settings = options.settings();
        let too_large = |bytes| cap_too_small("this reference needs", bytes, options);
        let (mut bases, mut held) = (Vec::new(), 0);
        for input in inputs {
            let input = options.capped(input, 1);
            let mut reader = Reader::open(input, options.longest_record())?.in_pieces();
            while let Some(batch) = reader.next_batch()? {
                for record in batch.records() {
                    if record.has_header() {
                        reference.begin_sequence();
                        if locates {
                            labels.push(batch.name(record));
                            starts.push(reference.len());
                        }
                    }
                    bases.clear();
                    batch.sequence_lines(record, |line| bases.extend_from_slice(line));
                    (reference.extend(&bases)).map_err(|error| error.at(reader.name()))?;
                }
                held = labels.memory() + size_of_val(&starts[..]) as u64;
                let packed = held + reference.len() as u64 / 4;
                if settings
                    .memory
                    .is_some_and(|cap| packed > cap.max(ALWAYS_READ))
                {
                    return Err(too_large(packed));
                }
            }
        }
        settings.memory = settings.memory.map(|cap| cap.saturating_sub(held));
        let matcher =
            Matcher::of_kmers(reference, k, options.both_strands, &settings).map_err(|error| {
                (error.wanted_memory()).map_or(error, |(_, bytes)| too_large(held + bytes))
            })?;
        let note = (matcher.is_empty())
            .then(|| format!("the reference has no k-mer of {k} bases, so no read can match"));
        Ok(Self {
            len: matcher.len() as u64,
            matcher,
            wants_normal_text: false,
            names: locates.then_some(Names::Reference(labels, starts)),
            notes: note.into_iter().collect(),
        })
    }

    /// The patterns of `inputs`, each of which is FASTA, FASTQ, or a list as `list` describes.
    pub fn from_lists(inputs: Vec<Input>, list: &ListOptions, options: &Options) -> Result<Self> {
        let mut collector = Collector::new(options);
        for input in inputs {
            let name = input.name().to_owned();
            let (head, input) = options.capped(input, 1).peek(HEAD)?;
            let added = if has_records(&head) {
                collector.add_records(Reader::open(input, options.longest_record())?)
            } else {
                let mut patterns = PatternList::new();
                patterns.add_list(input, list)?;
                collector.add_list(&patterns)
            };
            added.map_err(|error| error.at(name))?;
        }
        collector.finish().map(Self::of_patterns)
    }

    /// The patterns of a list that is already open, such as an index.
    pub fn from_list(list: &PatternList, options: &Options) -> Result<Self> {
        let mut collector = Collector::new(options);
        collector.add_list(list)?;
        collector.finish().map(Self::of_patterns)
    }

    fn of_patterns(patterns: Collected) -> Self {
        Self {
            matcher: patterns.matcher,
            wants_normal_text: true,
            names: patterns.names,
            len: patterns.len,
            notes: patterns.notes,
        }
    }

    /// The number of patterns as listed, or of distinct k-mers.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether nothing can match.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// What looked wrong with the patterns or the reference.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
