//! The events of a search, and the trait that receives them.

use std::ops::Range;
use std::path::Path;

use super::choose::Labels;
use crate::base::{Error, Note};
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Entry, Match, char_around};

/// What a [`Sink`] wants next.
///
/// ```
/// use bloomgrep::{Flow, Input, Line, PatternList, Searcher, Sink};
///
/// struct First(Vec<u8>);
///
/// impl Sink for First {
///     fn line(&mut self, line: &Line<'_>) -> Flow {
///         self.0 = line.text().to_vec();
///         Flow::Stop
///     }
/// #     fn end(&mut self, _: &bloomgrep::Summary<'_>) -> Flow { Flow::Continue }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> Flow { Flow::Stop }
/// }
///
/// let (mut list, mut first) = (PatternList::new(), First(Vec::new()));
/// list.add_pattern("cat")?;
/// Searcher::builder().build(list).search([Input::bytes("cat 1\ncat 2\n")], &mut first)?;
/// assert_eq!(first.0, b"cat 1");
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// Go on.
    Continue,
    /// End the current input here, and go on with the next.
    SkipInput,
    /// End the search. No more events follow.
    Stop,
}

/// Receives the results of a search.
///
/// Events come in input order and one at a time, though from any of the search's threads. An
/// input gives `begin`, its lines and `end`, or else `open_failed` alone.
///
/// ```
/// use bloomgrep::{Error, Flow, Input, PatternList, Searcher, Sink, Summary};
///
/// struct Failures(usize);
///
/// impl Sink for Failures {
///     fn end(&mut self, summary: &Summary<'_>) -> Flow {
///         summary.error().map_or(Flow::Continue, |error| self.open_failed(error))
///     }
///     fn open_failed(&mut self, _: &Error) -> Flow {
///         self.0 += 1;
///         Flow::Continue
///     }
/// }
///
/// let (mut list, mut failures) = (PatternList::new(), Failures(0));
/// list.add_pattern("cat")?;
/// let inputs = [Input::path("absent.log"), Input::bytes("cat\n")];
/// Searcher::builder().build(list).search(inputs, &mut failures)?;
/// assert_eq!(failures.0, 1);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
pub trait Sink: Send {
    /// An input was opened.
    fn begin(&mut self, _name: &Path) -> Flow {
        Flow::Continue
    }

    /// A line was selected. Called only for [`Detail::Lines`](crate::Detail::Lines) and
    /// [`Detail::Matches`](crate::Detail::Matches).
    fn line(&mut self, _line: &Line<'_>) -> Flow {
        Flow::Continue
    }

    /// A line is near a selected one: see [`context`](crate::SearcherBuilder::context).
    fn context(&mut self, _line: &Line<'_>) -> Flow {
        Flow::Continue
    }

    /// A table has this header. Called only where [`line`](Self::line) would be.
    fn header(&mut self, _line: &Line<'_>) -> Flow {
        Flow::Continue
    }

    /// A [record](crate::SearcherBuilder::records) is malformed, and was not searched.
    fn malformed(&mut self, _error: &Error) -> Flow {
        Flow::Continue
    }

    /// The next piece of the input, after [replacing](crate::SearcherBuilder::replace).
    fn replaced(&mut self, _text: &[u8]) -> Flow {
        Flow::Continue
    }

    /// The current input may need other options. Called at most once for each.
    fn note(&mut self, _note: &Note) {}

