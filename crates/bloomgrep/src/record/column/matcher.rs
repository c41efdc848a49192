//! Searching many rows in one scan.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::engine::matcher::{MatchChoice, Matcher, Scratch};
use crate::engine::pattern::{Case, Match, Syntax};

/// One thread's buffers.
#[derive(Default)]
pub struct RowBuffers {
    /// The rows, each followed by a line end, which every boundary takes for the end of a text.
    text: Vec<u8>,
    /// Where each row starts, and then where the next would.
    starts: Vec<usize>,
    lines: Vec<Range<usize>>,
    matches: Vec<Match>,
    scratch: Scratch,
}

impl RowBuffers {
    fn fill(&mut self, rows: &[&[u8]]) {
        self.text.clear();
        self.starts.clear();
        for row in rows {
            self.starts.push(self.text.len());
            self.text.extend_from_slice(row);
            self.text.push(b'\n');
        }
        self.starts.push(self.text.len());
    }

    /// The row that holds `offset`, which is `row` or a later one.
    fn row_at(&self, offset: usize, row: usize) -> usize {
        let later = self.starts[row + 1..].iter();
        row + later.take_while(|&&start| start <= offset).count()
    }
}

/// Searches many rows in one scan, with the results that each would give alone.
pub struct RowMatcher {
    matcher: Matcher,
    spans_lines: OnceLock<bool>,
    labels: OnceLock<HashMap<usize, Vec<Vec<u8>>>>,
}

impl RowMatcher {
    /// Searches with `matcher`.
    pub fn new(matcher: Matcher) -> Self {
        Self {
            matcher,
            spans_lines: OnceLock::new(),
            labels: OnceLock::new(),
        }
    }

    /// The matcher, for single texts.
    pub fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    /// The different labels of a pattern that matches are reported for, and of those equal to it.
    pub fn labels(&self, pattern: usize) -> &[Vec<u8>] {
        let labels = self.labels.get_or_init(|| {
            let case = if self.matcher.syntax() == Syntax::Fixed {
                self.matcher.case()
            } else {
                Case::Sensitive
            };
            let (mut firsts, mut labels, mut buffer) = (
                HashMap::<Vec<u8>, usize>::new(),
                HashMap::<_, Vec<_>>::new(),
                Vec::new(),
            );
            let mut seen = hashbrown::HashSet::new();
            for entry in self.matcher.entries() {
                let first = *firsts
                    .entry_ref(case.canonical(entry.pattern, &mut buffer))
                    .or_insert(entry.id as usize - 1);
                if !entry.label.is_empty() && seen.insert((first, entry.label)) {
                    labels.entry(first).or_default().push(entry.label.to_vec());
                }
            }
            labels
        });
        labels.get(&pattern).map_or(&[], Vec::as_slice)
    }

    /// Whether a row may have a match that a search by lines leaves out.
    fn is_searched_alone(&self, row: &[u8]) -> bool {
        self.spans_lines.get() != Some(&false)
            && memchr::memchr(b'\n', row).is_some()
            && *(self.spans_lines).get_or_init(|| self.matcher.has_multiline_pattern())
    }

    /// Whether each row has a match. A lone row is not copied, so it may be long.
    pub fn contains(&self, rows: &[&[u8]], block: &mut RowBuffers) -> Vec<bool> {
        if rows.len() == 1 || self.matcher.has_expressions() {
            return rows.iter().map(|row| self.matcher.is_match(row)).collect();
        }
        block.fill(rows);
        (self.matcher).matching_lines(&block.text, &mut block.scratch, &mut block.lines);
        let (mut found, mut row) = (vec![false; rows.len()], 0);
        for line in &block.lines {
            row = block.row_at(line.start, row);
            found[row] = true;
        }
        for (found, row) in found.iter_mut().zip(rows) {
            *found = *found || self.is_searched_alone(row) && self.matcher.is_match(row);
        }
        found
    }

    /// Visits the matches in order, each with its row's index, and placed in that row.
    pub fn for_each_match(
        &self,
        rows: &[&[u8]],
        overlapping: bool,
        block: &mut RowBuffers,
        mut visit: impl FnMut(usize, Match) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let matcher = &self.matcher;
        // A search by lines gives no empty matches.
        let is_joined =
            rows.len() > 1 && !matcher.has_empty_pattern() && !matcher.has_expressions();
        block.matches.clear();
        if is_joined {
            block.fill(rows);
            matcher.matches_in_lines(
                &block.text,
                MatchChoice::of(overlapping),
                &mut block.scratch,
                &mut block.matches,
            );
        }
        let mut rest = &block.matches[..];
        for (index, row) in rows.iter().enumerate() {
            if is_joined {
                let (start, end) = (block.starts[index], block.starts[index + 1]);
                let count = rest.iter().take_while(|found| found.start() < end).count();
                let own;
                (own, rest) = rest.split_at(count);
                if !self.is_searched_alone(row) {
                    for found in own {
                        visit(
                            index,
                            found.moved_to(found.start() - start..found.end() - start),
                        )?;
                    }
                    continue;
                }
            }
            match overlapping {
                true => matcher.find_overlapping_iter(row),
                false => matcher.find_iter(row),
            }
            .try_for_each(|found| visit(index, found))?;
        }
        ControlFlow::Continue(())
    }
}
