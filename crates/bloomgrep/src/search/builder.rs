//! The builder of a [`Searcher`].

use std::sync::Arc;

use super::also::Also;
use super::context::Context;
use super::options::{Detail, MinPatterns, Options};
use super::searcher::Searcher;
use crate::base::parallel;
use crate::engine::pattern::{Boundary, Case, Normalize, Settings, Simd, Strategy, Syntax};
use crate::list::PatternList;
use crate::record::{RecordOptions, Replacement, TERMINATOR};

/// Sets up a [`Searcher`].
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Case, Input, PatternList, Searcher};
///
/// let mut list = PatternList::new();
/// list.add_pattern("cat")?;
/// let builder = Searcher::builder().case(Case::IgnoreAscii).invert(true);
/// let searcher = builder.memory(64 << 20).build(list);
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes("A CAT\nA DOG\n")), ["A DOG"]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct SearcherBuilder {
    options: Options,
    threads: usize,
}

impl SearcherBuilder {
    /// How the patterns are written. By default they are fixed strings, unless the list says
    /// otherwise. A regex is matched against each line, without its terminator.
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.options.settings.syntax = syntax;
        self
    }

    /// Whether letter case matters. By default it does.
    pub fn case(mut self, case: Case) -> Self {
        self.options.settings.case = case;
        self
    }

    /// What must surround a match. By default, anything may.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.options.settings.boundary = boundary;
        self
    }

    /// Also finds the patterns in this form. Offsets are those of the encoded bytes, and a match that
    /// runs past the end of a line is cut there. The patterns are then held in memory.
    pub fn also(mut self, form: Also) -> Self {
        self.options.also.push(form);
        self
    }

    /// Ignores this kind of difference too. The patterns are then held in memory.
    pub fn normalize(mut self, form: Normalize) -> Self {
        self.options.settings.forms = self.options.settings.forms.with(form);
        self
    }

    /// Reads the inputs as CSV, TSV or JSON Lines. Each decoded value is searched as a line would
    /// be, and whole records are selected. The patterns are then held in memory.
    ///
    /// A malformed record goes to [`Sink::malformed`](crate::Sink::malformed) and is never
    /// selected, and its input ends with an error. `docs/reference/records.md` has the rules.
    pub fn records(mut self, records: RecordOptions) -> Self {
        self.options.records = Some(records);
        self
    }

    /// Drops the matches that lie inside an occurrence of one of these strings. In a search for
    /// indicators, they are indicators too.
    pub fn except(mut self, allowed: PatternList) -> Self {
        self.options.except = Some(Arc::new(allowed));
        self
    }

    /// Takes a line to match only if so many different patterns occur in it, overlapping ones too.
    /// For [`Detail::Presence`], they may be anywhere in the input.
    pub fn min_patterns(mut self, least: MinPatterns) -> Self {
        self.options.min_patterns = Some(least);
        self
    }

    /// Gives only the first matches of each pattern, counted over all the inputs.
    pub fn max_per_pattern(mut self, matches: u64) -> Self {
        self.options.max_per_pattern = Some(matches);
        self
    }

    /// Gives all the input to [`Sink::replaced`](crate::Sink::replaced), in place of any
    /// [`Detail`], with each leftmost-longest match replaced. Records stay valid.
    pub fn replace(mut self, replacement: Replacement) -> Self {
        self.options.replacement = Some(Arc::new(replacement));
        self
    }

    /// Lets a line be given in pieces, cut inside long runs of NULs, where that changes no match.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn cut_zeros(mut self, may: bool) -> Self {
        self.options.may_cut_zeros = may;
        self
    }

    /// Selects the lines that have no match.
    pub fn invert(mut self, invert: bool) -> Self {
        self.options.invert = invert;
        self
    }

    /// How much to report. By default, each selected line.
    pub fn detail(mut self, detail: Detail) -> Self {
        self.options.detail = detail;
        self
    }

    /// Makes [`Detail::Matches`] give every occurrence, ordered by start and then by end, and not
    /// only the leftmost-longest ones.
    pub fn overlapping(mut self, overlapping: bool) -> Self {
        self.options.overlapping = overlapping;
        self
    }

    /// Also reports this many lines before and after each selected one, to
    /// [`Sink::context`](crate::Sink::context). No line is reported twice.
    pub fn context(mut self, before: usize, after: usize) -> Self {
        self.options.context = Context { before, after };
        self
    }

    /// Ends each input after this many selected lines and the context that follows them.
    pub fn max_count(mut self, lines: Option<u64>) -> Self {
        self.options.max_count = lines;
        self
    }

    /// The byte that ends a line of the inputs. By default it is LF.
    pub fn terminator(mut self, terminator: u8) -> Self {
        self.options.framing.terminator = terminator;
        self
    }

    /// Lets [`Boundary::Line`] and regexes ignore the CR of a CRLF.
    pub fn crlf(mut self, crlf: bool) -> Self {
        self.options.settings.crlf = crlf;
        self
    }

    /// Whether a character of a regex or glob is one of UTF-8, as by default, or else one byte.
    pub fn utf8(mut self, utf8: bool) -> Self {
        // Only a caller who says so has a use for knowing which lines are ASCII.
        (self.options.settings.utf8, self.options.utf8) = (utf8, utf8);
        self
    }

    /// Copies GNU grep's `-ow`, where with several patterns a word may start right at the end of
    /// the match before it. It changes the matches of a line, never which lines are selected.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn words_like_grep(mut self, like_grep: bool) -> Self {
        self.options.words_like_grep = like_grep;
        self
    }

    /// Gives each reported line its number.
    pub fn line_numbers(mut self, line_numbers: bool) -> Self {
        self.options.line_numbers = line_numbers;
        self
    }

    /// Counts all lines for [`Stats`](crate::Stats), even where the search has no need to.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn line_stats(mut self, line_stats: bool) -> Self {
        self.options.line_stats = line_stats;
        self
    }

    /// Makes a NUL byte end a line and mark the input as binary, as GNU grep does.
    ///
    /// An input with a NUL in its first 96 KiB is binary from its start (a stream, from the read
    /// that brought the NUL). Any other is binary from the line that its first NUL ends.
    pub fn detect_binary(mut self, detect: bool) -> Self {
        self.options.framing.detect_binary = detect;
        self
    }

    /// Ends an input where [`detect_binary`](Self::detect_binary) finds it binary, and counts
    /// none of its lines as selected.
    pub fn skip_binary(mut self, skip: bool) -> Self {
        self.options.skip_binary = skip;
        self
    }

    /// Lets large files be mapped. That takes over the process's handler for SIGBUS.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn map_files(mut self, map: bool) -> Self {
        self.options.maps = map;
        self
    }

    /// Forces a strategy. By default the plan chooses.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.options.settings.strategy = strategy;
        self
    }

    /// Caps the peak memory of a small program that runs the search, and changes no result.
    ///
    /// A search is refused if the cap is under 16 MiB, and so is a line too long to hold.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.options.memory = Some(bytes.min(1 << 56));
        self
    }

    /// Forces a kernel. By default it is the best that the CPU has.
    pub fn simd(mut self, simd: Simd) -> Self {
        self.options.settings.simd = simd;
        self
    }

    /// The number of threads that build and scan. The default, 0, is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// About how many bytes a thread reads at a time: from 1 to 64 MiB, and 128 KiB by default.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn chunk_size(mut self, bytes: usize) -> Self {
        self.options.framing.chunk_size = bytes.clamp(1, 64 << 20);
        self
    }

    /// A searcher for the patterns of `list`.
    pub fn build(mut self, list: PatternList) -> Searcher {
        self.options.settings.threads = parallel::thread_count(self.threads);
        (self.options.held_chunks, self.options.held_parts) = (2048, 1 << 15);
        self.options.settings.terminator = if self.options.records.is_some() {
            TERMINATOR
        } else {
            self.options.framing.terminator
        };
        if self.options.replacement.is_some() {
            self.options.detail = Detail::Matches;
        }
        self.options.settings.every_match =
            matches!(self.options.detail, Detail::Matches | Detail::Report(_));
        self.options.words_like_grep &= !self.options.overlapping
            && self.options.detail == Detail::Matches
            && matches!(
                self.options.settings.boundary,
                Boundary::Word | Boundary::UnicodeWord
            );
        if self.options.needs_one_matcher() {
            let (is_staged, options) = (self.options.is_staged(), &mut self.options);
            let takes_all_bytes = options.records.is_some() || options.replacement.is_some();
            (
                options.settings.strategy,
                options.settings.every_match,
                options.words_like_grep,
            ) = (Strategy::Resident, true, false);
            options.may_cut_zeros &= !is_staged && options.except.is_none();
            options.framing.detect_binary &=
                !options.also.contains(&Also::Wide) && !takes_all_bytes;
            options.framing.keeps_base64 = options.also.contains(&Also::Base64);
        }
        // Where NUL is the terminator or the delimiter, it is no sign of a binary file.
        self.options.framing.detect_binary &= self.options.framing.terminator != 0
            && !matches!(
                self.options.settings.boundary,
                Boundary::Field { delimiter: 0, .. }
            );
        // A cap has no share for a mapping, and text must not change while it is read as Unicode.
        let Settings { case, boundary, .. } = self.options.settings;
        self.options.maps &= self.options.memory.is_none()
            && case != Case::IgnoreUnicode
            && !matches!(boundary, Boundary::UnicodeWord | Boundary::Token)
            && !self.options.is_staged();
        if !self.options.reports_lines() {
            self.options.context = Context::default();
        }
        Searcher {
            observer: None,
            adviser: None,
            stop: Default::default(),
            list,
            options: self.options,
        }
    }
}

impl Searcher {
    /// A builder with the default options.
    pub fn builder() -> SearcherBuilder {
        SearcherBuilder::default()
    }
}
