//! One thread's compiled patterns, in bounded memory.

use std::ops::Range;
use std::time::Instant;

use hashbrown::HashMap;

use super::account::Account;
use super::confirm::{Compiled, Tools};
use super::sources::{Source, Sources};
use super::table::Run;
use super::tree::Lead;
use crate::base::Result;

/// Reading the clock costs as much as a short run, so after this many runs one in as many is timed.
const TIMED: u32 = 64;

/// What is compiled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Unit(u64);

impl Unit {
    /// A pattern as it was written, which says where its matches are.
    pub fn whole(source: Source) -> Self {
        Self(source.into())
    }

    /// Its core, which only says whether there are any.
    pub fn core(source: Source) -> Self {
        Self(1 << 32 | u64::from(source))
    }

    /// The cores of several patterns, tried as one.
    pub fn cores(run: &Run) -> Self {
        Self((run.len() as u64) << 32 | u64::from(run.start))
    }

    /// A pattern counts once, by its core.
    fn patterns(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

pub(super) struct Slot {
    pub compiled: Compiled,
    pub lead: Lead,
    unit: Unit,
    /// The pattern, or the first of several.
    source: Source,
    /// Those of several that are not part of `compiled`.
    pub loners: Vec<Source>,
    /// The subject that it was last run on.
    pub stamp: u64,
    /// How often it has been run on that subject.
    pub tries: u32,
    /// In that subject, `verdict` holds for the hits before this.
    pub settled_to: usize,
    pub verdict: bool,
    /// The stamp and the index of its latest span among the candidates.
    pub noted: (u64, usize),
    runs: u32,
    seconds: f64,
    bytes: usize,
}

impl Slot {
    fn bytes_now(&self) -> usize {
        self.compiled.bytes() + 2 * size_of::<Self>()
    }
}

/// What was compiled, its lead, its first pattern, and the loners.
pub(super) type Made = (Compiled, Lead, Source, Vec<Source>);

pub(super) struct Cache {
    places: HashMap<Unit, usize>,
    slots: Vec<Slot>,
    tools: Tools,
    /// Counts subjects, from 1.
    pub stamp: u64,
    /// The patterns that may match in the subject, each with a span.
    pub candidates: Vec<(Source, Range<usize>)>,
    bytes: usize,
    most_bytes: usize,
    compiled: u64,
}

impl Cache {
    pub fn new(most_bytes: usize) -> Self {
        Self {
            places: HashMap::new(),
            slots: Vec::new(),
            tools: Tools::new(most_bytes / 8),
            stamp: 0,
            candidates: Vec::new(),
            bytes: 0,
            most_bytes,
            compiled: 0,
        }
    }

    /// The place of `unit`'s slot, which holds until the next call.
    #[inline]
    pub fn place_of(
        &mut self,
        unit: Unit,
        compile: impl FnOnce(&mut Tools) -> Result<Made>,
    ) -> Result<usize> {
        if self.bytes > self.most_bytes {
            self.evict();
        }
        match self.places.get(&unit) {
            Some(&place) => Ok(place),
            None => self.insert(unit, compile),
        }
    }

    #[cold]
    fn insert(
        &mut self,
        unit: Unit,
        compile: impl FnOnce(&mut Tools) -> Result<Made>,
    ) -> Result<usize> {
        let started = Instant::now();
        let (compiled, lead, source, loners) = compile(&mut self.tools)?;
        self.compiled += u64::from(unit.patterns()) - loners.len() as u64;
        self.keep(Slot {
            compiled,
            lead,
            tries: 0,
            unit,
            source,
            loners,
            stamp: 0,
            settled_to: 0,
            verdict: false,
            noted: (0, 0),
            runs: 0,
            seconds: started.elapsed().as_secs_f64(),
            bytes: 0,
        });
        Ok(self.slots.len() - 1)
    }

    fn keep(&mut self, mut slot: Slot) {
        slot.bytes = slot.bytes_now();
        self.bytes += slot.bytes;
        self.places.insert(slot.unit, self.slots.len());
        self.slots.push(slot);
    }

    #[inline]
    pub fn slot(&mut self, place: usize) -> &mut Slot {
        &mut self.slots[place]
    }

    /// Runs a slot's pattern, and keeps account of its time and memory.
    #[inline]
    pub fn run<T>(&mut self, place: usize, run: impl FnOnce(&mut Compiled, &mut Tools) -> T) -> T {
        let slot = &mut self.slots[place];
        slot.runs = slot.runs.wrapping_add(1);
        let started = (slot.runs <= TIMED || slot.runs.is_multiple_of(TIMED)).then(Instant::now);
        let outcome = run(&mut slot.compiled, &mut self.tools);
        if let Some(started) = started {
            let weight = if slot.runs <= TIMED { 1 } else { TIMED };
            slot.seconds += started.elapsed().as_secs_f64() * f64::from(weight);
            let bytes = slot.bytes_now();
            self.bytes = self.bytes + bytes - std::mem::replace(&mut slot.bytes, bytes);
        }
        outcome
    }

    /// Keeps the patterns that have taken most time, up to half of the memory.
    #[cold]
    fn evict(&mut self) {
        let mut slots = std::mem::take(&mut self.slots);
        slots.sort_unstable_by(|a, b| b.seconds.total_cmp(&a.seconds));
        self.places.clear();
        self.bytes = 0;
        for slot in slots {
            // One pattern that is larger than the cache would be compiled again for each line.
            if self.bytes + slot.bytes <= self.most_bytes / 2 || self.slots.is_empty() {
                self.keep(slot);
            }
        }
        self.most_bytes = self.most_bytes.max(self.bytes / 2 * 3);
    }

    pub fn settle(&self, sources: &Sources, account: &mut Account) {
        account.compiled += self.compiled;
        for slot in &self.slots {
            if account.measured.admits(slot.seconds) {
                (account.measured).add(
                    slot.seconds,
                    sources.entry(slot.source),
                    slot.unit.patterns().saturating_sub(1),
                );
            }
        }
    }
}
