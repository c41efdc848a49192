//! From listed sequences to the plain patterns that the engine searches for.

use std::ops::ControlFlow;

use bloomgrep::internal::{Corpus, Patterns, memory_of_matcher};
use bloomgrep::{Error, Matcher, PatternList, Result};

use crate::bases::{meanings, normalise, reverse_complement, sample};
use crate::names::{Labels, Names, Origin, link_equal};
use crate::options::{Options, Output, cap_too_small};
use crate::reader::Reader;

/// How many sequences the ambiguity codes of one pattern may stand for.
const MAX_VARIANTS: usize = 4096;

/// How much of a pattern's name an error shows.
const SHOWN: usize = 60;

/// For locating: a pattern's origin, and its place while equal ones are sorted together.
const NAMING_BYTES: u64 = (size_of::<Origin>() + size_of::<(&[u8], u32)>()) as u64;

pub(crate) struct Collector<'a> {
    options: &'a Options,
    patterns: Patterns,
    count: u32,
    bytes: u64,
    labels: Labels,
    origins: Vec<Origin>,
    listed: u64,
    empty: u64,
    variant: Vec<u8>,
    reverse: Vec<u8>,
}

/// What a [`Collector`] made of its patterns.
pub(crate) struct Collected {
    pub matcher: Matcher,
    pub names: Option<Names>,
    /// The patterns as listed.
    pub len: u64,
    pub notes: Vec<String>,
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            patterns: Patterns::default(),
            count: 0,
            bytes: 0,
            labels: Labels::default(),
            origins: Vec::new(),
            listed: 0,
            empty: 0,
            variant: Vec::new(),
            reverse: Vec::new(),
        }
    }

    pub fn add_list(&mut self, list: &PatternList) -> Result<()> {
        list.require_fixed()?;
        let mut outcome = Ok(());
        list.for_each_entry(|id, pattern, label| {
            let pattern = pattern.trim_ascii();
            let name = if label.is_empty() { pattern } else { label };
            outcome = self.add(id.into(), name, pattern);
            match outcome {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        })?;
        outcome
    }

    pub fn add_records(&mut self, mut reader: Reader) -> Result<()> {
        let (mut number, mut pattern) = (0, Vec::new());
        while let Some(batch) = reader.next_batch()? {
            for record in batch.records() {
                number += 1;
                pattern.clear();
                batch.sequence_lines(record, |line| pattern.extend_from_slice(line));
                let name = Some(batch.name(record)).filter(|name| !name.is_empty());
                self.add(number, name.unwrap_or(&pattern), &pattern)?;
            }
        }
        Ok(())
    }

    fn locates(&self) -> bool {
        self.options.output == Output::Locations
    }

    fn add(&mut self, number: u64, name: &[u8], pattern: &[u8]) -> Result<()> {
        if pattern.is_empty() {
            self.empty += 1;
            return Ok(());
        }
        let described = || {
            let shown = String::from_utf8_lossy(&name[..name.len().min(SHOWN)]);
            let more = if name.len() > SHOWN { "..." } else { "" };
            format!("pattern {number} ({}{more})", shown.escape_debug())
        };
        self.variant.clear();
        self.variant.extend_from_slice(pattern);
        normalise(&mut self.variant);

        let is_base = |byte: u8| (byte == b'A') | (byte == b'C') | (byte == b'G') | (byte == b'T');
        let (mut codes, mut variants) = (Vec::new(), 1);
        for (at, _) in (self.variant.iter().enumerate()).filter(|&(_, &byte)| !is_base(byte)) {
            let Some(bases) = meanings(pattern[at]) else {
                let rest = String::from_utf8_lossy(&pattern[at..pattern.len().min(at + 4)]);
                let letter = rest.chars().next().unwrap_or_default();
                return Err(Error::malformed(format!(
                    "{} has {letter:?}, which is neither a base nor an IUPAC code",
                    described()
                )));
            };
            variants *= bases.len();
            if variants > MAX_VARIANTS {
                return Err(Error::limit(format!(
                    "{} stands for more than the limit of 4,096 sequences, \
                     at the '{}' in position {}",
                    described(),
                    char::from(pattern[at]),
                    at + 1
                )));
            }
            codes.push((at, bases));
        }

        self.listed += 1;
        if self.locates() {
            self.labels.push(name);
        }
        for mut choice in 0..variants {
            for &(at, bases) in &codes {
                self.variant[at] = bases[choice % bases.len()];
                choice /= bases.len();
            }
            self.push(false)?;
            if self.options.both_strands {
                reverse_complement(&self.variant, &mut self.reverse);
                if self.reverse != self.variant {
                    self.push(true)?;
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, is_reverse: bool) -> Result<()> {
        self.count = (self.count.checked_add(1))
            .ok_or_else(|| Error::limit("more than the limit of 4,294,967,295 patterns"))?;
        self.bytes += self.variant.len() as u64;
        // Past the cap, patterns are only counted, so that the error can say what they need.
        if (self.options.targets_memory()).is_some_and(|cap| self.least_memory() > cap) {
            return Ok(());
        }
        let bases = if is_reverse {
            &self.reverse
        } else {
            &self.variant
        };
        self.patterns.push(bases, self.count);
        if self.locates() {
            self.origins.push(Origin {
                label: self.labels.len() as u32 - 1,
                is_reverse,
                next: 0,
            });
        }
        Ok(())
    }

    /// What is held beside the matcher while that is built.
    fn held_memory(&self) -> u64 {
        let count = u64::from(self.count);
        let naming = if self.locates() {
            count * NAMING_BYTES
        } else {
            0
        };
        Patterns::memory(count, self.bytes) + self.labels.memory() + naming
    }

    fn least_memory(&self) -> u64 {
        self.held_memory() + memory_of_matcher(self.count.into(), self.bytes)
    }

    pub fn finish(mut self) -> Result<Collected> {
        let too_large = |bytes| cap_too_small("these patterns need", bytes, self.options);
        if self.patterns.len() < self.count as usize {
            return Err(too_large(self.least_memory()));
        }
        let (held, sample) = (self.held_memory(), sample());
        let mut settings = self.options.settings();
        settings.memory = settings.memory.map(|cap| cap.saturating_sub(held));
        let corpus = Corpus {
            sample: &sample,
            ..Corpus::default()
        };
        let matcher = Matcher::resident(&self.patterns, &corpus, &settings).map_err(|error| {
            (error.wanted_memory()).map_or(error, |(_, bytes)| too_large(held + bytes))
        })?;

        let mut notes = Vec::new();
        match self.empty {
            0 => {}
            1 => notes.push("skipped 1 pattern that has no bases".into()),
            empty => notes.push(format!("skipped {empty} patterns that have no bases")),
        }
        if self.listed == 0 {
            notes.push("there are no patterns, so no read can match".into());
        }
        let names = self.locates().then(|| {
            link_equal(&self.patterns, &self.labels, &mut self.origins);
            Names::Listed(self.labels, self.origins)
        });
        Ok(Collected {
            matcher,

            names,
            len: self.listed,
            notes,
        })
    }
}
