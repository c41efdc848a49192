//! For survivors too many to hold at once: which of them each held part needs.

use std::ops::Range;

use super::held::Stored;
use super::options::Options;
use crate::base::{Result, parallel};
use crate::engine::feed_forward::Rounds;
use crate::engine::matcher::{Matcher, Scratch};
use crate::input::{Buffers, Part, Region, Spool};

/// Each round's notes for a part end with the place of that part's earlier notes.
type Trailer = [u64; 2];

pub(super) struct Notes {
    rounds: Rounds,
    store: Region,
    latest: Vec<Range<u64>>,
}

impl Notes {
    /// Runs every round over every part.
    pub(super) fn take(
        rounds: Rounds,
        text: &Region,
        parts: &[Part<Stored>],
        options: &Options,
    ) -> Result<Self> {
        let (mut spool, mut latest) = (Spool::default(), vec![0..0; parts.len()]);
        for round in rounds.matchers() {
            let round = round?;
            let jobs = parts
                .iter()
                .enumerate()
                .filter_map(|(index, part)| Some((index, part.lines()?)));
            let work = |(buffers, scratch, origins): &mut (Buffers, Scratch, _),
                        (index, stored): (usize, &Stored)| {
                Ok((
                    index,
                    round.note(stored.load(text, buffers, origins)?.text(), scratch),
                ))
            };
            let keep = |(index, notes): (usize, Vec<u8>)| {
                if !notes.is_empty() {
                    let (start, trailer): (_, Trailer) =
                        (spool.len(), [latest[index].start, latest[index].end]);
                    spool.append(&notes)?;
                    spool.append(bytemuck::bytes_of(&trailer))?;
                    latest[index] = start..spool.len();
                }
                Ok(())
            };
            parallel::try_ordered(options.settings.threads, jobs, work, keep)?;
        }
        Ok(Self {
            rounds,
            store: spool.finish()?,
            latest,
        })
    }

    /// A matcher that is exact on `text`, the part at `index`.
    pub(super) fn matcher(&self, index: usize, text: &[u8]) -> Result<Matcher> {
        let (mut notes, mut place) = (Vec::new(), self.latest[index].clone());
        while !place.is_empty() {
            let mut block = Vec::new();
            self.store.read_range(place, &mut block)?;
            let (patterns, trailer) = block.split_at(block.len() - size_of::<Trailer>());
            notes.extend_from_slice(patterns);
            let [start, end]: Trailer = bytemuck::pod_read_unaligned(trailer);
            place = start..end;
        }
        self.rounds.matcher_for(text, &notes)
    }
}
