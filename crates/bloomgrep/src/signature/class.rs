//! Sets of bytes or of characters, and the rules of letter case.

use std::sync::LazyLock;

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::engine::pattern::upper;

const KELVIN: char = '\u{212a}';
const LONG_S: char = '\u{17f}';
const DOTLESS_I: char = '\u{131}';

/// Which letters count as equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fold {
    None,
    Ascii,
    /// GNU grep's rule: those with the same upper case.
    Upper,
    /// PCRE2's rule: Unicode's simple case folding.
    Simple,
}

impl Fold {
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Upper | Self::Simple)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Class {
    /// Its members are characters of UTF-8, and not bytes.
    pub utf8: bool,
    pub is_negated: bool,
    /// The members that take one byte.
    narrow: [u64; 4],
    /// Boxed, since few classes have any and every node of a tree is as large as a class.
    wide: Option<Box<Wide>>,
}

#[derive(Clone, Debug, Default)]
struct Wide {
    ranges: Vec<(char, char)>,
    /// Unicode's own sets, as regex-syntax writes them. They are large, so are looked up late.
    named: Vec<String>,
}

impl Class {
    pub fn new(utf8: bool) -> Self {
        Self {
            utf8,
            ..Self::default()
        }
    }

    pub fn any(utf8: bool) -> Self {
        Self::new(utf8).negated()
    }

    pub fn of_bytes(test: impl Fn(u8) -> bool) -> Self {
        let mut class = Self::new(false);
        (0..=255)
            .filter(|&byte| test(byte))
            .for_each(|byte| class.add_narrow(byte.into()));
        class
    }

    pub fn of(utf8: bool, letter: char, fold: Fold) -> Self {
        let mut class = Self::new(utf8);
        class.add(letter, letter, fold);
        class
    }

    pub fn negated(mut self) -> Self {
        self.is_negated ^= true;
        self
    }

    /// The last member of one byte. Without UTF-8, a byte is the character with its number.
    fn last_narrow(&self) -> u32 {
        if self.utf8 { 127 } else { 255 }
    }

    fn ranges(&self) -> &[(char, char)] {
        self.wide.as_ref().map_or(&[], |wide| &wide.ranges)
    }

    fn named(&self) -> &[String] {
        self.wide.as_ref().map_or(&[], |wide| &wide.named)
    }

    fn add_narrow(&mut self, code: u32) {
        self.narrow[code as usize / 64] |= 1 << (code % 64);
    }

    fn add_exactly(&mut self, first: char, last: char) {
        let (mut code, end) = (u32::from(first), self.last_narrow().min(last.into()));
        while code <= end {
            let count = end.min(code | 63) - code;
            self.narrow[code as usize / 64] |= u64::MAX >> (63 - count) << (code % 64);
            code += count + 1;
        }
        if self.utf8 && !last.is_ascii() {
            self.wide
                .get_or_insert_default()
                .ranges
                .push((first.max('\u{80}'), last));
        }
    }

    pub fn add(&mut self, first: char, last: char, fold: Fold) {
        self.add_exactly(first, last);
        if fold == Fold::None {
            return;
        }
        for letter in (first..=last.min('z')).filter(char::is_ascii_alphabetic) {
            self.add_narrow(u32::from(letter) ^ 0x20);
            match (letter.to_ascii_lowercase(), fold) {
                ('s', Fold::Upper | Fold::Simple) => self.add_exactly(LONG_S, LONG_S),
                ('k', Fold::Simple) => self.add_exactly(KELVIN, KELVIN),
                ('i', Fold::Upper) => self.add_exactly(DOTLESS_I, DOTLESS_I),
                _ => {}
            }
        }
        match fold {
            _ if last.is_ascii() => {}
            Fold::Simple => {
                let mut all = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
                all.case_fold_simple();
                all.iter()
                    .for_each(|range| self.add_exactly(range.start(), range.end()));
            }
            Fold::Upper => self.add_same_upper(first, last),
            Fold::None | Fold::Ascii => {}
        }
    }

    fn add_same_upper(&mut self, first: char, last: char) {
        /// Each upper case, with the letters that have it. Later planes have no letters with case.
        static FAMILIES: LazyLock<Vec<(char, char)>> = LazyLock::new(|| {
            let pairs = ('\0'..'\u{1f000}').map(|letter| (upper(letter), letter));
            let mut pairs: Vec<_> = pairs.filter(|(upper, letter)| upper != letter).collect();
            pairs.sort_unstable();
            pairs
        });
        for family in FAMILIES.chunk_by(|a, b| a.0 == b.0) {
            let members = family.iter().map(|pair| pair.1).chain([family[0].0]);
            if members
                .clone()
                .any(|letter| (first..=last).contains(&letter))
            {
                members.for_each(|letter| self.add_exactly(letter, letter));
            }
        }
    }

