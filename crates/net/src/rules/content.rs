//! Whether a rule's contents can all be placed in a text.
//!
//! Backtracking would try each occurrence of a content with each of the next. Instead the contents
//! are taken from last to first, keeping the occurrences from which the rest can be placed. The
//! windows only ever move right, so each content costs one pass over the text.

use std::ops::Range;

/// Where a content must lie.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Window {
    /// Counts from the end of the previous positive content, not from the start of the text.
    pub is_relative: bool,
    /// `offset` or `distance`.
    pub skip: i64,
    /// `depth` or `within`, which count from after the skip.
    pub len: Option<i64>,
}

impl Window {
    fn range(self, previous_end: usize, text_len: usize) -> Range<usize> {
        let start = self.skip
            + if self.is_relative {
                previous_end as i64
            } else {
                0
            };
        let clamp = |place: i64| place.clamp(0, text_len as i64) as usize;
        clamp(start)..self.len.map_or(text_len, |len| clamp(start + len))
    }
}

/// One `content`, with its modifiers.
pub(super) struct Content {
    /// Never empty.
    bytes: Box<[u8]>,
    /// For each prefix, the longest shorter one that it ends with (Knuth, Morris and Pratt).
    borders: Box<[u32]>,
    nocase: bool,
    window: Window,
}

impl Content {
    pub fn new(mut bytes: Vec<u8>, nocase: bool, window: Window) -> Self {
        if nocase {
            bytes.make_ascii_lowercase();
        }
        let mut borders = vec![0; bytes.len()];
        let mut len = 0;
        for (at, &byte) in bytes.iter().enumerate().skip(1) {
            len = extend(&bytes, &borders, len, byte);
            borders[at] = len as u32;
        }
        Self {
            bytes: bytes.into(),
            borders: borders.into(),
            nocase,
            window,
        }
    }

    /// The starts of all occurrences, in order, but for those outside an absolute window.
    fn starts<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
        let Range { start: mut at, end } = match self.window.is_relative {
            true => 0..text.len(),
            false => self.window.range(0, text.len()),
        };
        let first = self.bytes[0];
        let other_case = if self.nocase {
            first.to_ascii_uppercase()
        } else {
            first
        };
        let mut len = 0;
        std::iter::from_fn(move || {
            while at < end {
                if len == 0 {
                    at += memchr::memchr2(first, other_case, &text[at..end])?;
                }
                let byte = if self.nocase {
                    text[at].to_ascii_lowercase()
                } else {
                    text[at]
                };
                len = extend(&self.bytes, &self.borders, len, byte);
                at += 1;
                if len == self.bytes.len() {
                    len = self.borders[len - 1] as usize;
                    return Some(at - self.bytes.len());
                }
            }
            None
        })
    }

    /// Tells which of the sorted `starts` are in the window, for ends that never decrease.
    fn any_in_window(
        &self,
        starts: impl Iterator<Item = usize>,
        text_len: usize,
    ) -> impl FnMut(usize) -> bool {
        let mut starts = starts.peekable();
        move |previous_end| {
            let window = self.window.range(previous_end, text_len);
            while starts.next_if(|&start| start < window.start).is_some() {}
            starts
                .peek()
                .is_some_and(|start| start + self.bytes.len() <= window.end)
        }
    }
}

/// How much of `bytes` has matched after `byte`, if `len` had before.
fn extend(bytes: &[u8], borders: &[u32], mut len: usize, byte: u8) -> usize {
    while len > 0 && bytes[len] != byte {
        len = borders[len - 1] as usize;
    }
    len + usize::from(bytes[len] == byte)
}

/// A positive content, and the negated ones that are relative to it.
struct Step {
    present: Content,
    absent: Vec<Content>,
}

/// What a placement may be asked to use: a byte that is new, and one that is not.
const NEW: usize = 1;
const OLD: usize = 2;

/// For each set of demands, the starts from which the remaining contents can meet them.
type Starts = [Vec<usize>; (NEW | OLD) + 1];

