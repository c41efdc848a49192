//! Plans a search, builds for it and runs it.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::also::Decoder;
use super::choose::{Except, distinct_patterns};
use super::deliver::Delivery;
use super::doubts::{hides_in_json, lists_floats, needs_unicode_case};
use super::grep_words::{SAMPLE, joins_words};
use super::options::{Detail, MinPatterns, Options};
use super::progress::{Meter, Observer, Progress};
use super::select::Selector;
use super::sink::Sink;
use super::stats::Stats;
use super::{budget, feed_forward};

use crate::base::{Result, lock, parallel};
use crate::engine::feed_forward::FeedForward;
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{
    Boundary, Case, Edges, Normalize, PatternSource, Settings, Strategy, Syntax,
};
use crate::engine::plan::{Corpus, Plan};
use crate::index::SavedList;
use crate::indicator::{Table, doubt};
use crate::input::{Feed, Framing, Input, Job, Part, Skipper, Survey};
use crate::list::PatternList;
use crate::normal::{NormalList, Normalizing};
use crate::record::Ends;
use crate::signature::Digest;

/// Selects the lines of files and streams that contain a pattern of a [`PatternList`].
///
/// Lines may be up to 2 GiB long. A regular file is searched as far as it reached when opened.
///
/// ```
/// use bloomgrep::{Error, Flow, Input, Line, PatternList, Searcher, Sink, Summary};
///
/// struct Numbers(Vec<u64>);
///
/// impl Sink for Numbers {
///     fn line(&mut self, line: &Line<'_>) -> Flow {
///         self.0.extend(line.number());
///         Flow::Continue
///     }
///     fn end(&mut self, summary: &Summary<'_>) -> Flow {
///         summary.error().map_or(Flow::Continue, |error| self.open_failed(error))
///     }
///     fn open_failed(&mut self, error: &Error) -> Flow {
///         eprintln!("{error}");
///         Flow::Stop
///     }
/// }
///
/// let mut list = PatternList::new();
/// list.add_lines(Input::bytes("bad.example\n203.0.113.9\n"))?;
/// let searcher = Searcher::builder().line_numbers(true).build(list);
/// let mut numbers = Numbers(Vec::new());
/// searcher.search([Input::bytes("GET good.example\nGET bad.example\n")], &mut numbers)?;
/// assert_eq!(numbers.0, [2]);
/// # Ok::<(), Error>(())
/// ```
pub struct Searcher {
    pub(super) list: PatternList,
    pub(super) options: Options,
    pub(super) observer: Option<Box<Observer>>,
    pub(super) adviser: Option<Box<Adviser>>,
    /// Once set, no more input is read.
    pub(crate) stop: Arc<AtomicBool>,
}

type Adviser = dyn Fn(&str, &str) + Send + Sync;

/// Where a search's filters come from.
enum Method<'a> {
    Planned(Box<Plan>),
    Saved(&'a SavedList, Matcher),
    Regexes(Box<Digest>),
    Indicators(Matcher),
}

impl Method<'_> {
    fn into_digest(self) -> Option<Box<Digest>> {
        match self {
            Self::Regexes(digest) => Some(digest),
            _ => None,
        }
    }
}

impl Searcher {
    /// The smallest [memory cap](crate::SearcherBuilder::memory), in bytes.
    pub const LEAST_MEMORY: u64 = budget::LEAST;

    /// Sets what is called, on any thread, after each piece of the list or of an input is read.
    /// The search waits for it, so it should be quick.
    pub fn on_progress(&mut self, observer: impl Fn(Progress) + Send + Sync + 'static) {
        self.observer = Some(Box::new(observer));
    }