    /// An input has ended, was skipped, or could be read no further.
    fn end(&mut self, summary: &Summary<'_>) -> Flow;

    /// An input could not be opened.
    fn open_failed(&mut self, error: &Error) -> Flow;

    /// A distinct pattern occurs `count` times. Called only for
    /// [`Detail::Report`](crate::Detail::Report), after the last input and in list order. The empty
    /// pattern counts once for each line that it selects.
    fn pattern(&mut self, _pattern: &Pattern<'_>, _count: u64) -> Flow {
        Flow::Continue
    }

    /// The search may now wait for a stream, so buffered output should go out.
    fn flush(&mut self) -> Flow {
        Flow::Continue
    }
}

/// A selected line, or a line of context.
///
/// ```
/// use bloomgrep::{Flow, Input, Line, PatternList, Searcher, Sink};
///
/// struct Offsets(Vec<u64>);
///
/// impl Sink for Offsets {
///     fn line(&mut self, line: &Line<'_>) -> Flow {
///         self.0.push(line.offset());
///         Flow::Continue
///     }
/// #     fn end(&mut self, _: &bloomgrep::Summary<'_>) -> Flow { Flow::Continue }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> Flow { Flow::Stop }
/// }
///
/// let (mut list, mut offsets) = (PatternList::new(), Offsets(Vec::new()));
/// list.add_pattern("cat")?;
/// Searcher::builder().build(list).search([Input::bytes("dog\ncat\n")], &mut offsets)?;
/// assert_eq!(offsets.0, [4]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Debug)]
pub struct Line<'a> {
    pub(super) text: &'a [u8],
    pub(super) terminator: u8,
    pub(super) number: Option<u64>,
    pub(super) offset: u64,
    pub(super) binary: bool,
    /// The whole chunk is known to be ASCII.
    pub(super) ascii: bool,
    pub(super) matches: &'a [Match],
    /// Where `text` starts in the text that `matches` refer to.
    pub(super) start: usize,
    /// What found the matches, if the line is selected for them.
    pub(super) matcher: Option<&'a Matcher>,
    /// Where the empty pattern matches in `text`, if nothing else does.
    pub(super) empty: Option<Match>,
    pub(super) labels: Option<&'a Labels<'a>>,
}

impl<'a> Line<'a> {
    /// The line without its terminator.
    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// The byte that ends it, or that would at the end of the input. For a record it may be CR.
    pub fn terminator(&self) -> u8 {
        self.terminator
    }

    /// `range` in [`text`](Self::text) with up to `bytes` more on either side, and no part of a
    /// character of UTF-8.
    pub fn excerpt(&self, range: Range<usize>, bytes: usize) -> Range<usize> {
        let text = self
            .text
            .strip_suffix(b"\r")
            .filter(|text| text.len() >= range.end)
            .unwrap_or(self.text);
        let is_whole = |&at: &usize| {
            char_around(self.text, at.min(self.text.len().max(1) - 1))
                .is_none_or(|(start, _)| start == at)
                || at == text.len()
        };
        if text.is_empty() {
            return range;
        }
        let start = (range.start.saturating_sub(bytes)..range.start).find(is_whole);
        let end = (range.end..=range.end.saturating_add(bytes).min(text.len())).rfind(is_whole);
        start.unwrap_or(range.start)..end.unwrap_or(range.end)
    }

    /// The line's number, from 1, if line numbers were asked for.
    pub fn number(&self) -> Option<u64> {
        self.number
    }

    /// The position of the line's first byte in the input, from 0.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the input counts as binary here: see
    /// [`detect_binary`](crate::SearcherBuilder::detect_binary).
    pub fn is_binary(&self) -> bool {
        self.binary
    }

    /// Whether the line is all ASCII, which the search often knows already.
    #[inline]
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn is_ascii(&self) -> bool {
        self.ascii || self.text.is_ascii()
    }

    /// The matches of [`patterns`](Self::patterns) that are not empty, without looking up their
    /// patterns: each has only an index in the list, from 0.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn matches(&self) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
        let start = self.start;
        (self.matches.iter()).map(move |m| (m.pattern(), m.start() - start..m.end() - start))
    }

    /// Why the line was selected, for [`Detail::Matches`](crate::Detail::Matches): the
    /// leftmost-longest or [`overlapping`](crate::SearcherBuilder::overlapping) matches, each with
    /// its pattern and its place in [`text`](Self::text). An empty match is given only if it
    /// alone selects the line, and once; the empty pattern has no label. A line of context gives nothing.
    pub fn patterns(&self) -> impl Iterator<Item = (Pattern<'a>, Range<usize>)> + 'a {
        let (start, matcher, labels) = (self.start, self.matcher, self.labels);
        let listed = self.matches.iter().filter_map(move |found| {
            let range = found.start() - start..found.end() - start;
            Some((Pattern(matcher?.entry(found)?, labels), range))
        });
        listed.chain(self.empty.map(|found| {
            let id = found.pattern() as u32 + 1;
            let entry = matcher.and_then(|matcher| matcher.entry(&found));
            (
                Pattern(entry.unwrap_or(Entry::new(b"", id)), None),
                found.range(),
            )
        }))
    }
}

