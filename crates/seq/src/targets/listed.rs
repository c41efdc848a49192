//! From listed sequences or names to a finder.

use std::ops::ControlFlow;

use bloomgrep::internal::{Corpus, Kmers, MAX_K, Patterns, Reference, Settings, memory_of_matcher};
use bloomgrep::{Boundary, Error, Matcher, PatternList, Result};

use crate::bases::{is_base, meanings, normalise, reverse_complement, sample};
use crate::finder::{Exact, Finder};
use crate::mates::stem;
use crate::names::{Labels, Origin, link_equal};
use crate::near::{NearList, Tolerance};
use crate::options::{Options, Subject, cap_too_small};
use crate::reader::Reader;

/// A pattern whose ambiguity codes stand for more sequences is found by its seeds.
const MOST_VARIANTS: usize = 256;
const MOST_MISMATCHES: usize = 3;
/// A list of at least so many plain sequences of one length is held as k-mers, at two bits a base.
/// For fewer, or shorter ones, the engine's tiers for bytes are faster.
const LEAST_KMERS: usize = 4096;
const LEAST_K: usize = 12;

/// How much of a pattern's name an error shows.
const SHOWN: usize = 60;

/// For locating: a pattern's origin, and its place while equal ones are sorted together.
const NAMING_BYTES: u64 = (size_of::<Origin>() + size_of::<(&[u8], u32)>()) as u64;

pub(crate) struct Collector<'a> {
    options: &'a Options,
    /// The patterns so far, for as long as they can all be k-mers.
    kmers: Option<Reference>,
    near: NearList,
    /// The lengths of the shortest pattern and of the longest.
    pub lengths: (usize, usize),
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

