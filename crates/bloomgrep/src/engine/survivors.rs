//! The patterns that pass the second filter. When they are too many for one matcher, they are
//! matched in rounds: each round notes which of its patterns occur in each chunk of text, and
//! each chunk then gets a small matcher of just those.

use std::ops::Range;

use super::source::Patterns;
use super::{Boundary, Corpus, Entry, Extra, Matcher, Scratch, Settings};
use crate::Result;
use crate::input::Region;
use crate::spool::Spool;

pub(crate) enum Survivors {
    Few(Matcher),
    Many(Rounds),
}

pub(crate) struct Rounds {
    settings: Settings,
    corpus_sample: Vec<u8>,
    text_bytes: u64,
    store: Region,
    slices: Vec<Range<u64>>,
    patterns: u64,
    empty_id: Option<u32>,
}

/// Gathers survivors, and moves them to a spool each time they would fill a matcher.
pub(super) struct SurvivorsBuilder {
    settings: Settings,
    current: Patterns,
    current_cost: u64,
    spool: Spool,
    slices: Vec<Range<u64>>,
    patterns: u64,
    empty_id: Option<u32>,
}

impl SurvivorsBuilder {
    /// `settings.memory` is what one matcher and its building may take.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            current: Patterns::default(),
            current_cost: 0,
            spool: Spool::default(),
            slices: Vec::new(),
            patterns: 0,
            empty_id: None,
        }
    }

    pub fn append(&mut self, patterns: &Patterns, id_base: u32) -> Result<()> {
        for entry in patterns.entries() {
            let entry = Entry {
                id: entry.id + id_base,
                ..entry
            };
            let cost = Patterns::memory_with_matcher(1, entry.size());
            if self.current_cost > 0
                && self
                    .settings
                    .memory
                    .is_some_and(|memory| self.current_cost + cost > memory)
            {
                self.end_slice()?;
            }
            if entry.pattern.is_empty() {
                self.empty_id.get_or_insert(entry.id);
            }
            self.current.push_entry(entry);
            self.current_cost += cost;
            self.patterns += 1;
        }
        Ok(())
    }

    fn end_slice(&mut self) -> Result<()> {
        let (start, mut bytes) = (self.spool.len(), Vec::new());
        for entry in std::mem::take(&mut self.current).entries() {
            bytes.clear();
            encode(entry, &mut bytes);
            self.spool.append(&bytes)?;
        }
        self.slices.push(start..self.spool.len());
        self.current_cost = 0;
        Ok(())
    }

    pub fn finish(mut self, corpus_sample: &[u8], text_bytes: u64) -> Result<Survivors> {
        if self.slices.is_empty() {
            return matcher(&self.current, corpus_sample, text_bytes, &self.settings)
                .map(Survivors::Few);
        }
        self.end_slice()?;
        Ok(Survivors::Many(Rounds {
            settings: self.settings,
            corpus_sample: corpus_sample.to_vec(),
            text_bytes,
            store: self.spool.finish()?,
            slices: self.slices,
            patterns: self.patterns,
            empty_id: self.empty_id,
        }))
    }
}

/// A matcher that, together with `patterns`, keeps to `settings.memory` if anything can.
pub(super) fn matcher(
    patterns: &Patterns,
    sample: &[u8],
    text_bytes: u64,
    settings: &Settings,
) -> Result<Matcher> {
    let (count, bytes) = (patterns.len() as u64, patterns.bytes());
    let least = Patterns::memory_with_matcher(count, bytes);
    let memory = settings
        .memory
        .map(|memory| memory.max(least) - Patterns::memory(count, bytes));
    let corpus = Corpus {
        sample,
        bytes: Some(text_bytes),
        ..Corpus::default()
    };
    Matcher::resident(
        patterns,
        &corpus,
        &Settings {
            memory,
            ..settings.clone()
        },
    )
}

impl Survivors {
    pub fn patterns(&self) -> u64 {
        match self {
            Self::Few(matcher) => matcher.len() as u64,
            Self::Many(rounds) => rounds.patterns,
        }
    }
}

impl Rounds {
    /// One matcher after another. Drop each before taking the next.
    pub fn matchers(&self) -> impl Iterator<Item = Result<Round>> {
        let every_match = self.settings.every_match;
        let mut settings = self.settings.clone();
        if every_match && settings.joins_words == Some(true) {
            settings.boundary = Boundary::None;
        }
        self.slices.iter().map(move |slice| {
            let (mut bytes, mut patterns) = (Vec::new(), Patterns::default());
            self.store.read_range(slice.clone(), &mut bytes)?;
            decode(&bytes, &mut patterns);
            drop(bytes);
            let matcher = matcher(&patterns, &self.corpus_sample, self.text_bytes, &settings)?;
            Ok(Round {
                matcher,
                every_match,
            })
        })
    }

    /// A matcher that is exact on `text`, from all that the rounds noted for it.
    pub fn matcher_for(&self, text: &[u8], notes: &[u8]) -> Result<Matcher> {
        let mut patterns = Patterns::default();
        decode(notes, &mut patterns);
        if let Some(id) = self.empty_id {
            patterns.push(b"", id);
        }
        matcher(
            &patterns,
            text,
            text.len() as u64,
            &Settings {
                threads: 1,
                ..self.settings.clone()
            },
        )
    }
}

pub(crate) struct Round {
    matcher: Matcher,
    every_match: bool,
}

impl Round {
    /// The patterns of this round that `text` needs, for [`Rounds::matcher_for`].
    pub fn note(&self, text: &[u8], scratch: &mut Scratch) -> Vec<u8> {
        let (mut matches, mut notes) = (Vec::new(), Vec::new());
        if self.every_match {
            self.matcher
                .matches_in_lines(text, true, scratch, &mut matches);
        } else {
            matches = self.matcher.witnesses(text, scratch);
        }
        matches.sort_unstable_by_key(|found| found.link());
        matches.dedup_by_key(|found| found.link());
        for entry in matches.iter().filter_map(|found| self.matcher.entry(found)) {
            encode(entry, &mut notes);
        }
        notes
    }
}

fn encode(entry: Entry<'_>, bytes: &mut Vec<u8>) {
    let [len, spelling, label] = entry.parts().map(|part| part.len() as u32);
    bytes.extend_from_slice(bytemuck::bytes_of(&[len, spelling, label, entry.id]));
    entry
        .parts()
        .iter()
        .for_each(|part| bytes.extend_from_slice(part));
}

fn decode(mut bytes: &[u8], patterns: &mut Patterns) {
    while let Some((header, rest)) = bytes.split_first_chunk::<16>()
        && let [len, spelling, label, id] = bytemuck::cast::<_, [u32; 4]>(*header)
        && let Some(entry) = Entry::split(rest, len, Extra { spelling, label }, id)
    {
        patterns.push_entry(entry);
        bytes = &rest[entry.parts().map(<[u8]>::len).iter().sum()..];
    }
}
