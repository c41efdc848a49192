//! A habit of GNU grep that `-o` and `--color` show: with `-w`, a match that starts where the
//! last one ended needs no boundary on its left. So `-ow -e a -e -` finds both in `a-`.

use super::iter::{Cursor, Wanted};
use super::{Core, Match};
use crate::engine::plan::ListStats;
use crate::engine::unicode::has_wide_case;
use crate::engine::window::WindowHasher;
use crate::engine::{Boundary, Case, Scratch, Settings};

/// The lists that grep hands to its regular-expression matcher are free of the habit.
pub(in crate::engine) fn grep_joins_words(list: &ListStats, settings: &Settings) -> bool {
    wants_words(settings) && {
        let sample = list.sample_of(0..=WindowHasher::MAX_LEN, 1024);
        joins_words(sample.iter().map(|(pattern, _)| pattern), settings)
    }
}

fn wants_words(settings: &Settings) -> bool {
    matches!(settings.boundary, Boundary::Word | Boundary::UnicodeWord)
}

/// [`grep_joins_words`] for a sample of the list.
pub(super) fn joins_words<'a>(
    mut patterns: impl Iterator<Item = &'a [u8]>,
    settings: &Settings,
) -> bool {
    if !wants_words(settings) {
        return false;
    }
    if !settings.utf8 {
        let first = patterns.next();
        return patterns.any(|pattern| Some(pattern) != first);
    }
    let is_plain =
        |text: &str| settings.case == Case::Sensitive || !text.chars().any(has_wide_case);
    patterns.all(|pattern| str::from_utf8(pattern).is_ok_and(is_plain))
}

impl Core {
    /// The longest match at `start` that fails only the boundary on its left.
    pub(super) fn joined_word(
        &self,
        text: &[u8],
        start: usize,
        scratch: &mut Scratch,
    ) -> Option<Match> {
        let first_bytes = self.first_bytes.get_or_init(|| {
            let mut first_bytes = [false; 256];
            for record in self.records() {
                first_bytes[usize::from(record.pattern[0])] = true;
            }
            first_bytes
        });
        if !first_bytes[usize::from(*text.get(start)?)] || self.edges.may_start(text, start) {
            return None;
        }
        let rest = &text[start..text.len().min(start + self.longest + self.edges.reach())];
        let wanted = Wanted {
            overlapping: false,
            within_lines: true,
        };
        let mut matches = Vec::new();
        Cursor::new(0, 1).advance(self, rest, wanted, scratch, &mut matches);
        let found = matches.first().filter(|found| found.start == 0)?;
        Some(found.moved_to(start..start + found.end()))
    }
}
