//! A list of indicators, held so that each type can be looked up.

use std::hash::{BuildHasher, Hasher};

use bloomgrep_filters::Kernel;
use hashbrown::DefaultHashBuilder;

use super::address::as_ipv4;
use super::census::Census;
use super::entry::Indicator;
use super::punycode;
use super::ranges::Ranges;
use super::records::{Kind, LONGEST, Place, Records};
use super::slots::{BYTES_PER_KEY, Slot, Slots};
use crate::base::{Error, Result};
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Batch, Boundary, Case, Entry, PatternSource, Patterns, Settings};
use crate::engine::plan::Corpus;

pub(crate) struct Table {
    pub(super) records: Records,
    pub(super) slots: Slots,
    hasher: DefaultHashBuilder,
    pub(super) ranges: Ranges,
    /// Finds the entries that are text, and international names in Unicode. An id is one more
    /// than a record's place.
    pub(super) texts: Option<Matcher>,
    /// Some domain is a single label, such as `*.zip`.
    pub(super) has_top_level: bool,
    pub(super) kernel: Kernel,
    pub(super) terminator: u8,
    len: usize,
}

/// What one batch adds.
#[derive(Default)]
struct Share {
    records: Records,
    slots: Vec<Slot>,
    ranges: Vec<(u128, u128, Place)>,
    texts: Vec<(Vec<u8>, Place)>,
    has_top_level: bool,
    census: Census,
}

#[inline]
fn hash_key(hasher: &DefaultHashBuilder, key: &[u8]) -> u32 {
    let mut state = hasher.build_hasher();
    state.write(key);
    state.finish() as u32
}

/// Lends the key of `address`.
#[inline]
pub(super) fn with_address_key<T>(address: u128, take: impl FnOnce(&[u8]) -> T) -> T {
    match as_ipv4(address) {
        Some(short) => take(&short.to_le_bytes()),
        None => take(&address.to_le_bytes()),
    }
}

impl Share {
    fn of(batch: Batch<'_>, hasher: &DefaultHashBuilder) -> Self {
        let records = Records::with_capacity(batch.bytes.len() + 20 * batch.spans.len());
        let (mut share, mut key) = (
            Self {
                records,
                ..Self::default()
            },
            Vec::new(),
        );
        for entry in batch
            .entries()
            .filter(|entry| !entry.pattern.trim_ascii().is_empty())
        {
            // In lower case, a letter may take half as many bytes again.
            let indicator = match entry.pattern.len() > LONGEST / 2 {
                true => Indicator::Unknown,
                false => Indicator::parse(entry.pattern),
            };
            share.census.count(entry, &indicator);
            let [pattern, label] =
                [entry.pattern, entry.label].map(|part| &part[..part.len().min(LONGEST)]);
            share.add(
                Entry {
                    pattern,
                    label,
                    ..entry
                },
                &indicator,
                &mut key,
                hasher,
            );
        }
        share
    }

    fn add(
        &mut self,
        entry: Entry<'_>,
        indicator: &Indicator<'_>,
        key: &mut Vec<u8>,
        hasher: &DefaultHashBuilder,
    ) {
        key.clear();
        let (kind, value) = match indicator {
            Indicator::Domain(name) => (Kind::Domain, &name[..]),
            Indicator::Hash(hash) => (Kind::Hash, &hash[..]),
            Indicator::Url(text) | Indicator::Email(text) | Indicator::Other(text) => {
                (Kind::Text, &text[..])
            }
            Indicator::Address(address) => {
                with_address_key(*address, |own| key.extend_from_slice(own));
                (Kind::Address, &[][..])
            }
            Indicator::Range(first, last) => {
                return self.ranges.push((
                    *first,
                    *last,
                    self.records.push(entry, Kind::Keyless, &[]),
                ));
            }
            Indicator::Unknown => {
                self.records.push(entry, Kind::Keyless, &[]);
                return;
            }
        };
        let wide = (!value.is_ascii())
            .then(|| str::from_utf8(value).ok())
            .flatten();
        match wide {
            Some(text) => key.extend_from_slice(text.to_lowercase().as_bytes()),
            None => key.extend(value.iter().map(u8::to_ascii_lowercase)),
        }
        let is_own_key = wide.is_none() && value == entry.pattern;
        let place = self
            .records
            .push(entry, kind, if is_own_key { &[] } else { key });
        self.slots.push((hash_key(hasher, key), place));
        if kind == Kind::Text {
            self.texts.push((value.to_vec(), place));
        } else if kind == Kind::Domain {
            self.has_top_level |= !key.contains(&b'.');
            if key
                .iter()
                .zip(&key[1..])
                .fold(false, |any, pair| any | (pair == (&b'-', &b'-')))
                && key.windows(4).any(|own| own == b"xn--")
                && let Some(name) = punycode::decode(&String::from_utf8_lossy(key))
            {
                self.texts.push((name.into_bytes(), place));
            }
        }
    }
}

