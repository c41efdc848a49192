//! The patterns that pass the second filter. When they are too many for one matcher, they are
//! matched in rounds: each round notes which of its patterns occur in each chunk of text, and
//! each chunk then gets a small matcher of just those.

use std::ops::Range;

use crate::base::{Result, parallel};
use crate::engine::matcher::{Matcher, Scratch};
use crate::engine::pattern::{
    Batch, BatchBuffer, Boundary, Entry, Extra, InOrder, MapBatch, PatternSource, Patterns,
    Settings,
};
use crate::engine::plan::{Corpus, memory_of_matcher, memory_with_matcher};
use crate::input::{Region, Spool};

pub(crate) enum Survivors {
    Few(Matcher),
    Many(Rounds),
}

/// A stretch of the spool that holds whole entries, and is read as one batch.
type Block = Range<u64>;

/// The size is an unmeasured choice: larger blocks need fewer reads, but each thread holds one in
/// memory.
const BLOCK_BYTES: u64 = 64 << 10;

pub(crate) struct Rounds {
    settings: Settings,
    corpus_sample: Vec<u8>,
    text_bytes: u64,
    store: Region,
    slices: Vec<Slice>,
    patterns: u64,
    empty_id: Option<u32>,
}

/// As many survivors as one matcher can hold.
#[derive(Default)]
struct Slice {
    blocks: Vec<Block>,
    memory: u64,
}

/// Gathers survivors in a spool, so that only their matcher takes memory.
pub(super) struct SurvivorsBuilder {
    settings: Settings,
    spool: Spool,
    full: Vec<Slice>,
    current: Slice,
    patterns: u64,
    empty_id: Option<u32>,
}

impl SurvivorsBuilder {
    /// `settings.memory` is what one matcher may take. An eighth is left for building it.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            spool: Spool::default(),
            full: Vec::new(),
            current: Slice::default(),
            patterns: 0,
            empty_id: None,
        }
    }

    pub fn append(&mut self, patterns: Batch<'_>, id_base: u32) -> Result<()> {
        let mut bytes = Vec::with_capacity(2 * BLOCK_BYTES as usize);
        for entry in patterns.entries() {
            let entry = Entry {
                id: entry.id + id_base,
                ..entry
            };
            let memory = memory_of_matcher(1, entry.size());
            if self.current.memory > 0
                && self
                    .settings
                    .memory
                    .is_some_and(|most| self.current.memory + memory > most / 8 * 7)
            {
                self.full.push(std::mem::take(&mut self.current));
            }
            if entry.pattern.is_empty() {
                self.empty_id.get_or_insert(entry.id);
            }
            let start = self.spool.len() + bytes.len() as u64;
            encode(entry, &mut bytes);
            let end = self.spool.len() + bytes.len() as u64;
            if bytes.len() as u64 >= BLOCK_BYTES {
                self.spool.append(&bytes)?;
                bytes.clear();
            }
            match self.current.blocks.last_mut() {
                Some(block) if start - block.start < BLOCK_BYTES => block.end = end,
                _ => self.current.blocks.push(start..end),
            }
            self.current.memory += memory;
            self.patterns += 1;
        }
        self.spool.append(&bytes)
    }

    pub fn finish(mut self, corpus_sample: &[u8], text_bytes: u64) -> Result<Survivors> {
        self.full.push(self.current);
        let rounds = Rounds {
            settings: self.settings,
            corpus_sample: corpus_sample.to_vec(),
            text_bytes,
            store: self.spool.finish()?,
            slices: self.full,
            patterns: self.patterns,
            empty_id: self.empty_id,
        };
        match &rounds.slices[..] {
            [only] => rounds.build(only, &rounds.settings).map(Survivors::Few),
            _ => Ok(Survivors::Many(rounds)),
        }
    }
}

struct StoredSlice<'a>(&'a Region, &'a Slice);

impl PatternSource for StoredSlice<'_> {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        let work = |(): &mut (), block: &Block| {
            let (mut bytes, mut batch) = (Vec::new(), BatchBuffer::default());
            self.0.read_range(block.clone(), &mut bytes)?;
            decode(&bytes).for_each(|entry| batch.push(entry));
            Ok(map(batch.batch()))
        };
        parallel::try_ordered(threads, self.1.blocks.iter(), work, |mapped| {
            in_order(mapped, 0);
            Ok(())
        })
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
    let least = memory_with_matcher(count, bytes);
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
        if every_match && settings.joins_words {
            settings.boundary = Boundary::None;
        }
        self.slices.iter().map(move |slice| {
            Ok(Round {
                matcher: self.build(slice, &settings)?,
                every_match,
            })
        })
    }

    fn build(&self, slice: &Slice, settings: &Settings) -> Result<Matcher> {
        let memory = settings.memory.map(|memory| memory.max(slice.memory));
        let corpus = Corpus {
            sample: &self.corpus_sample,
            bytes: Some(self.text_bytes),
            ..Corpus::default()
        };
        Matcher::resident(
            &StoredSlice(&self.store, slice),
            &corpus,
            &Settings {
                memory,
                ..settings.clone()
            },
        )
    }

    /// A matcher that is exact on `text`, from all that the rounds noted for it.
    pub fn matcher_for(&self, text: &[u8], notes: &[u8]) -> Result<Matcher> {
        let mut patterns = Patterns::default();
        decode(notes).for_each(|entry| patterns.push_entry(entry));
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
        let mut notes = Vec::new();
        if self.every_match {
            let mut occurrences = self.matcher.occurrences(text, scratch);
            occurrences.merge();
            for (entry, _) in occurrences.entries(&self.matcher) {
                encode(entry, &mut notes);
            }
            return notes;
        }
        let mut matches = self.matcher.witnesses(text, scratch);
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
    entry.append_to(bytes);
}

fn decode(mut bytes: &[u8]) -> impl Iterator<Item = Entry<'_>> {
    std::iter::from_fn(move || {
        let (header, rest) = bytes.split_first_chunk::<16>()?;
        let [len, spelling, label, id] = bytemuck::cast::<_, [u32; 4]>(*header);
        let entry = Entry::split(rest, len, Extra { spelling, label }, id)?;
        bytes = &rest[entry.parts().map(<[u8]>::len).iter().sum()..];
        Some(entry)
    })
}
