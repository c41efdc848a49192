//! Whether a rule's conditions on one text can all be met.
//!
//! The steps are tried in order, and a content that leads nowhere is tried again further on. Each
//! step remembers the starts that have failed. Windows move only to the right unless bytes are
//! read, so each content then costs one pass over the text.

use std::ops::Range;

use bloomgrep::Matcher;

use super::bytes::{Origin, Read, Use};
use super::content::Content;
use super::numbers::{Comparison, Operand};

/// In one rule, which bounds the depth of the search.
pub(super) const MOST_STEPS: usize = 256;
/// The regexes tried and numbers read for one text. Suricata stops at about as many.
const MOST_WORK: u32 = 3000;

/// Where a content must lie.
#[derive(Clone, Copy)]
pub(super) struct Window {
    /// Counts from the end of the previous match, not from the start of the text.
    pub is_relative: bool,
    /// `offset` or `distance`.
    pub skip: Operand,
    /// `depth` or `within`, which count from after the skip.
    pub len: Option<Operand>,
    pub ends_text: bool,
}

pub(super) enum Step {
    Content {
        content: Content,
        window: Window,
        is_negated: bool,
    },
    Regex {
        regex: Matcher,
        is_negated: bool,
        is_relative: bool,
    },
    DataAt {
        place: Operand,
        is_negated: bool,
        is_relative: bool,
    },
    Read(Read),
    Size(Comparison),
}

impl Step {
    /// More text could make it fail.
    pub fn can_be_undone(&self) -> bool {
        match self {
            Self::Content {
                window, is_negated, ..
            } => *is_negated || window.ends_text,
            Self::Regex { is_negated, .. } | Self::DataAt { is_negated, .. } => *is_negated,
            Self::Read(_) => false,
            Self::Size(_) => true,
        }
    }

    /// It depends on where the text starts, if no match comes before it or else in any case.
    pub fn is_anchored(&self, is_first: bool) -> bool {
        match self {
            Self::Content { window, .. } => {
                (is_first || !window.is_relative)
                    && (window.len.is_some() || !matches!(window.skip, Operand::Number(..=0)))
            }
            Self::Regex { .. } => false,
            Self::DataAt { is_relative, .. } | Self::Read(Read { is_relative, .. }) => {
                is_first || !is_relative
            }
            Self::Size(_) => true,
        }
    }
}

/// How far from the start of the text the last of these steps can match, if that is limited.
pub(super) fn furthest_end(steps: &[Step]) -> Option<i64> {
    let (
        Step::Content {
            window,
            is_negated: false,
            ..
        },
        earlier,
    ) = steps.split_last()?
    else {
        return None;
    };
    let (Operand::Number(skip), Operand::Number(len)) = (window.skip, window.len?) else {
        return None;
    };
    let base = if window.is_relative && !earlier.is_empty() {
        furthest_end(earlier)?
    } else {
        0
    };
    Some(base.saturating_add(skip).max(0).saturating_add(len))
}

/// One thread's state.
#[derive(Default)]
pub(crate) struct Search {
    /// For each step, starts that are known to fail.
    failed: Vec<Range<usize>>,
    pub(super) variables: Vec<u64>,
    work: u32,
    /// The texts on which a rule was given up.
    pub abandoned: u64,
}

impl Search {
    /// From the start of the first match to the furthest end of any.
    #[inline]
    pub(super) fn find(&mut self, steps: &[Step], text: &[u8]) -> Option<Range<usize>> {
        self.failed.clear();
        self.failed.resize(steps.len(), 0..0);
        self.work = 0;
        let found = self.go(steps, text, 0);
        self.abandoned += u64::from(self.work > MOST_WORK && found.is_none());
        found.map(|(start, end)| start.unwrap_or(0)..end)
    }

    fn value(&self, operand: Operand) -> i64 {
        match operand {
            Operand::Number(number) => number,
            Operand::Variable(index) => {
                self.variables.get(index).map_or(0, |own| own.cast_signed())
            }
        }
    }

    fn spend(&mut self) -> Option<()> {
        self.work = self.work.saturating_add(1);
        (self.work <= MOST_WORK).then_some(())
    }