impl Table {
    fn check_settings(settings: &Settings) -> Result<()> {
        match settings.boundary {
            _ if !cfg!(feature = "indicators") => Err(Error::unsupported(
                "threat feeds need the indicators feature, which this build lacks",
            )),
            Boundary::None | Boundary::Indicator => Ok(()),
            _ => Err(Error::unsupported(
                "indicators have boundaries of their own, and cannot be matched as words, lines or fields",
            )),
        }
    }

    /// Tells the list's owner what it holds, and keeps none of it.
    pub(crate) fn check(list: &dyn PatternSource, settings: &Settings) -> Result<()> {
        Self::check_settings(settings)?;
        let (mut census, hasher) = (Census::default(), DefaultHashBuilder::default());
        let count = |batch: Batch<'_>| Share::of(batch, &hasher).census;
        list.for_each_batch(settings.threads, count, |own, id_base| {
            census.add(own, id_base)
        })?;
        census.tell(list)
    }

    pub(crate) fn new(
        list: &dyn PatternSource,
        corpus: &Corpus<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        Self::check_settings(settings)?;
        let (hasher, room) = (
            DefaultHashBuilder::default(),
            settings.memory.unwrap_or(u64::MAX),
        );
        let (mut all, mut ranges, mut texts) =
            (Share::default(), Ranges::default(), Patterns::default());
        let (mut needed, mut outcome) = (0, Ok(()));
        let mut append = |share: Share, id_base| {
            let text_bytes: usize = share
                .texts
                .iter()
                .map(|(text, _)| 3 * text.len() + 64)
                .sum();

            needed += (share.records.size()
                + BYTES_PER_KEY * share.slots.len()
                + 48 * share.ranges.len()
                + text_bytes) as u64;
            all.census.add(share.census, id_base);
            if needed > room {
                return Ok(());
            }
            let base = all.records.append(&share.records, id_base)?;
            all.slots.extend(
                share
                    .slots
                    .iter()
                    .map(|&(hash, place)| (hash, base + place)),
            );
            share
                .ranges
                .iter()
                .for_each(|&(first, last, place)| ranges.insert(first, last, base + place));
            share
                .texts
                .iter()
                .for_each(|(text, place)| texts.push(text, base + place + 1));
            all.has_top_level |= share.has_top_level;
            Ok(())
        };
        list.for_each_batch(
            settings.threads,
            |batch| Share::of(batch, &hasher),
            |share, id_base| {
                if outcome.is_ok() {
                    outcome = append(share, id_base);
                }
            },
        )?;
        outcome?;
        if needed > room {
            return Err(Error::too_little_memory("holding these indicators", needed));
        }
        all.census.tell(list)?;
        ranges.finish(&all.records);
        let slots = Slots::new(&std::mem::take(&mut all.slots), &all.records)?;
        let held = (all.records.size() + slots.size() + ranges.size()) as u64;
        let is_ascii = texts.iter().all(|(text, _)| text.is_ascii());
        let for_texts = Settings {
            memory: settings.memory.map(|room| room.saturating_sub(held)),
            ..settings.for_literals(if is_ascii {
                Case::IgnoreAscii
            } else {
                Case::IgnoreUnicode
            })
        };
        let texts = (texts.len() > 0).then(|| Matcher::resident(&texts, corpus, &for_texts));
        Ok(Self {
            texts: texts
                .transpose()
                .map_err(|error| match error.wanted_memory() {
                    Some((_, bytes)) => {
                        Error::too_little_memory("holding these indicators", held + bytes)
                    }
                    None => error,
                })?,
            records: all.records,
            slots,
            hasher,
            ranges,
            has_top_level: all.has_top_level,
            kernel: settings.simd.kernel()?,
            terminator: settings.terminator,
            len: all.census.total() as usize,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn hash(&self, key: &[u8]) -> u32 {
        hash_key(&self.hasher, key)
    }

    /// The records whose key is `key`, which is in lower case.
    pub(super) fn places<'a>(&'a self, kind: Kind, key: &'a [u8]) -> impl Iterator<Item = Place> {
        self.slots
            .places(self.hash(key))
            .filter(move |&place| self.records.get(place).has_key(kind, key))
    }
}