/// All the contents of a rule.
#[derive(Default)]
pub(super) struct Contents {
    steps: Vec<Step>,
    /// Negated contents whose window depends on no other.
    absent: Vec<Content>,
    /// The step marked `fast_pattern`.
    marked: Option<usize>,
}

impl Contents {
    pub fn push(&mut self, mut content: Content, is_negated: bool, is_marked: bool) {
        content.window.is_relative &= !self.steps.is_empty();
        match self.steps.last_mut() {
            Some(step) if is_negated && content.window.is_relative => step.absent.push(content),
            _ if is_negated => self.absent.push(content),
            _ => {
                if is_marked {
                    self.marked = Some(self.steps.len());
                }
                self.steps.push(Step {
                    present: content,
                    absent: Vec::new(),
                });
            }
        }
    }

    /// The positive content least likely to occur by chance.
    pub fn best(&self) -> Option<&[u8]> {
        let longest = || {
            self.steps
                .iter()
                .max_by_key(|step| step.present.bytes.len())
        };
        let marked = self.marked.map(|index| &self.steps[index]);
        marked.or_else(longest).map(|step| &*step.present.bytes)
    }

    /// The leftmost start of the first content in any placement.
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        if self.steps.is_empty() {
            // Snort and Suricata test no content on an empty payload, not even a negated one.
            let holds = self.absent.is_empty() || !(text.is_empty() || self.is_barred(text));
            return holds.then_some(0);
        }
        self.place(text, &(0..0), 0)?[0].first().copied()
    }

    /// The start of a placement that `text[new]` made possible. One that lies wholly in `new`
    /// counts only if `or_inside`.
    pub fn find_news(&self, text: &[u8], new: &Range<usize>, or_inside: bool) -> Option<usize> {
        if self.steps.is_empty() {
            return self.find(text).filter(|_| or_inside);
        }
        let starts = self.place(text, new, NEW | OLD)?;
        let mut news = &starts[if or_inside { NEW } else { NEW | OLD }];
        if news.is_empty() {
            // The new bytes may have closed a hole between contents.
            let sides = [&text[..new.start], &text[new.end..]];
            if sides
                .iter()
                .any(|side| side.is_empty() || self.find(side).is_some())
            {
                return None;
            }
            news = &starts[OLD];
        }
        // Starts further back are likelier to belong to an earlier hit.
        let before = news.partition_point(|&start| start < new.start);
        news.get(before.saturating_sub(1)).copied()
    }

    fn is_barred(&self, text: &[u8]) -> bool {
        self.absent
            .iter()
            .any(|content| content.starts(text).next().is_some())
    }

    /// The starts of the first content, for demands up to `most`. `None` if there is no placement.
    fn place(&self, text: &[u8], new: &Range<usize>, most: usize) -> Option<Starts> {
        let mut later: Option<(&Content, Starts)> = None;
        for Step { present, absent } in self.steps.iter().rev() {
            let len = present.bytes.len();
            let mut found: Vec<usize> = present.starts(text).collect();
            for content in absent {
                let mut occurs = content.any_in_window(content.starts(text), text.len());
                found.retain(|start| !occurs(start + len));
            }
            let mut starts = Starts::default();
            let mut rest_meets = later.as_ref().map(|(next, starts)| {
                let meets =
                    |demand: usize| next.any_in_window(starts[demand].iter().copied(), text.len());
                [0, NEW, OLD, NEW | OLD].map(meets)
            });
            for start in found {
                let end = start + len;
                let uses = (NEW * usize::from(start < new.end && end > new.start))
                    | (OLD * usize::from(start < new.start || end > new.end));
                for (demand, starts) in starts.iter_mut().enumerate().take(most + 1) {
                    let left = demand & !uses;
                    if rest_meets
                        .as_mut()
                        .map_or(left == 0, |meets| meets[left](end))
                    {
                        starts.push(start);
                    }
                }
            }
            drop(rest_meets);
            if starts[0].is_empty() {
                return None;
            }
            later = Some((present, starts));
        }
        later
            .map(|(_, starts)| starts)
            .filter(|_| !self.is_barred(text))
    }
}
