//! What a worker hands over for each chunk.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::matcher::{Matcher, Occurrences};
use crate::engine::pattern::{Link, Match};
use crate::engine::screen::Counters;
use crate::input::{Chunk, Lease};
use crate::record::{Fault, Layout};
use crate::search::doubts::Doubt;
use crate::search::options::Options;

/// The stretch of input that a chunk stands for. A thinned chunk holds only some of it.
#[derive(Clone, Copy, Default)]
pub(in crate::search) struct Extent {
    pub bytes: u64,
    /// 0 unless the search counts lines.
    pub lines: u64,
    /// Lines that reach past this offset are binary.
    pub binary_from: Option<u64>,
    pub doubt: Option<Doubt>,
}

impl Extent {
    /// Measures a chunk that was just read, after settling where its lines end.
    pub(in crate::search) fn measure(chunk: &mut Chunk, options: &Options) -> Self {
        let binary_from = chunk.split_at_nuls(&options.framing);
        let own = Self::of(chunk.text(), options);
        Self {
            binary_from,
            lines: own.lines.saturating_sub(chunk.is_cut.into()),
            ..own
        }
    }

    pub(super) fn of(text: &[u8], options: &Options) -> Self {
        let lines = options
            .counts_lines()
            .then(|| options.framing.count_lines(text));
        Self {
            bytes: text.len() as u64,
            lines: lines.unwrap_or(0),
            binary_from: None,
            doubt: Doubt::of_fields(text, &options.settings),
        }
    }

    pub(in crate::search) fn extend(&mut self, next: &Self) {
        self.bytes += next.bytes;
        self.lines += next.lines;
        self.doubt = self.doubt.or(next.doubt);
        self.binary_from = self.binary_from.or(next.binary_from);
    }
}

/// Where a run of adjacent lines in a chunk came from. An unthinned chunk is one run.
#[derive(Clone, Copy)]
pub(in crate::search) struct Origin {
    /// The run's position in the chunk.
    pub start: usize,
    /// Its position in the input.
    pub offset: u64,
    /// The number of lines before it in the extent, if lines are numbered.
    pub line: u64,
}

#[derive(Default)]
pub(in crate::search) struct Selection {
    pub extent: Extent,
    pub counters: Counters,
    /// The number of selected lines, if there is no report.
    pub selected: u64,
    /// Present if lines are located, and some are selected or may be context.
    pub report: Option<(Chunk, Lease<Picks>)>,
    /// What knows the patterns behind the matches and the occurrences.
    pub matcher: Option<Matcher>,
    /// Counted for [`Detail::Report`], in place of selecting lines.
    pub occurrences: Occurrences,
    /// Present for records.
    pub layout: Option<Arc<Layout>>,
    /// The patterns that occur, if they are counted for the whole input.
    pub patterns: Vec<Link>,
    pub replaced: Option<Lease<Vec<u8>>>,
}

#[derive(Default)]
pub(in crate::search) struct Picks {
    pub lines: Vec<Located>,
    pub matches: Vec<Match>,
    /// The chunk was tested, and is ASCII.
    pub ascii: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::search) enum Role {
    Selected,
    /// It may turn out to be context.
    Other,
    Header,
    Malformed(Fault),
}

pub(in crate::search) struct Located {
    pub role: Role,
    /// In the chunk, with the terminator.
    pub range: Range<usize>,
    pub offset: u64,
    /// The number of lines before it in the extent, if lines are numbered.
    pub line: u64,
}
