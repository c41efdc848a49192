//! Finds a table's indicators in a text.

use std::cell::Cell;
use std::ops::Range;

use super::escapes;
use super::marks::Marks;
use super::records::{Kind, Place};
use super::table::{Table, with_address_key};
use super::tokens::is_wide_letter;
use crate::base::Result;
use crate::engine::matcher::{Expressions, Hits, Matcher, Scope, Scratch};
use crate::engine::pattern::{
    Case, Entry, Link, Match, Settings, is_name_byte, lines_of, order_matches,
};
use crate::engine::simd::{compiled_for, for_each_bit};

/// JSON in a URL in JSON has three.
const LAYERS_OF_ESCAPES: usize = 3;
const LONGEST_KEPT_TEXT: usize = 1 << 20;

#[derive(Default)]
struct Buffers {
    marks: Marks,
    /// Tokens wait here with their hashes, so that many look-ups can be under way at once.
    hashes: Vec<u32>,
    words: Vec<Range<usize>>,
    addresses: Vec<(u128, Range<usize>)>,
    hits: Vec<u64>,
}

thread_local! {
    static BUFFERS: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

/// Whether text may match at `range`. A side that ends in a sign is a boundary by itself.
fn is_bounded(text: &[u8], range: &Range<usize>, is_name: bool) -> bool {
    let (own, before, after) = (
        &text[range.clone()],
        &text[..range.start],
        &text[range.end..],
    );
    let is_letter = |at: usize| text[at].is_ascii_alphanumeric() || is_wide_letter(text, at);
    let carries_on = |at: usize| {
        text.get(at).is_some_and(|&byte| is_name_byte(byte)) || is_wide_letter(text, at)
    };
    let is_in_mailbox = matches!(before, [.., letter, b'.'] if letter.is_ascii_alphanumeric())
        && own.contains(&b'@')
        && !own.contains(&b'/');
    let is_joined_before = carries_on(range.start.wrapping_sub(1)) || is_in_mailbox;
    let is_joined_after =
        carries_on(range.end) || matches!(after, [b'.', next, ..] if next.is_ascii_alphanumeric());
    !(is_joined_before && (is_name || is_letter(range.start))
        || is_joined_after && (is_name || is_letter(range.end - 1)))
}

impl Table {
    pub(crate) fn into_matcher(self, settings: &Settings) -> Matcher {
        let len = self.len();
        Matcher::of_expressions(self, len, settings)
    }

    fn add(&self, place: Place, range: &Range<usize>, matches: &mut Vec<Match>) {
        matches.push(Match::new(
            self.records.id(place),
            place as Link + 1,
            range.clone(),
        ));
    }

    #[inline(always)]
    fn find_tokens(&self, buffers: &mut Buffers, matches: &mut Vec<Match>) {
        let Buffers {
            marks,
            hashes,
            words,
            addresses,
            hits,
        } = buffers;
        for kind in [Kind::Domain, Kind::Hash] {
            words.clear();
            match kind {
                Kind::Domain => marks.for_each_name(self.has_top_level, |range| words.push(range)),
                _ => marks.for_each_hex_run(|range| words.push(range)),
            }
            let key = |range: &Range<usize>| &marks.lower[range.clone()];
            hashes.clear();
            hashes.extend(words.iter().map(|range| self.hash(key(range))));
            self.slots.screen(self.kernel, hashes, hits);
            for_each_bit(hits, |index| {
                self.places(kind, key(&words[index]))
                    .for_each(|place| self.add(place, &words[index], matches))
            });
        }
        marks.for_each_fingerprint(|hash, range| {
            (self.places(Kind::Hash, hash)).for_each(|place| self.add(place, &range, matches));
        });
        addresses.clear();
        marks.for_each_ipv4(|address, range| addresses.push((address, range)));
        marks.for_each_ipv6(|address, range| addresses.push((address, range)));
        hashes.clear();
        hashes.extend(
            addresses
                .iter()
                .map(|&(address, _)| with_address_key(address, |key| self.hash(key))),
        );
        self.slots.screen(self.kernel, hashes, hits);
        for_each_bit(hits, |index| {
            let (address, range) = &addresses[index];
            with_address_key(*address, |key| {
                self.places(Kind::Address, key)
                    .for_each(|place| self.add(place, range, matches))
            });
        });
        hits.clear();
        hits.extend(addresses.chunks(64).map(|some| {
            some.iter().rfold(0, |bits, &(address, _)| {
                bits << 1 | u64::from(self.ranges.may_hold(address))
            })
        }));
        for_each_bit(hits, |index| {
            let (address, range) = &addresses[index];
            self.ranges
                .for_each_holder(*address, |place| self.add(place, range, matches));
        });
    }

    fn find_texts(&self, text: &[u8], scratch: &mut Scratch, matches: &mut Vec<Match>) {
        let Some(texts) = &self.texts else { return };
        let mut hits = Hits::new(texts, text, scratch);
        while let Some(found) = hits.next_before(usize::MAX) {
            let (record, range) = (self.records.get(found.pattern() as Place), found.range());
            let kind = if record.is(Kind::Domain) {
                Kind::Domain
            } else {
                Kind::Text
            };
            if is_bounded(text, &range, kind == Kind::Domain)
                && !text[range.clone()].contains(&self.terminator)
            {
                self.places(kind, &record.key())
                    .for_each(|place| self.add(place, &range, matches));
            }
        }
    }

    /// Adds every match, in no order and some twice.
    fn find_all(
        &self,
        text: &[u8],
        layers: usize,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) {
        let mut buffers = BUFFERS.take().unwrap_or_default();
        buffers.marks.joins_urls = self.texts.is_some();
        compiled_for(
            self.kernel,
            #[inline(always)]
            || {
                buffers.marks.read(text, self.kernel);
                self.find_tokens(&mut buffers, matches);
            },
        );
        let plain = (layers > 0).then(|| escapes::undone(text, &buffers.marks, self.terminator));
        BUFFERS.set(Some(buffers).filter(|_| text.len() <= LONGEST_KEPT_TEXT));
        self.find_texts(text, scratch, matches);
        if let Some(plain) = plain.filter(|plain| !plain.text.is_empty()) {
            let first = matches.len();
            self.find_all(&plain.text, layers - 1, scratch, matches);
            plain.restore(&mut matches[first..]);
        }
    }
}

impl Expressions for Table {
    fn scope(&self) -> Scope {
        Scope::Line
    }

    fn select(
        &self,
        text: &[u8],
        scope: Scope,
        scratch: &mut Scratch,
        selected: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        let mut matches = Vec::new();
        self.find(text, scope, true, scratch, &mut matches)?;
        selected.extend(lines_of(&matches, text, self.terminator));
        Ok(())
    }

    fn find(
        &self,
        text: &[u8],
        _: Scope,
        overlapping: bool,
        scratch: &mut Scratch,
        matches: &mut Vec<Match>,
    ) -> Result<()> {
        self.find_all(text, LAYERS_OF_ESCAPES, scratch, matches);
        order_matches(matches, overlapping);
        Ok(())
    }

    fn entry(&self, link: Link) -> Option<Entry<'_>> {
        Some(self.records.entry(link.checked_sub(1)? as Place))
    }

    fn entries(&self) -> Box<dyn Iterator<Item = Entry<'_>> + '_> {
        Box::new(self.records.places().map(|place| self.records.entry(place)))
    }

    fn suits_mapping(&self) -> bool {
        self.texts
            .as_ref()
            .is_none_or(|texts| texts.case() != Case::IgnoreUnicode)
    }
}
