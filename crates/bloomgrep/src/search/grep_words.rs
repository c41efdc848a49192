//! A habit of GNU grep that `-o` and `--color` show: with `-w`, a match that starts where the
//! last one ended needs no boundary on its left. So `-ow -e a -e -` finds both in `a-`.

use super::options::Options;
use crate::engine::pattern::{Case, has_wide_case};

/// How many patterns are looked at.
pub(super) const SAMPLE: usize = 1024;

/// Whether grep would show the habit. The lists that it hands to its regular-expression matcher
/// are free of it.
pub(super) fn joins_words<'a>(
    mut patterns: impl Iterator<Item = &'a [u8]>,
    options: &Options,
) -> bool {
    let settings = &options.settings;
    if !options.utf8 {
        let first = patterns.next();
        return patterns.any(|pattern| Some(pattern) != first);
    }
    let is_plain =
        |text: &str| settings.case == Case::Sensitive || !text.chars().any(has_wide_case);
    patterns.all(|pattern| str::from_utf8(pattern).is_ok_and(is_plain))
}