    /// Sets what is told if another option, which it is also given, would find more than fixed strings do.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn on_doubt(&mut self, adviser: impl Fn(&str, &str) + Send + Sync + 'static) {
        self.adviser = Some(Box::new(adviser));
    }

    /// Searches `inputs` and sends the results to `sink`.
    ///
    /// Each call plans and builds for the inputs it is given, so pass them all in one call. Up to
    /// 256 are taken from the iterator at once for the plan, and the rest as they are needed.
    ///
    /// # Errors
    /// If a regex does not parse, the list or a temporary file fails, or the CPU lacks the kernel asked for. An input that
    /// fails is reported to the sink, and the search goes on.
    pub fn search<I>(&self, inputs: I, sink: &mut impl Sink) -> Result<Stats>
    where
        I: IntoIterator<Item = Input, IntoIter: Send>,
    {
        let started = Instant::now();
        let mut inputs = self.prepare(inputs)?;
        let mut survey = Survey::take(&mut inputs);
        let (method, mut options) = self.method(&survey)?;
        let (counts_lines, planned) = (options.counts_lines(), started.elapsed());
        let mut account = None;
        let mut stats = match &method {
            Method::Planned(plan) => Stats::new(plan, counts_lines, planned),
            Method::Saved(_, matcher) | Method::Indicators(matcher) => Stats::unplanned(
                Strategy::Resident,
                matcher.len() as u64,
                counts_lines,
                planned,
            ),
            Method::Regexes(digest) => {
                let patterns = lock(account.insert(digest.account())).patterns;
                Stats::unplanned(digest.strategy(), patterns, counts_lines, planned)
            }
        };

        let skipper = Skipper::default();
        let inputs = std::mem::take(&mut survey.inputs).into_iter().chain(inputs);
        let (meter, corpus) = (self.meter(&survey), self.corpus(&survey));
        let restate = |error| budget::restate(error, &self.options, &survey);
        let mut feed = Feed::new(inputs, options.framing, &skipper);
        feed.records = self
            .options
            .records
            .as_ref()
            .map(|records| Ends::of_each_input(records, options.framing));
        let screen = match &method {
            Method::Planned(plan) if plan.strategy() == Strategy::FeedForward => {
                let built = FeedForward::build(&meter, plan)?;
                (!built.holds_too_much(plan)?).then_some(built)
            }
            Method::Regexes(digest) if digest.strategy() == Strategy::FeedForward => {
                Some(digest.feed_forward(&corpus).map_err(restate)?)
            }
            _ => None,
        };
        if let Some(screen) = screen {
            let mut delivery = Delivery::new(sink, &self.list, &options, &skipper);
            let digest = method.into_digest();
            stats.built = started.elapsed();
            let batches = feed_forward::Batches {
                meter,
                options: &options,
                screen: &screen,
                digest: digest.as_deref().map(|digest| (digest, corpus.sample)),
                skipper: &skipper,
            };
            batches
                .run(&mut feed, &mut delivery, &mut stats)
                .map_err(restate)?;
            meter.go_on()?;
            delivery.finish(&self.list)?;
        } else {
            let (matcher, followed) = match method {
                Method::Planned(mut plan) => {
                    if plan.strategy() == Strategy::FeedForward {
                        *plan = plan.into_resident()?;
                        stats = Stats::new(&plan, counts_lines, started.elapsed());
                    }
                    (
                        Matcher::from_plan(&NormalList::new(&meter, &options.settings)?, &plan)?,
                        None,
                    )
                }
                // A report is about the patterns that the list had.
                Method::Saved(_, matcher)
                    if matches!(options.detail, Detail::Report(_))
                        || options.needs_one_matcher() =>
                {
                    (matcher, None)
                }
                Method::Saved(saved, matcher) => (matcher, Some(saved)),
                Method::Indicators(matcher) => (matcher, None),
                Method::Regexes(digest) => (digest.into_matcher(&corpus).map_err(restate)?, None),
            };
            let matcher = self.wrap(matcher, &mut options).map_err(restate)?;
            let mut delivery = Delivery::new(sink, &self.list, &options, &skipper);
            stats.built = started.elapsed();
            Self::scan(
                &options,
                &matcher,
                followed,
                meter,
                &mut feed,
                &mut delivery,
                &mut stats,
            );
            meter.go_on()?;
            delivery.finish(&self.list)?;
        }
        stats.account = account.map(|account| lock(&account).clone());
        stats.finished = started.elapsed();
        Ok(stats)
    }

    /// Describes how `inputs` would be searched, and why. The wording may change.
    ///
    /// # Errors
    /// If the list cannot be read, or the CPU lacks the kernel asked for.
    pub fn explain(&self, inputs: impl IntoIterator<Item = Input>) -> Result<String> {
        let survey = Survey::take(&mut self.prepare(inputs)?);
        Ok(match self.method(&survey)?.0 {
            Method::Regexes(digest) => (digest.explain(&self.corpus(&survey)))
                .map_err(|error| budget::restate(error, &self.options, &survey))?,
            Method::Planned(plan) => plan.to_string(),
            Method::Saved(saved, _) => saved.explain(),
            Method::Indicators(matcher) => format!(
                "strategy: resident, because indicators are looked up by their type\npatterns: {}",
                matcher.len()
            ),
        })
    }

    /// Whether the list holds anything, if only the empty pattern.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn has_patterns(&self) -> bool {
        self.list.bytes() > 0
    }

    /// Whether it is plain without reading any input that no line can be selected: the list has
    /// no patterns, or the search is inverted and has only the empty pattern, with no boundary.
    ///
    /// # Errors
    /// If the list cannot be read.
    #[cfg(feature = "internal")]
    #[doc(hidden)]
    pub fn selects_nothing(&self) -> Result<bool> {
        if self.options.records.is_some() || self.options.replacement.is_some() {
            return Ok(false);
        }
        let has_patterns = self.has_patterns();
        if !self.options.invert {
            return Ok(!has_patterns);
        }
        let unbounded = self.options.settings.boundary == Boundary::None;
        Ok(has_patterns && unbounded && self.list.is_blank()?)
    }

    /// Adds what stands between the text and the matcher, and settles the options that depend on it.
    fn wrap(&self, matcher: Matcher, options: &mut Options) -> Result<Matcher> {
        if options.min_patterns == Some(MinPatterns::All) {
            options.min_patterns = Some(MinPatterns::Count(distinct_patterns(
                &matcher,
                options.settings.case,
            )));
        }
        options
            .replacement
            .iter()
            .try_for_each(|replacement| replacement.check(&matcher))?;
        let settings = &Settings {
            case: self.options.settings.case,
            ..options.settings.clone()
        };
        let matcher = Decoder::wrap(
            Normalizing::wrap(matcher, settings),
            &options.also,
            &self.list,
            settings,
        )?;
        match &options.except {
            Some(allowed) => Except::wrap(matcher, allowed, settings),
            None => Ok(matcher),
        }
    }

    fn meter(&self, survey: &Survey) -> Meter<'_> {
        Meter {
            list: &self.list,
            observer: self.observer.as_deref(),
            stop: &self.stop,
            corpus_bytes: survey.bytes.filter(|_| survey.exact),
        }
    }

    fn prepare<I: IntoIterator<Item = Input>>(
        &self,
        inputs: I,
    ) -> Result<impl Iterator<Item = Input> + use<I>> {
        self.options.check()?;
        let cap = self.options.memory;
        cap.map_or(Ok(()), budget::check)?;
        Ok(inputs
            .into_iter()
            .fuse()
            .map(move |input| cap.into_iter().fold(input, Input::memory)))
    }

    fn corpus<'a>(&self, survey: &'a Survey) -> Corpus<'a> {
        Corpus {
            sample: &survey.sample,
            bytes: survey.bytes,
            live: survey.live,
            keeps_every_line: self.options.keeps_every_line(),
        }
    }

    /// The method, and the options as cut down to the memory cap.
    fn method(&self, survey: &Survey) -> Result<(Method<'_>, Options)> {
        let mut options = budget::fit(&self.options, survey);
        let terminator = options.settings.terminator;
        if !options.settings.forms.has(Normalize::Space) {
            self.list.note_line_ends(&Framing {
                terminator,
                ..options.framing
            });
        }
        options.settings.syntax = self.list.syntax(options.settings.syntax)?;
        let meter = self.meter(survey);
        let list = NormalList::new(&meter, &options.settings)?;
        options.framing.cuts_zeros = self.cuts_zeros(survey, &options)?;
        if options.settings.syntax == Syntax::Indicators {
            let table = Table::new(&list, &self.corpus(survey), &options.settings)
                .map_err(|error| budget::restate(error, &self.options, survey))?;
            // Each spelling of an indicator has a row of its own in a report.
            options.settings.case = Case::Sensitive;
            return Ok((
                Method::Indicators(table.into_matcher(&options.settings)),
                options,
            ));
        }
        if let Some(saved) = self.list.saved()
            && let Some(matcher) = saved.matcher(&options.settings)?
        {
            return Ok((Method::Saved(saved, matcher), options));
        }
        if let Some(digest) = Digest::unless_plain(
            &list,
            &self.corpus(survey),
            &options.settings.without_forms(),
        )? {
            // A report must not take `\D` for `\d`.
            options.settings.case = Case::Sensitive;
            return Ok((Method::Regexes(Box::new(digest)), options));
        }
        let plan = self.plan(&list, survey, &mut options)?;
        Ok((Method::Planned(Box::new(plan)), options))
    }

    /// Whether the inputs may have long runs of NULs, as disk images do, and no match can lie in one.
    fn cuts_zeros(&self, survey: &Survey, options: &Options) -> Result<bool> {
        let Settings {
            syntax,
            boundary,
            terminator,
            ..
        } = options.settings;
        let has_zeros = || {
            survey
                .sample
                .chunks_exact(1 << 10)
                .any(|part| part.iter().all(|&byte| byte == 0))
        };
        let mut cuts = options.may_cut_zeros
            && !options.framing.detect_binary
            && terminator != 0
            && matches!(syntax, Syntax::Fixed | Syntax::Indicators)
            && !matches!(boundary, Boundary::Line | Boundary::Field { .. })
            && (survey.live || has_zeros());
        if cuts && self.list.saved().is_none() {
            self.list.for_each_entry(|_, pattern, _| {
                cuts = !pattern.is_empty() && memchr::memchr(0, pattern).is_none();
                if cuts {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })?;
        }
        Ok(cuts
            && self
                .list
                .saved()
                .is_none_or(|_| syntax == Syntax::Indicators))
    }

    fn plan(
        &self,
        list: &dyn PatternSource,
        survey: &Survey,
        options: &mut Options,
    ) -> Result<Plan> {
        let mut plan = Plan::new(
            list,
            &self.corpus(survey),
            &options.settings.without_forms(),
        )
        .map_err(|error| budget::restate(error, &self.options, survey))?;
        if let Some(adviser) = &self.adviser {
            let sample = plan.sample_of_list(256);
            // Records are decoded before they are searched, so their sample is not what is searched.
            let text = if options.records.is_some() {
                &[][..]
            } else {
                &survey.sample[..]
            };
            let is_whole = Edges::new(&options.settings).has_fields();
            if let Some(doubt) = doubt(&sample, text, &options.settings).filter(|_| !is_whole) {
                adviser(&doubt, "--indicators; -F says that they are fixed");
            } else if needs_unicode_case(&sample, &options.settings) {
                adviser(
                    "the list has letters outside ASCII, whose case -i ignores only in a UTF-8 locale",
                    "LC_ALL=C.UTF-8; -F searches for them as they are",
                );
            } else if options.records.is_some() && lists_floats(&sample, &survey.sample) {
                adviser(
                    "the list has numbers written like 17.0, which do not match 17",
                    "saving it with whole numbers; -F searches for them as they are",
                );
            } else if options.records.is_none()
                && !is_whole
                && hides_in_json(&sample, &survey.sample, &options.settings)
            {
                adviser(
                    "the text is JSON with escapes, which may hide matches",
                    "--format jsonl; -F searches it as it is",
                );
            }
        }
        if options.words_like_grep {
            let sample = plan.sample_of_list(SAMPLE);
            options.settings.joins_words =
                joins_words(sample.iter().map(|(pattern, _)| pattern), options);
            plan.settings.joins_words = options.settings.joins_words;
        }
        // What a small list leaves unused lets lines be longer.
        let max_line = self.options.framing.max_line as u64;
        options.framing.max_line =
            max_line.min(options.framing.max_line as u64 + plan.spare_memory() / 3) as usize;
        if options.memory.is_some() {
            // A chunk may need a copy of every pattern that it matches, with its label.
            let chunk_size = &mut options.framing.chunk_size;
            *chunk_size = (*chunk_size / (1 + plan.entry_bytes() as usize / 256))
                .max(512)
                .min(*chunk_size);
        }
        Ok(plan)
    }

    /// The resident strategy: one pass, with results as they come.
    fn scan(
        options: &Options,
        matcher: &Matcher,
        followed: Option<&SavedList>,
        meter: Meter<'_>,
        feed: &mut Feed<'_, impl Iterator<Item = Input> + Send>,
        delivery: &mut Delivery<'_, impl Sink>,
        stats: &mut Stats,
    ) {
        meter.scanned(0);
        feed.maps = options.maps && matcher.suits_mapping();
        parallel::ordered(
            options.settings.threads,
            || {
                meter.go_on().ok()?;
                feed.next_group(None, options.settings.threads)
            },
            || {
                (
                    Selector::new(Some(matcher.clone()), options),
                    followed.map(|saved| saved.follower(&options.settings)),
                )
            },
            |(selector, follower), group: Vec<Part<Job>>| {
                let select = |part: Part<Job>| {
                    part.then(|job| {
                        if let Some(newer) = follower.as_mut().and_then(|newer| newer()) {
                            *selector = Selector::new(Some(newer?), options);
                        }
                        selector.select_job(job)
                    })
                };
                group.into_iter().map(select).collect::<Vec<_>>()
            },
            |group| {
                group.into_iter().try_for_each(|part| {
                    if let Some(selection) = part.lines() {
                        stats.add_scanned(&selection.extent, selection.counters);
                        meter.scanned(stats.bytes());
                    }
                    delivery.accept(part)
                })
            },
        );
        stats.batches = 1;
        stats.patterns_checked = matcher.len() as u64;
        stats.lines_checked = stats.lines;
    }
}
