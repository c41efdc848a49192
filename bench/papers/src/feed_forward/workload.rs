//! The paper's random workload: 19-byte patterns and 118-byte lines of printable ASCII, so that a
//! line takes 100 look-ups.

use std::iter::repeat_with;

use fastrand::Rng;
use rustc_hash::FxHashSet;

pub const WINDOW: usize = 19;
pub const LINE: usize = 118;
pub const LOOKUPS_PER_LINE: usize = LINE - WINDOW + 1;
const PATTERNS: usize = 3_000_000;
/// The paper's corpus holds no pattern. Ours holds a few, or a search could not miss any.
const PLANTED_EVERY: usize = 1000;

/// A list and a corpus, each with a newline after every entry.
pub struct Workload {
    pub list: Vec<u8>,
    pub corpus: Vec<u8>,
    /// The lines that were given a pattern, in order. No other has one, but for a chance of 10^-23.
    pub planted: Vec<usize>,
}

impl Workload {
    pub fn new(lines: usize) -> Self {
        let mut rng = Rng::with_seed(1);
        let list = random_lines(&mut rng, PATTERNS, WINDOW);
        let mut corpus = random_lines(&mut rng, lines, LINE);
        let planted: Vec<_> = (0..lines).step_by(PLANTED_EVERY).collect();
        for line in &planted {
            let pattern = &list[rng.usize(..PATTERNS) * (WINDOW + 1)..][..WINDOW];
            let start = line * (LINE + 1) + rng.usize(..LOOKUPS_PER_LINE);
            corpus[start..][..WINDOW].copy_from_slice(pattern);
        }
        Self {
            list,
            corpus,
            planted,
        }
    }

    pub fn patterns(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.list
            .chunks_exact(WINDOW + 1)
            .map(|entry| &entry[..WINDOW])
    }

    pub fn lines(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.corpus
            .chunks_exact(LINE + 1)
            .map(|entry| &entry[..LINE])
    }

    /// The numbers of the lines that `keep` accepts.
    pub fn lines_where(&self, mut keep: impl FnMut(&[u8]) -> bool) -> Vec<usize> {
        let lines = self.lines().enumerate();
        lines
            .filter_map(|(number, line)| keep(line).then_some(number))
            .collect()
    }

    /// Those of `lines` that hold one of `patterns`.
    pub fn check_exactly<'a>(
        &self,
        patterns: impl Iterator<Item = &'a [u8]>,
        mut lines: Vec<usize>,
    ) -> Vec<usize> {
        let patterns: FxHashSet<_> = patterns.collect();
        lines.retain(|number| {
            let line = &self.corpus[number * (LINE + 1)..][..LINE];
            line.windows(WINDOW).any(|text| patterns.contains(text))
        });
        lines
    }
}

pub fn random_text(rng: &mut Rng, len: usize) -> Vec<u8> {
    repeat_with(|| rng.u8(b' '..=b'~')).take(len).collect()
}

fn random_lines(rng: &mut Rng, count: usize, len: usize) -> Vec<u8> {
    let mut text = random_text(rng, count * (len + 1));
    for line in text.chunks_exact_mut(len + 1) {
        line[len] = b'\n';
    }
    text
}