    fn go(
        &mut self,
        steps: &[Step],
        text: &[u8],
        previous: usize,
    ) -> Option<(Option<usize>, usize)> {
        let Some((step, later)) = steps.split_first() else {
            return Some((None, previous));
        };
        let base = |is_relative: bool| if is_relative { previous } else { 0 };
        let after = |search: &mut Self, found: Range<usize>| {
            search
                .go(later, text, found.end)
                .map(|(_, end)| (Some(found.start), end.max(found.end)))
        };
        let holds = match step {
            Step::Content {
                content,
                window,
                is_negated,
            } => {
                let start = self
                    .value(window.skip)
                    .saturating_add(base(window.is_relative) as i64);
                let clamp = |place: i64| place.clamp(0, text.len() as i64) as usize;
                let (end, len) = (
                    window.len.map_or(text.len(), |len| {
                        clamp(start.saturating_add(self.value(len)))
                    }),
                    content.bytes.len(),
                );
                let start = clamp(start).max(if window.ends_text {
                    text.len().saturating_sub(len)
                } else {
                    0
                });
                let known = &mut self.failed[later.len()];
                if !(known.start..=known.end).contains(&start) {
                    *known = start..start;
                }
                loop {
                    let known = &mut self.failed[later.len()];
                    let Some(found) = content.find(text, known.end..end) else {
                        known.end = known.end.max((end + 1).saturating_sub(len));
                        break *is_negated;
                    };
                    known.end = found + usize::from(!is_negated);
                    if *is_negated {
                        break false;
                    }
                    if let found @ Some(_) = after(self, found..found + len) {
                        return found;
                    }
                    if self.work > MOST_WORK {
                        return None;
                    }
                }
            }
            Step::Regex {
                regex,
                is_negated,
                is_relative,
            } => {
                let mut from = base(*is_relative);
                loop {
                    self.spend()?;
                    let Ok(found) = regex.checked(|regex| regex.find(text.get(from..)?)) else {
                        self.work = u32::MAX;
                        return None;
                    };
                    let Some(found) = found.filter(|_| !is_negated) else {
                        break found.is_none() && *is_negated;
                    };
                    if let found @ Some(_) = after(self, from + found.start()..from + found.end()) {
                        return found;
                    }
                    from += found.start() + 1;
                }
            }
            Step::DataAt {
                place,
                is_negated,
                is_relative,
            } => {
                // A relative place counts from 1.
                let needed = self.value(*place).saturating_add(if *is_relative {
                    previous as i64
                } else {
                    1
                });
                (needed <= text.len() as i64) != *is_negated
            }
            Step::Size(size) => size.admits(text.len()),
            Step::Read(read) => {
                let next = self.read(read, text, previous, later.len())?;
                return self.go(later, text, next);
            }
        };
        if holds {
            self.go(later, text, previous)
        } else {
            None
        }
    }

    /// Returns where the next step counts from.
    fn read(&mut self, read: &Read, text: &[u8], previous: usize, later: usize) -> Option<usize> {
        let (number, end) = read.number(
            text,
            self.value(read.offset).saturating_add(if read.is_relative {
                previous as i64
            } else {
                0
            }),
        )?;
        match read.usage {
            Use::Test {
                operator,
                is_negated,
                value,
            } => (operator.holds(number, self.value(value).cast_unsigned()) != is_negated)
                .then_some(previous),
            Use::Jump { from, then } => {
                self.spend()?;
                let from = match from {
                    Origin::Here => end,
                    Origin::Start => 0,
                    Origin::End => text.len(),
                };
                let place = i64::try_from(number)
                    .ok()?
                    .checked_add(from as i64)?
                    .checked_add(then)?
                    .max(0) as usize;
                (place <= text.len()).then_some(place)
            }
            Use::Extract(index) => {
                self.spend()?;
                self.variables
                    .resize(self.variables.len().max(index + 1), 0);
                self.variables[index] = number;
                // What failed with another value may hold with this one.
                self.failed[..later].fill(0..0);
                Some(end)
            }
        }
    }
}
