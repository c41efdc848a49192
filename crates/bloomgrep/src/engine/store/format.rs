//! The roots and the directory of an index file, as `docs/reference/index.md` describes them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::base::{Error, Result};
use crate::engine::pattern::{Boundary, Case, Dialect, Forms, Syntax};

pub(super) const VERSION: u32 = 1;
pub(crate) const MAGIC: [u8; 8] = *b"\x89BGINDX\n";
/// Each copy of the root has a page to itself, so that a torn write spoils only one.
pub(super) const PAGE: usize = 4096;
/// Sections begin after the two copies of the root.
pub(super) const BODY: u64 = 2 * PAGE as u64;
/// Sections start on a cache line, so that no block of a mapped filter lies across two.
pub(super) const ALIGNMENT: u64 = 64;
/// The root's fields take 44 bytes, and their checksum 4.
const ROOT_LEN: usize = 48;
/// A limit of the format, not a tuned value. It bounds the work that a damaged directory can ask
/// for.
const MOST_SEGMENTS: u64 = 64;
/// A limit of the same kind. A plan has at most one tier for each of the 32 window lengths.
const MOST_TIERS: u64 = 64;

pub(crate) fn damaged(what: impl std::fmt::Display) -> Error {
    Error::malformed(format!("the index is damaged: {what}"))
}

pub(crate) fn unknown(what: &str, code: u64) -> Error {
    Error::unsupported(format!(
        "the index needs a newer bloomgrep: {what} {code} is unknown to this one"
    ))
}

/// A fuzzer cannot forge checksums, and must reach the code behind them.
pub(crate) fn has_checksum(bytes: &[u8], checksum: u32) -> bool {
    cfg!(fuzzing) || crc32fast::hash(bytes) == checksum
}

/// Bytes of the file, and their checksum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Section {
    pub offset: u64,
    pub len: u64,
    pub checksum: u32,
}

impl Section {
    pub fn range(self) -> Range<usize> {
        self.offset as usize..(self.offset + self.len) as usize
    }

    fn lies_before(self, end: u64) -> bool {
        self.offset >= BODY
            && self.offset.is_multiple_of(ALIGNMENT)
            && (self.offset.checked_add(self.len)).is_some_and(|own| own <= end)
    }
}

/// Says which directory is the current one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Root {
    pub generation: u64,
    pub directory: Section,
    /// Of every byte from [`BODY`] to the directory's end, whether still in use or not.
    pub body_checksum: u32,
}

impl Root {
    pub fn end(self) -> u64 {
        self.directory.offset + self.directory.len
    }

    pub fn encode(self) -> Vec<u8> {
        let mut page = [
            &MAGIC[..],
            &VERSION.to_le_bytes(),
            &self.body_checksum.to_le_bytes(),
            &self.generation.to_le_bytes(),
            &self.directory.offset.to_le_bytes(),
            &self.directory.len.to_le_bytes(),
            &self.directory.checksum.to_le_bytes(),
        ]
        .concat();
        page.extend(crc32fast::hash(&page).to_le_bytes());
        page.resize(PAGE, 0);
        page
    }

    pub fn decode(page: &[u8]) -> Result<Self> {
        if !page.starts_with(&MAGIC) {
            return Err(Error::malformed(
                "not an index (bloomkit index build makes one from a list)",
            ));
        }
        let bytes = (page.get(..ROOT_LEN)).ok_or_else(|| damaged("it is cut short"))?;
        let half = |at: usize| u32::from_le_bytes(bytes.as_chunks().0[at / 4]);
        let word = |at: usize| u64::from_le_bytes(bytes.as_chunks().0[at / 8]);
        if half(8) != VERSION {
            return Err(unknown("format version", half(8).into()));
        }
        let directory = Section {
            offset: word(24),
            len: word(32),
            checksum: half(40),
        };
        if !has_checksum(&bytes[..44], half(44)) || !directory.lies_before(isize::MAX as u64) {
            return Err(damaged("its root has the wrong checksum"));
        }
        Ok(Self {
            generation: word(16),
            directory,
            body_checksum: half(12),
        })
    }
}

/// A run of whole records that can be read and checked alone.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RecordBlock {
    /// Within the segment's records. The block starts where the one before it ends.
    pub end: u64,
    pub first_id: u32,
    pub checksum: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct SavedTier {
    pub window: u64,
    /// Its kind and its width.
    pub sampler: [u64; 2],
    pub first: Section,
    pub outer: Section,
    pub second: Section,
}

