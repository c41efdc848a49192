//! What reads are screened against.

mod listed;
mod reference;
mod saved;

use bloomgrep::{Error, Input, ListOptions, PatternList, Result};

use crate::finder::Finder;
use crate::names::Names;
use crate::options::{Options, Subject};
use crate::reader::{Reader, has_records};
use listed::Collector;
use reference::Parts;
pub use saved::SavedReference;

/// Enough of a list to get past blank lines at its start.
const HEAD: u64 = 4096;

/// Listed sequences or names, or the k-mers of a reference.
pub struct Targets {
    finders: Finders,
    /// Those that have been read so far. It is empty unless the output names targets.
    pub(crate) names: Names,
    /// The lengths of the shortest target and of the longest.
    pub(crate) lengths: (usize, usize),
    notes: Vec<String>,
}

enum Finders {
    List(Finder),
    Reference(Box<Parts>),
    Saved(SavedReference, usize),
}

impl Targets {
    /// Every k-mer of the sequences in `inputs`, which are FASTA or FASTQ. They are read when needed.
    pub fn from_reference(inputs: Vec<Input>, k: usize, options: &Options) -> Result<Self> {
        let parts = Parts::new(inputs, k, options)?;
        Ok(Self::of_kmers(
            Finders::Reference(Box::new(parts)),
            k,
            Names::of_reference(),
        ))
    }

    /// Every k-mer of a reference that was saved.
    pub fn from_saved(saved: SavedReference, options: &Options) -> Result<Self> {
        if !options.finds_both_strands()
            || options.mismatches > 0
            || options.subject != Subject::Bases
        {
            let message = "a saved reference serves exact k-mers on both strands of whole reads; \
                           give the FASTA file to --reference for any other search";
            return Err(Error::unsupported(message).at(saved.path()));
        }
        saved.check_fits(options)?;
        let names = if options.names_targets() {
            saved.names()?
        } else {
            Names::of_reference()
        };
        let k = saved.k();
        Ok(Self::of_kmers(Finders::Saved(saved, 0), k, names))
    }

    fn of_kmers(finders: Finders, k: usize, names: Names) -> Self {
        Self {
            finders,
            names,
            lengths: (k, k),
            notes: Vec::new(),
        }
    }

    /// The patterns of `inputs`, each of which is FASTA, FASTQ, or a list as `list` describes.
    pub fn from_lists(inputs: Vec<Input>, list: &ListOptions, options: &Options) -> Result<Self> {
        let mut collector = Collector::new(options);
        for input in inputs {
            let name = input.name().to_owned();
            let (head, input) = options.capped(input, 1).peek(HEAD)?;
            // A list of names may keep the marks of their headers.
            let added = if has_records(&head) && options.subject != Subject::Names {
                collector.add_records(Reader::open(input, options.longest_record(), 1)?)
            } else {
                let mut patterns = PatternList::new();
                patterns.add_list(input, list)?;
                collector.add_list(&patterns)
            };
            added.map_err(|error| error.at(name))?;
        }
        Self::of_list(collector)
    }

    /// The patterns of a list that is already open, such as an index.
    pub fn from_list(list: &PatternList, options: &Options) -> Result<Self> {
        let mut collector = Collector::new(options);
        collector.add_list(list)?;
        Self::of_list(collector)
    }

    fn of_list(collector: Collector<'_>) -> Result<Self> {
        let (lengths, notes) = (collector.lengths, collector.notes());
        let (finder, labels) = collector.finish()?;
        Ok(Self {
            finders: Finders::List(finder),
            names: Names::of_list(labels),
            lengths,
            notes,
        })
    }

    /// The next finder, and whether it is the last. Drop each before taking the next.
    pub(crate) fn next_finder(&mut self, options: &Options) -> Result<(Finder, bool)> {
        match &mut self.finders {
            Finders::List(finder) => Ok((std::mem::take(finder), true)),
            Finders::Reference(parts) => {
                let part =
                    parts.next(options.names_targets().then_some(&mut self.names), options)?;
                self.notes
                    .extend(parts.notes().into_iter().filter(|_| part.is_last));
                let is_last = part.is_last;
                Ok((part.into_finder(), is_last))
            }
            Finders::Saved(saved, next) => {
                *next += 1;
                Ok((saved.finder(*next - 1, options)?, *next == saved.parts()))
            }
        }
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.finders, Finders::List(_))
    }

    /// What has looked wrong with the patterns or the reference since the last call.
    pub(crate) fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }
}
