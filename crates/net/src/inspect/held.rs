//! Matches that wait to see whether a longer one starts at the same byte.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::Signatures;
use super::sighting::Sighting;

pub(super) struct Held {
    /// By stream and offset.
    matches: BTreeMap<(u64, i64), (Sighting, Arc<Signatures>)>,
    capacity: usize,
}

impl Held {
    pub fn new(memory: u64) -> Self {
        Self {
            matches: BTreeMap::new(),
            capacity: memory as usize / (2 * size_of::<Sighting>() + 64),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.matches.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.matches.len() > self.capacity
    }

    /// A match that comes later has all the bytes of an earlier one at its offset, and more.
    pub fn hold(&mut self, stream: u64, sighting: Sighting, signatures: &Arc<Signatures>) {
        self.matches
            .insert((stream, sighting.offset), (sighting, signatures.clone()));
    }

    /// Takes the matches in `run` that start more than `context` bytes before its end.
    pub fn settled(
        &mut self,
        stream: u64,
        run: &Range<i64>,
        context: usize,
    ) -> impl Iterator<Item = (Sighting, Arc<Signatures>)> {
        let end = (run.end - context as i64).max(run.start);
        let settled = self
            .matches
            .extract_if((stream, run.start)..(stream, end), |_, _| true);
        settled.map(|(_, held)| held)
    }

    pub fn take_all(&mut self) -> Vec<(Sighting, Arc<Signatures>)> {
        let mut all: Vec<_> = std::mem::take(&mut self.matches).into_values().collect();
        all.sort_by_key(|(sighting, _)| sighting.frame);
        all
    }
}
