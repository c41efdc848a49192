//! Reads a reference in parts, each as large as the memory allows.

use std::vec;

use bloomgrep::internal::{Kmers, MAX_K, Reference, available_memory};
use bloomgrep::{Error, Input, Result};

use crate::bases::{is_base, normalise};
use crate::finder::{Exact, Finder};
use crate::names::Names;
use crate::near::{BREAK, Near};
use crate::options::{Options, Subject, cap_too_small};
use crate::reader::{Batch, Reader};

/// The table at its usual load, and the packed bases.
const BYTES_PER_BASE: u64 = 8;
/// With smaller parts, the reads would be read far too often.
const LEAST_PART: u64 = 64 << 10;

pub(super) struct Parts {
    inputs: vec::IntoIter<Input>,
    reader: Option<Reader>,
    batch: Option<(Batch, usize)>,
    /// Letters of the current sequence, of which the first `taken` are in a part.
    letters: Vec<u8>,
    taken: usize,
    /// The last letters of that sequence in a part. The next part begins with them again.
    tail: Vec<u8>,
    /// The letters in all parts so far.
    place: u64,
    k: usize,
    census: Census,
}

#[derive(Default)]
struct Census {
    sequences: u64,
    long_enough: u64,
    /// The length of the current one.
    current: usize,
    has_kmer: bool,
}

pub(super) struct Part {
    pub table: Table,
    pub first_place: u64,
    pub is_last: bool,
}

pub(super) enum Table {
    Exact(Kmers),
    Near(Near),
}

impl Part {
    pub fn into_finder(self) -> Finder {
        let (exact, near) = match self.table {
            Table::Exact(kmers) => (Some(Exact::Kmers(kmers.into_matcher())), None),
            Table::Near(near) => (None, Some(near)),
        };
        Finder {
            exact,
            near,
            first_place: self.first_place,
        }
    }
}

/// A part as it is read: packed, or as letters if there may be a mismatch.
#[derive(Default)]
struct Content {
    packed: Reference,
    letters: Option<Vec<u8>>,
}

impl Content {
    fn extend(&mut self, more: &[u8]) -> Result<()> {
        let Some(letters) = &mut self.letters else {
            return self.packed.extend(more);
        };
        let start = letters.len();
        letters.extend(
            more.iter()
                .map(|&letter| if is_base(letter) { letter } else { BREAK }),
        );
        normalise(&mut letters[start..]);
        Ok(())
    }

    fn bytes_per_base(&self) -> u64 {
        self.letters
            .as_ref()
            .map_or(BYTES_PER_BASE, |_| Near::BYTES_PER_BASE)
    }

    fn len(&self) -> u64 {
        self.letters.as_ref().map_or(self.packed.len(), Vec::len) as u64
    }

    /// The letters that can still be added in `memory`. Both strands' places must fit 32 bits.
    fn room(&self, memory: u64) -> u64 {
        let runs = self.packed.memory().saturating_sub(self.len() / 4);
        let most = (Reference::MAX_LEN >> u32::from(self.letters.is_some())) as u64 - 1;
        (memory.saturating_sub(runs) / self.bytes_per_base())
            .min(most)
            .saturating_sub(self.len())
    }
}

impl Parts {
    pub fn new(inputs: Vec<Input>, k: usize, options: &Options) -> Result<Self> {
        if !(1 + options.mismatches..=MAX_K).contains(&k) {
            let least = 1 + options.mismatches;
            return Err(Error::limit(format!(
                "k must be from {least} to {MAX_K}, not {k}"
            )));
        } else if options.mismatches > 1 {
            return Err(Error::limit("a k-mer may have at most 1 mismatch"));
        } else if options.subject != Subject::Bases {
            return Err(Error::unsupported(
                "a reference must be DNA or RNA; peptides are listed with -f",
            ));
        }
        Ok(Self {
            inputs: inputs.into_iter(),
            reader: None,
            batch: None,
            letters: Vec::new(),
            taken: 0,
            tail: Vec::new(),
            place: 0,
            k,
            census: Census::default(),
        })
    }