/// How the search of one input ended.
///
/// ```
/// use bloomgrep::{Flow, Input, PatternList, Searcher, Sink, Summary};
///
/// struct Names(Vec<String>);
///
/// impl Sink for Names {
///     fn end(&mut self, summary: &Summary<'_>) -> Flow {
///         if summary.selected() > 0 {
///             self.0.push(summary.name().display().to_string());
///         }
///         Flow::Continue
///     }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> Flow { Flow::Stop }
/// }
///
/// let (mut list, mut names) = (PatternList::new(), Names(Vec::new()));
/// list.add_pattern("cat")?;
/// let inputs = [Input::bytes("dog\n").named("a"), Input::bytes("cat\n").named("b")];
/// Searcher::builder().build(list).search(inputs, &mut names)?;
/// assert_eq!(names.0, ["b"]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Debug)]
pub struct Summary<'a> {
    pub(super) name: &'a Path,
    pub(super) selected: u64,
    pub(super) limit_offset: Option<u64>,
    pub(super) error: Option<&'a Error>,
}

impl<'a> Summary<'a> {
    /// The input's name.
    pub fn name(&self) -> &'a Path {
        self.name
    }

    /// The number of lines selected. At most 1 for [`Detail::Presence`](crate::Detail::Presence).
    /// For [`Detail::Report`](crate::Detail::Report), the number of occurrences.
    pub fn selected(&self) -> u64 {
        self.selected
    }

    /// If [`max_count`](crate::SearcherBuilder::max_count) lines were selected, the position in
    /// the input just after the last of them. Not known for
    /// [`Detail::Presence`](crate::Detail::Presence).
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn limit_offset(&self) -> Option<u64> {
        self.limit_offset
    }

    /// What kept the input from being read to its end.
    pub fn error(&self) -> Option<&'a Error> {
        self.error
    }
}

/// A pattern as it first appears in the list.
///
/// ```
/// use bloomgrep::{Detail, Flow, Input, Line, PatternList, Searcher, Sink};
///
/// struct Ids(Vec<u64>);
///
/// impl Sink for Ids {
///     fn line(&mut self, line: &Line<'_>) -> Flow {
///         self.0.extend(line.patterns().map(|(pattern, _)| pattern.id()));
///         Flow::Continue
///     }
/// #     fn end(&mut self, _: &bloomgrep::Summary<'_>) -> Flow { Flow::Continue }
/// #     fn open_failed(&mut self, _: &bloomgrep::Error) -> Flow { Flow::Stop }
/// }
///
/// let (mut list, mut ids) = (PatternList::new(), Ids(Vec::new()));
/// list.add_lines(Input::bytes("cat\ndog\n"))?;
/// let searcher = Searcher::builder().detail(Detail::Matches).build(list);
/// searcher.search([Input::bytes("dog and cat\n")], &mut ids)?;
/// assert_eq!(ids.0, [2, 1]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a>(pub(super) Entry<'a>, pub(super) Option<&'a Labels<'a>>);

impl<'a> Pattern<'a> {
    /// The line of its first appearance, from 1 on through the whole list. The names on one line
    /// of a hosts file share an id.
    pub fn id(&self) -> u64 {
        self.0.id.into()
    }

    /// The pattern in the list's own spelling.
    pub fn bytes(&self) -> &'a [u8] {
        self.0.listed()
    }

    /// Its label, unless that is absent or empty.
    pub fn label(&self) -> Option<&'a [u8]> {
        Some(self.0.label).filter(|label| !label.is_empty())
    }

    /// The different labels of all its appearances, in order. The first call reads the list twice.
    pub fn labels(&self) -> Vec<&'a [u8]> {
        match self.1.and_then(|labels| labels.of(self.0)) {
            Some(several) => several.iter().map(Vec::as_slice).collect(),
            None => self.label().into_iter().collect(),
        }
    }
}
