//! IP defragmentation, within a memory cap and a time-out.
//!
//! A datagram is remembered after it is whole. That tells a fragment that is merely repeated from
//! one of a new datagram with the same id.

use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;
use std::time::Duration;

use super::datagram::{Datagram, Fragment};
use super::pieces::Pieces;

/// From a datagram's first fragment, by the frames' times. It is the figure of RFC 8200.
const TIME_OUT: Duration = Duration::from_secs(60);
const MAX_DATAGRAM: usize = 65_535;
/// What an entry takes beside its bytes: its place in a table that is growing, and a tree node.
const ENTRY_OVERHEAD: usize = 1536;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    source: IpAddr,
    destination: IpAddr,
    network: u32,
    id: u32,
    /// In IPv6 only the first fragment's counts.
    protocol: Option<u8>,
}

impl Key {
    fn of(fragment: &Fragment) -> Self {
        let header = &fragment.header;
        Self {
            source: header.source,
            destination: header.destination,
            network: header.nesting.network,
            id: fragment.id,
            protocol: header.source.is_ipv4().then_some(header.protocol),
        }
    }
}

/// Entries are evicted in this order: those with nothing to lose, and then the oldest.
type Rank = (bool, u64);

#[derive(Default)]
struct Entry {
    since: Duration,
    serial: u64,
    pieces: Pieces,
    /// How many fragments among `pieces` are no repeats.
    held: u64,
    /// The latest datagram with this key, and the offset of the fragment that completed it.
    previous: Option<(Datagram, usize)>,
}

impl Entry {
    fn rank(&self) -> Rank {
        (self.held > 0, self.serial)
    }

    fn memory(&self) -> u64 {
        let previous = self.previous.as_ref();
        let remembered = previous.map_or(0, |(datagram, _)| datagram.bytes.len());
        (ENTRY_OVERHEAD + self.pieces.memory() + remembered) as u64
    }

    /// Adds to `abandoned` the fragments that this one shows to be of another datagram.
    fn add(&mut self, fragment: &Fragment, abandoned: &mut u64) -> Option<Datagram> {
        let repeated = (self.previous.as_ref()).filter(|(datagram, _)| datagram.contains(fragment));
        // A new datagram may share fragments with the old, so repeats are kept. The exception is
        // one that follows its twin directly, which is how a mirror port doubles packets.
        if self.held == 0 && repeated.is_some_and(|&(_, offset)| offset == fragment.offset) {
            return None;
        }
        let is_new = repeated.is_none();
        let displaces_repeats = is_new && self.held == 0 && self.pieces.overlaps(fragment);
        if displaces_repeats || !self.pieces.fits(fragment) {
            *abandoned += self.held;
            (self.pieces, self.held) = Default::default();
        }
        self.held += u64::from(is_new);
        self.pieces.add(fragment);
        let datagram = self.pieces.whole()?;
        let only_repeats = self.held == 0;
        (self.pieces, self.held) = Default::default();
        if only_repeats {
            return None;
        }
        self.previous = Some((datagram.clone(), fragment.offset));
        Some(datagram)
    }
}

#[derive(Default)]
pub(super) struct Fragments {
    entries: HashMap<Key, Entry>,
    ranks: BTreeMap<Rank, Key>,
    serial: u64,
    cap: u64,
    memory: u64,
    held: u64,
    abandoned: u64,
}

impl Fragments {
    pub fn new(cap: u64) -> Self {
        Self {
            cap,
            ..Self::default()
        }
    }

    pub fn held(&self) -> u64 {
        self.held
    }

    pub fn abandoned(&self) -> u64 {
        self.abandoned
    }

    /// The datagram that `fragment` completes, if any.
    pub fn add(&mut self, fragment: &Fragment, now: Duration) -> Option<Datagram> {
        if fragment.end() > MAX_DATAGRAM {
            self.abandoned += 1;
            return None;
        }
        self.expire(now);
        let key = Key::of(fragment);
        // Time runs backwards where one capture follows another.
        if (self.entries.get(&key)).is_some_and(|entry| entry.since.abs_diff(now) > TIME_OUT) {
            self.abandon(key);
        }
        let mut entry = self.remove(key).unwrap_or_default();
        if entry.held == 0 {
            self.serial += 1;
            entry.serial = self.serial;
        }
        let (was_idle, is_first) = (entry.held == 0, entry.previous.is_none());
        let datagram = entry.add(fragment, &mut self.abandoned);
        // Repeats do not prolong the memory of a datagram.
        if was_idle && (is_first || entry.held > 0) || datagram.is_some() {
            entry.since = now;
        }
        self.insert(key, entry);
        while self.memory > self.cap
            && let Some((_, &key)) = self.ranks.first_key_value()
        {
            self.abandon(key);
        }
        datagram
    }

    fn expire(&mut self, now: Duration) {
        for waiting in [false, true] {
            while let Some((_, &key)) = self.ranks.range((waiting, 0)..).next()
                && now.saturating_sub(self.entries[&key].since) > TIME_OUT
            {
                self.abandon(key);
            }
        }
    }

    fn insert(&mut self, key: Key, entry: Entry) {
        self.memory += entry.memory();
        self.held += entry.held;
        self.ranks.insert(entry.rank(), key);
        self.entries.insert(key, entry);
    }

    fn remove(&mut self, key: Key) -> Option<Entry> {
        let entry = self.entries.remove(&key)?;
        self.ranks.remove(&entry.rank());
        self.memory -= entry.memory();
        self.held -= entry.held;
        Some(entry)
    }

    fn abandon(&mut self, key: Key) {
        self.abandoned += self.remove(key).map_or(0, |entry| entry.held);
    }
}