impl<'a> Collector<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            kmers: (options.subject == Subject::Bases
                && options.mismatches == 0
                && !options.names_targets())
            .then(Reference::new),
            near: NearList::default(),
            lengths: (usize::MAX, 0),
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
            let pattern = match self.options.subject {
                Subject::Names => read_name(pattern),
                _ => pattern.trim_ascii(),
            };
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

    fn tolerance(&self) -> Tolerance {
        Tolerance {
            mismatches: self.options.mismatches,
            has_codes: self.options.subject == Subject::Bases,
        }
    }

    /// What is wrong with a pattern.
    fn fault(&self, pattern: &[u8]) -> Option<String> {
        let (is_letter, kind): (fn(&u8) -> bool, _) = match self.options.subject {
            Subject::Bases => (
                |&own| meanings(own).is_some(),
                "neither a base nor an IUPAC code",
            ),
            Subject::Protein => (
                |&own| own.is_ascii_alphabetic() || own == b'*',
                "no amino acid",
            ),
            Subject::Names => return None,
        };
        if let Some(at) = pattern.iter().position(|letter| !is_letter(letter)) {
            let rest = String::from_utf8_lossy(&pattern[at..pattern.len().min(at + 4)]);
            let advice = match (self.options.subject, pattern) {
                (_, [b'>', ..]) => " (a genome needs --reference, in bloomkit index build too)",
                (Subject::Bases, _) if pattern.iter().all(u8::is_ascii_alphabetic) => {
                    " (try --protein, or --names)"
                }
                _ if pattern.iter().any(u8::is_ascii_digit) => " (--names selects reads by name)",
                _ => "",
            };
            return Some(format!(
                "has {:?}, which is {kind}{advice}",
                rest.chars().next().unwrap_or_default()
            ));
        }
        (pattern.len() <= self.options.mismatches).then(|| {
            "has no more letters than it may have mismatches, so it would match anywhere".into()
        })
    }

    fn add(&mut self, number: u64, name: &[u8], pattern: &[u8]) -> Result<()> {
        if pattern.is_empty() {
            self.empty += 1;
            return Ok(());
        }
        let is_plain = pattern
            .iter()
            .fold(true, |all, &letter| all & is_base(letter));
        if let Some(fault) = (!is_plain || self.options.mismatches > 0)
            .then(|| self.fault(pattern))
            .flatten()
        {
            let shown = String::from_utf8_lossy(&name[..name.len().min(SHOWN)]);
            let more = if name.len() > SHOWN { "..." } else { "" };
            return Err(Error::malformed(format!(
                "pattern {number} ({}{more}) {fault}",
                shown.escape_debug()
            )));
        }
        let (len, k) = (pattern.len(), self.lengths.1);
        (self.listed, self.lengths) = (self.listed + 1, (self.lengths.0.min(len), k.max(len)));
        if self.options.names_targets() {
            self.labels.push(name);
        }
        let is_kmer =
            is_plain && self.lengths.0 == self.lengths.1 && (LEAST_K..=MAX_K).contains(&len);
        match &mut self.kmers {
            Some(kmers) if is_kmer && kmers.len() + len <= Reference::MAX_LEN => {
                kmers.begin_sequence();
                kmers.extend(pattern)
            }
            _ => self
                .unpack_kmers(k)
                .and_then(|()| self.add_letters(pattern)),
        }
    }

    /// Makes ordinary patterns of those that were held as k-mers.
    fn unpack_kmers(&mut self, k: usize) -> Result<()> {
        let Some(kmers) = self.kmers.take() else {
            return Ok(());
        };
        (0..kmers.len()).step_by(k.max(1)).try_for_each(|start| {
            self.add_letters(&Vec::from_iter((start..start + k).map(|at| kmers.base(at))))
        })
    }

    fn add_letters(&mut self, pattern: &[u8]) -> Result<()> {
        pattern.clone_into(&mut self.variant);
        let mut codes = Vec::new();
        match self.options.subject {
            Subject::Bases => {
                normalise(&mut self.variant);
                let others = self
                    .variant
                    .iter()
                    .enumerate()
                    .filter(|&(_, &letter)| !is_base(letter));
                codes.extend(others.filter_map(|(at, &letter)| Some((at, meanings(letter)?))));
            }
            Subject::Protein => self.variant.make_ascii_uppercase(),
            Subject::Names => {}
        }
        let variants = codes
            .iter()
            .fold(1_usize, |all, (_, bases)| all.saturating_mul(bases.len()));
        if self.options.mismatches > 0 || variants > MOST_VARIANTS {
            return self.on_each_strand(|own, is_reverse| {
                let letters = if is_reverse {
                    &own.reverse
                } else {
                    &own.variant
                };
                own.near.push(
                    letters,
                    own.labels.len().saturating_sub(1) as u32,
                    is_reverse,
                )
            });
        }
        for mut choice in 0..variants {
            for &(at, bases) in &codes {
                self.variant[at] = bases[choice % bases.len()];
                choice /= bases.len();
            }
            self.on_each_strand(Self::push)?;
        }
        Ok(())
    }

    /// A palindrome has only one.
    fn on_each_strand(&mut self, push: impl Fn(&mut Self, bool) -> Result<()>) -> Result<()> {
        push(self, false)?;
        if self.options.finds_both_strands() {
            reverse_complement(&self.variant, &mut self.reverse);
            if self.reverse != self.variant {
                push(self, true)?;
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
        if self.options.names_targets() {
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
        let naming = if self.options.names_targets() {
            count * NAMING_BYTES
        } else {
            0
        };
        Patterns::memory(count, self.bytes) + self.labels.memory() + naming
    }

    fn least_memory(&self) -> u64 {
        self.held_memory() + memory_of_matcher(self.count.into(), self.bytes)
    }

    /// What looked wrong with the patterns.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        match self.empty {
            0 => {}
            1 => notes.push("skipped 1 pattern that has no bases".into()),
            empty => notes.push(format!("skipped {empty} patterns that have no bases")),
        }
        if self.listed == 0 {
            notes.push("there are no patterns, so no read can match".into());
        }
        notes
    }

    pub fn finish(mut self) -> Result<(Finder, Labels)> {
        let (options, mut settings, k) = (self.options, self.options.settings(), self.lengths.1);
        if options.mismatches > MOST_MISMATCHES {
            return Err(Error::limit(format!(
                "a pattern may have at most {MOST_MISMATCHES} mismatches"
            )));
        }
        let too_large = |bytes| cap_too_small("these patterns need", bytes, options);
        let restate = |error: Error, held: u64| {
            (error.wanted_memory()).map_or(error, |(_, bytes)| too_large(held + bytes))
        };
        let mut finder = Finder::default();
        if let Some(kmers) = self
            .kmers
            .take_if(|kmers| kmers.len() >= LEAST_KMERS * k.max(1))
        {
            let kmers = Kmers::new(kmers, k, options.finds_both_strands(), &settings);
            finder.exact = Some(Exact::Kmers(
                kmers.map_err(|error| restate(error, 0))?.into_matcher(),
            ));
            return Ok((finder, self.labels));
        }
        self.unpack_kmers(k)?;
        let tolerance = self.tolerance();
        let near = settings.memory.map_or(0, |_| self.near.memory(tolerance));
        if self.patterns.len() < self.count as usize
            || settings.memory.is_some_and(|cap| near > cap)
        {
            return Err(too_large(self.least_memory() + near));
        }
        let held = self.held_memory() + near;
        finder.near = (!self.near.is_empty()).then(|| self.near.finish(tolerance));
        if self.count > 0 {
            settings.memory = settings.memory.map(|cap| cap.saturating_sub(held));
            let matcher = matcher(&self.patterns, options.subject, settings)
                .map_err(|error| restate(error, held))?;
            if options.names_targets() {
                link_equal(&self.patterns, &self.labels, &mut self.origins);
            }
            finder.exact = Some(Exact::Listed(matcher, self.origins));
        }
        Ok((finder, self.labels))
    }
}

fn matcher(patterns: &Patterns, subject: Subject, mut settings: Settings) -> Result<Matcher> {
    let sample = if subject == Subject::Bases {
        sample()
    } else {
        Vec::new()
    };
    if subject == Subject::Names {
        settings.boundary = Boundary::Line;
    }
    let corpus = Corpus {
        sample: &sample,
        ..Corpus::default()
    };
    Matcher::resident(patterns, &corpus, &settings)
}

/// The name in a line of a list, which may be a whole header.
fn read_name(line: &[u8]) -> &[u8] {
    let ([b'@' | b'>', header @ ..] | header) = line.trim_ascii();
    stem(
        header
            .trim_ascii_start()
            .split(u8::is_ascii_whitespace)
            .next()
            .unwrap_or_default(),
    )
}