    /// Reads the next record, or piece of one. Returns its name if it has one, or `None` at the end.
    fn read_piece(&mut self, options: &Options) -> Result<Option<Option<Vec<u8>>>> {
        loop {
            if let Some((batch, next)) = &mut self.batch
                && let Some(record) = batch.records().get(*next)
            {
                (*next, self.taken) = (*next + 1, 0);
                self.letters.clear();
                batch.sequence_lines(record, |line| self.letters.extend_from_slice(line));
                return Ok(Some(
                    record.has_header().then(|| batch.name(record).to_vec()),
                ));
            }
            self.batch = None;
            match self
                .reader
                .as_mut()
                .map(Reader::next_batch)
                .transpose()?
                .flatten()
            {
                Some(batch) => self.batch = Some((batch, 0)),
                None => {
                    let Some(input) = self.inputs.next() else {
                        return Ok(None);
                    };
                    let reader =
                        Reader::open(options.capped(input, 1), options.longest_record(), 1)?;
                    self.reader = Some(reader.in_pieces());
                }
            }
        }
    }

    pub fn next(&mut self, mut names: Option<&mut Names>, options: &Options) -> Result<Part> {
        let mut settings = options.settings();
        let memory =
            (settings.memory.or_else(|| Some(available_memory()? / 2))).unwrap_or(u64::MAX);
        let mut content = Content {
            letters: (options.mismatches > 0).then(Vec::new),
            ..Content::default()
        };
        let (first_place, mut held) = (self.place - self.tail.len() as u64, 0);
        content.extend(&self.tail)?;
        let is_last = loop {
            if self.taken == self.letters.len() {
                let Some(name) = self.read_piece(options)? else {
                    break true;
                };
                if let Some(name) = name {
                    self.begin_sequence(&mut content)?;
                    names
                        .iter_mut()
                        .for_each(|names| names.push_sequence(&name, self.place));
                }
            }
            held = names.as_ref().map_or(0, |names| names.memory());
            let rest = &self.letters[self.taken..];
            let piece = &rest[..content
                .room(memory.saturating_sub(held))
                .min(rest.len() as u64) as usize];
            content.extend(piece)?;
            self.census.count(piece.len(), self.k);
            (self.taken, self.place) = (self.taken + piece.len(), self.place + piece.len() as u64);
            self.tail
                .extend_from_slice(&piece[piece.len().saturating_sub(self.k - 1)..]);
            self.tail
                .drain(..self.tail.len().saturating_sub(self.k - 1));
            if piece.len() < rest.len() {
                break false;
            }
        };
        let least = held + 2 * LEAST_PART * content.bytes_per_base();
        if !is_last && content.len() < LEAST_PART {
            return Err(cap_too_small("this reference needs", least, options));
        }
        let both_strands = options.finds_both_strands();
        let table = match content.letters {
            Some(letters) => {
                self.census.has_kmer |= letters
                    .split(|&own| own == BREAK)
                    .any(|run| run.len() >= self.k);
                Table::Near(Near::of_kmers(letters, self.k, both_strands))
            }
            None => {
                settings.memory = settings.memory.map(|cap| cap.saturating_sub(held));
                let kmers = Kmers::new(content.packed, self.k, both_strands, &settings).map_err(
                    |error| match error.wanted_memory() {
                        Some(_) => cap_too_small("this reference needs", least, options),
                        None => error,
                    },
                )?;
                self.census.has_kmer |= !kmers.is_empty();
                Table::Exact(kmers)
            }
        };
        Ok(Part {
            table,
            first_place,
            is_last,
        })
    }

    fn begin_sequence(&mut self, content: &mut Content) -> Result<()> {
        (self.census.sequences, self.census.current) = (self.census.sequences + 1, 0);
        self.tail.clear();
        content.packed.begin_sequence();
        if content.letters.is_some() {
            content.extend(&[BREAK])?;
            self.place += 1;
        }
        Ok(())
    }

    /// What is wrong with the reference, once all of it has been read.
    pub fn notes(&self) -> Option<String> {
        let (
            k,
            Census {
                sequences,
                long_enough,
                has_kmer,
                ..
            },
        ) = (self.k, &self.census);
        let short = sequences - long_enough;
        if !has_kmer {
            return Some(format!(
                "the reference has no k-mer of {k} bases, so no read can match (try a smaller -k)"
            ));
        }
        let verb = if short == 1 { "is" } else { "are" };
        (short > 0).then(|| {
            format!(
                "{short} of {sequences} reference sequences {verb} shorter than k ({k}), and can never \
                 match (try a smaller -k, or -f)"
            )
        })
    }
}

impl Census {
    fn count(&mut self, letters: usize, k: usize) {
        self.long_enough += u64::from(self.current < k && self.current + letters >= k);
        self.current += letters;
    }
}