/// The screen and verifier of a run of ids.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    /// Removed ones included.
    pub patterns: u64,
    pub longest: u64,
    /// The most slots that a look-up can need to read.
    pub most_probes: u64,
    pub is_ascii: bool,
    pub blocks: Section,
    /// The links of removed records, in order.
    pub removed: Section,
    pub slots: Section,
    pub records: Section,
    pub tiers: Vec<SavedTier>,
}

impl Segment {
    pub fn removed_count(&self) -> u64 {
        self.removed.len / 8
    }

    pub(super) fn sections(&self) -> impl Iterator<Item = Section> {
        let tiers = (self.tiers.iter()).flat_map(|tier| [tier.first, tier.outer, tier.second]);
        [self.blocks, self.removed, self.slots, self.records]
            .into_iter()
            .chain(tiers)
    }

    pub(super) fn sections_mut(&mut self) -> impl Iterator<Item = &mut Section> {
        let tiers = (self.tiers.iter_mut())
            .flat_map(|tier| [&mut tier.first, &mut tier.outer, &mut tier.second]);
        [
            &mut self.blocks,
            &mut self.removed,
            &mut self.slots,
            &mut self.records,
        ]
        .into_iter()
        .chain(tiers)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Directory {
    /// What the patterns mean, if they are not fixed strings. The segments then only store their
    /// text, with case and no boundary.
    pub dialect: Option<Dialect>,
    pub case: Case,
    pub boundary: Boundary,
    pub highest_id: u32,
    /// The empty pattern has no record.
    pub empty_id: Option<u32>,
    pub empty_copies: u32,
    /// In order of their ids.
    pub segments: Vec<Segment>,
}

impl Directory {
    pub fn patterns(&self) -> u64 {
        let live = |segment: &Segment| segment.patterns - segment.removed_count();
        self.segments.iter().map(live).sum::<u64>() + u64::from(self.empty_copies)
    }

    pub(crate) fn sections(&self) -> impl Iterator<Item = Section> {
        self.segments.iter().flat_map(Segment::sections)
    }

    /// The options that the index was built with.
    pub fn rules(&self) -> Dialect {
        self.dialect.unwrap_or(Dialect {
            syntax: Syntax::Fixed,
            case: self.case,
            boundary: self.boundary,
            utf8: false,
            forms: Forms::default(),
        })
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let rules = self.rules();
        let syntax = Syntax::ALL
            .iter()
            .take_while(|&&own| own != rules.syntax)
            .count() as u64;
        let case = match rules.case {
            Case::Sensitive => 0,
            Case::IgnoreAscii => 1,
            Case::IgnoreUnicode => 2,
        };
        let mut words =
            vec![case | syntax << 8 | u64::from(rules.utf8) << 16 | u64::from(rules.forms.0) << 24];
        words.extend(match rules.boundary {
            Boundary::None => [0, 0, 0],
            Boundary::Word => [1, 0, 0],
            Boundary::UnicodeWord => [2, 0, 0],
            Boundary::Line => [3, 0, 0],
            Boundary::Indicator => [4, 0, 0],
            Boundary::Token => [6, 0, 0],
            Boundary::Field { number, delimiter } => [5, number.get().into(), delimiter.into()],
        });
        words.extend(
            [
                self.highest_id,
                self.empty_id.unwrap_or(0),
                self.empty_copies,
            ]
            .map(u64::from),
        );
        words.push(self.segments.len() as u64);
        for segment in &self.segments {
            let flags = u64::from(segment.is_ascii);
            let tiers = segment.tiers.len() as u64;
            words.extend([
                segment.patterns,
                segment.longest,
                segment.most_probes,
                flags,
                tiers,
            ]);
            for tier in &segment.tiers {
                words.extend([tier.window, tier.sampler[0], tier.sampler[1]]);
            }
            for section in segment.sections() {
                words.extend([section.offset, section.len, section.checksum.into()]);
            }
        }
        words.into_iter().flat_map(u64::to_le_bytes).collect()
    }

    /// Every section of the result lies before `end`.
    pub(super) fn decode(bytes: &[u8], end: u64) -> Result<Self> {
        let mut words = Words(bytes);
        let [case, syntax, utf8 @ (0 | 1), forms @ 0..16, 0, 0, 0, 0] = words.next()?.to_le_bytes()
        else {
            return Err(bad_directory());
        };
        let syntax = *(Syntax::ALL.get(usize::from(syntax)))
            .ok_or_else(|| unknown("syntax", syntax.into()))?;
        let case = match case {
            0 => Case::Sensitive,
            1 => Case::IgnoreAscii,
            2 => Case::IgnoreUnicode,
            code => return Err(unknown("case rule", code.into())),
        };
        let boundary = match [words.next()?, words.next()?, words.next()?] {
            [0, 0, 0] => Boundary::None,
            [1, 0, 0] => Boundary::Word,
            [2, 0, 0] => Boundary::UnicodeWord,
            [3, 0, 0] => Boundary::Line,
            [4, 0, 0] => Boundary::Indicator,
            [5, number, delimiter] => Boundary::Field {
                number: (u32::try_from(number).and_then(u32::try_into))
                    .map_err(|_| bad_directory())?,
                delimiter: delimiter.try_into().map_err(|_| bad_directory())?,
            },
            [6, 0, 0] => Boundary::Token,
            [code, ..] => return Err(unknown("boundary", code)),
        };
        let highest_id = words.up_to(u32::MAX.into())? as u32;
        let empty_id = words.up_to(highest_id.into())? as u32;
        let empty_copies = words.up_to(u32::MAX.into())? as u32;
        let segments = (0..words.up_to(MOST_SEGMENTS)?).map(|_| words.segment(end));
        let dialect = (syntax != Syntax::Fixed || forms != 0).then_some(Dialect {
            forms: Forms(forms),
            syntax,
            case,
            boundary,
            utf8: utf8 == 1,
        });
        let directory = Self {
            dialect,
            case: dialect.map_or(case, |_| Case::Sensitive),
            boundary: dialect.map_or(boundary, |_| Boundary::None),
            highest_id,
            empty_id: (empty_id > 0).then_some(empty_id),
            empty_copies,
            segments: segments.collect::<Result<_>>()?,
        };
        let is_sound = words.0.is_empty()
            && (empty_id == 0) == (empty_copies == 0)
            && (directory.sections())
                .try_fold(end, |room, section| room.checked_sub(section.len))
                .is_some();
        is_sound.then_some(directory).ok_or_else(bad_directory)
    }
}

pub(crate) fn bad_directory() -> Error {
    damaged("its directory makes no sense")
}

struct Words<'a>(&'a [u8]);

impl Words<'_> {
    fn next(&mut self) -> Result<u64> {
        let (word, rest) = self.0.split_first_chunk().ok_or_else(bad_directory)?;
        self.0 = rest;
        Ok(u64::from_le_bytes(*word))
    }

