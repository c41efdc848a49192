//! The shortest patterns that have matched before, for searches that one match settles.
//!
//! Where a dictionary matches nearly every line, a few thousand of its words do nearly all of it.
//! They fit the core's own cache, and are compared whole, so they need no screen and no verifier.
//! A text in which none of them stands is searched as usual, and teaches the next.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};

use bloomgrep_filters::prefetch;

use crate::engine::pattern::{Boundary, Edges, line_ends};
use crate::engine::screen::Tier;
use crate::engine::simd::{MIXER, padded};

/// A slot has room for this many bytes, and a mark that it is filled.
const LONGEST: usize = 7;
/// They take 64 KiB. The number is an unmeasured choice between misses and staying in cache.
const MOST_SLOTS: usize = 8 << 10;
/// How far a lone text is read. Looking in vain then costs about as much as one verification.
const FIRST_POSITIONS: usize = 32;
/// How far it is read if the last few all had a match.
const TRUSTED_POSITIONS: usize = 1024;
/// This many texts in a row may be read in vain.
const MOST_TRUST: u8 = 4;
/// Settling a line earns the reading of this many positions. Lines are given up once the earnings
/// are spent, of which only so many lines' worth are saved.
const LINE_EARNS: usize = 48;
const SAVED_LINES: usize = 64;

pub(super) struct Favourites {
    /// The length of the shortest pattern, or 0 if none are kept.
    len: usize,
    terminator: u8,
    /// Threads may overwrite each other's, since whatever a slot holds is a match.
    slots: Box<[AtomicU64]>,
    trust: AtomicU8,
}

impl Favourites {
    pub fn new(tiers: &[Tier], edges: Edges, patterns: usize) -> Self {
        let shortest = tiers.first().map_or(0, Tier::window);
        let suits = shortest <= LONGEST && edges.boundary == Boundary::None;
        let len = if suits { shortest } else { 0 };
        let slots = (patterns.min(MOST_SLOTS / 4) * 4).next_power_of_two();
        Self {
            len,
            terminator: edges.terminator,
            slots: (0..if len > 0 { slots } else { 0 })
                .map(|_| AtomicU64::new(0))
                .collect(),
            trust: AtomicU8::new(0),
        }
    }

    /// The slot for the bytes at the start of `word`, and what it holds if they are a favourite.
    #[inline(always)]
    fn place(&self, word: [u8; 8]) -> (&AtomicU64, u64) {
        let own = u64::from_le_bytes(word) << (64 - 8 * self.len) | 1;
        let index = own.wrapping_mul(MIXER).swap_bytes() as usize;
        (&self.slots[index & (self.slots.len() - 1)], own)
    }

    /// The first position at which a favourite stands, of those that have 8 bytes.
    #[inline(always)]
    fn find(&self, text: &[u8]) -> Option<usize> {
        text.array_windows().position(|&word| {
            let (slot, own) = self.place(word);
            slot.load(Relaxed) == own
        })
    }

    /// Takes note of a match of `len` bytes at the start of `bytes`.
    #[inline]
    pub fn learn(&self, bytes: &[u8], len: usize) {
        // Under Unicode case, the inside of a character is a match only in some places.
        if len == self.len && bytes[0] & 0xc0 != 0x80 && !bytes[..len].contains(&self.terminator) {
            let (slot, own) = self.place(padded(bytes));
            slot.store(own, Relaxed);
            self.count(true);
        }
    }

    /// It writes only on a change, so that threads seldom contend.
    #[inline]
    fn count(&self, is_good: bool) {
        match self.trust.load(Relaxed) {
            trust @ ..MOST_TRUST if is_good => self.trust.store(trust + 1, Relaxed),
            trust @ 1.. if !is_good => self.trust.store(trust - 1, Relaxed),
            _ => {}
        }
    }

    /// True only if `text` has a match.
    #[inline]
    pub fn settle(&self, text: &[u8]) -> bool {
        self.trust.load(Relaxed) > 0 && self.look_at_start(text)
    }

    fn look_at_start(&self, text: &[u8]) -> bool {
        // A text that is new to the cache would otherwise arrive one line after another.
        (1..3).for_each(|line| prefetch(text, 64 * line));
        let positions = match self.trust.load(Relaxed) {
            MOST_TRUST => TRUSTED_POSITIONS,
            _ => FIRST_POSITIONS,
        };
        let is_found = (self.find(&text[..text.len().min(positions + 7)])).is_some();
        self.count(is_found);
        is_found
    }

    /// Appends some of the lines of `text` that have a match.
    pub fn settle_lines(&self, text: &[u8], lines: &mut Vec<Range<usize>>) {
        if self.trust.load(Relaxed) == 0 {
            return;
        }
        let (mut start, mut earned) = (0, LINE_EARNS * SAVED_LINES / 4);
        for end in line_ends(text, self.terminator) {
            let positions = (end + 1 - start).saturating_sub(self.len).min(earned);
            let read = self.find(&text[start..text.len().min(start + positions + 7)]);
            earned -= read.unwrap_or(positions);
            if read.is_some() {
                lines.push(start..end + 1);
                earned = (earned + LINE_EARNS).min(LINE_EARNS * SAVED_LINES);
            } else if earned == 0 {
                return;
            }
            start = end + 1;
        }
    }
}