    /// Adds the ranges in `ends`, two characters for each, or else all that lies between them.
    pub fn add_ranges(&mut self, ends: &str, is_inverse: bool) {
        let (mut ends, mut next) = (ends.chars(), '\0');
        while let (Some(first), Some(last)) = (ends.next(), ends.next()) {
            if !is_inverse {
                self.add_exactly(first, last);
            } else if let Some(before) = (next..first).next_back() {
                self.add_exactly(next, before);
            }
            next = (last..).nth(1).unwrap_or(last);
        }
        if is_inverse {
            self.add_exactly(next, char::MAX);
        }
    }

    /// `name` must be one that [`look_up`] knows.
    pub fn add_named(&mut self, name: impl Into<String>) {
        self.wide.get_or_insert_default().named.push(name.into());
    }

    /// Whether it asks for CR itself, and not as one more kind of space or of anything.
    pub fn names_cr(&self) -> bool {
        !self.is_negated && has_byte(&self.narrow, b'\r') && !has_byte(&self.narrow, b' ')
    }

    pub fn width(&self) -> u32 {
        if self.bytes().is_some() { 1 } else { 4 }
    }

    pub fn size(&self) -> u32 {
        self.width() + self.ranges().len() as u32 + 300 * self.named().len() as u32
    }

    /// A bit for each member, if all take one byte.
    pub fn bytes(&self) -> Option<[u64; 4]> {
        match (self.utf8, self.is_negated) {
            (false, true) => Some(self.narrow.map(|word| !word)),
            (_, false) if self.ranges().is_empty() && self.named().is_empty() => Some(self.narrow),
            _ => None,
        }
    }

    /// A bit for each byte that may be part of a member.
    pub fn any_bytes(&self) -> [u64; 4] {
        let [low, high, ..] = self.narrow;
        self.bytes()
            .unwrap_or(match (self.is_negated, self.named().is_empty()) {
                (true, _) => [!low, !high, !0, !0],
                (false, true) => [low, high, !0, !0],
                (false, false) => [!0; 4],
            })
    }

    /// The members, if there are at most `most`.
    pub fn few(&self, most: usize) -> Option<impl Iterator<Item = char>> {
        let narrow = match self.bytes() {
            Some(bytes) => bytes,
            None if self.is_negated || !self.named().is_empty() => return None,
            None => self.narrow,
        };
        let wide = self.ranges().iter().flat_map(|&(first, last)| first..=last);
        let count = narrow
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum::<usize>();
        (count + wide.clone().take(most + 1).count() <= most).then(|| {
            runs(narrow)
                .flat_map(|(first, last)| char::from(first)..=last.into())
                .chain(wide)
        })
    }

    pub fn to_hir(&self) -> hir::Class {
        if let Some(bytes) = self.bytes() {
            let ranges = runs(bytes).map(|(first, last)| hir::ClassBytesRange::new(first, last));
            return hir::Class::Bytes(hir::ClassBytes::new(ranges));
        }
        let narrow = runs(self.narrow).map(|(first, last)| (first.into(), last.into()));
        let ranges = narrow.chain(self.ranges().iter().copied());
        let mut all =
            ClassUnicode::new(ranges.map(|(first, last)| ClassUnicodeRange::new(first, last)));
        (self.named().iter().filter_map(|name| look_up(name))).for_each(|set| all.union(&set));
        if self.is_negated {
            all.negate();
        }
        hir::Class::Unicode(all)
    }
}

pub(super) fn has_byte(bytes: &[u64; 4], byte: u8) -> bool {
    bytes[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
}

/// The first and last of each run of set bits. Runs are cut at the ends of words.
fn runs(bits: [u64; 4]) -> impl Iterator<Item = (u8, u8)> {
    (0..4).zip(bits).flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let first = (word != 0).then(|| word.trailing_zeros())?;
            let last = first + (word >> first).trailing_ones() - 1;
            word &= !(u64::MAX >> (63 - last));
            Some((index * 64 + first as u8, index * 64 + last as u8))
        })
    })
}

/// The set that regex-syntax knows by `name`, such as `\p{Greek}`.
pub(super) fn look_up(name: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(name).ok()?.into_kind() {
        HirKind::Class(hir::Class::Unicode(set)) => Some(set),
        _ => None,
    }
}

/// The ASCII members of a class such as `[:alpha:]`, for [`Class::add_ranges`].
pub(super) fn posix_ranges(name: &[u8]) -> Option<&'static str> {
    Some(match name {
        b"alpha" => "AZaz",
        b"digit" => "09",
        b"alnum" => "09AZaz",
        b"upper" => "AZ",
        b"lower" => "az",
        b"space" => "\t\r  ",
        b"blank" => "\t\t  ",
        b"punct" => "!/:@[`{~",
        b"print" => " ~",
        b"graph" => "!~",
        b"cntrl" => "\0\x1f\x7f\x7f",
        b"xdigit" => "09AFaf",
        _ => return None,
    })
}

pub(super) const WORD_RANGES: &str = "09AZ__az";