    fn up_to(&mut self, most: u64) -> Result<u64> {
        (Some(self.next()?).filter(|&word| word <= most)).ok_or_else(bad_directory)
    }

    fn segment(&mut self, end: u64) -> Result<Segment> {
        let (patterns, longest, most_probes) = (self.next()?, self.next()?, self.next()?);
        let flags = self.next()?;
        if flags > 3 {
            return Err(unknown("segment flags", flags));
        }
        let blank = Section::default();
        let tiers = (0..self.up_to(MOST_TIERS)?).map(|_| {
            Ok(SavedTier {
                window: self.next()?,
                sampler: [self.next()?, self.next()?],
                first: blank,
                outer: blank,
                second: blank,
            })
        });
        let mut segment = Segment {
            patterns,
            longest,
            most_probes,
            is_ascii: flags & 1 != 0,
            blocks: blank,
            removed: blank,
            slots: blank,
            records: blank,
            tiers: tiers.collect::<Result<_>>()?,
        };
        for section in segment.sections_mut() {
            *section = Section {
                offset: self.next()?,
                len: self.next()?,
                checksum: self.up_to(u32::MAX.into())? as u32,
            };
            if !section.lies_before(end) {
                return Err(bad_directory());
            }
        }
        let is_sound = patterns.max(longest) <= segment.records.len
            && segment.removed_count() <= patterns
            && segment.removed.len.is_multiple_of(8)
            && (segment.blocks.len).is_multiple_of(size_of::<RecordBlock>() as u64);
        is_sound.then_some(segment).ok_or_else(bad_directory)
    }
}
