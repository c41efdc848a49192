//! Building a matcher.

use std::slice;
use std::sync::{Arc, OnceLock};

use super::core::{Core, Matcher};
use super::expressions::Expressions;
use super::favourites::Favourites;
use super::gating::Gating;
use crate::base::memory::{Overhead, cap_too_small};
use crate::base::{Error, Result, parallel};
use crate::engine::pattern::{
    Batch, Boundary, Case, Edges, FoldedList, Normalize, PatternSource, Settings, Simd, Strategy,
    Syntax,
};
use crate::engine::plan::{Corpus, Plan};
use crate::engine::screen;
use crate::engine::screen::{Keyer, Tier};
use crate::engine::verify::{Fallback, RecordBatch, Verifier};

/// Options for a [`Matcher`].
///
/// ```
/// use bloomgrep::{Boundary, Case, Matcher};
///
/// let builder = Matcher::builder().case(Case::IgnoreAscii).boundary(Boundary::Word);
/// let matcher = builder.build(["cat"])?;
/// assert!(matcher.is_match("A Cat."));
/// assert!(!matcher.is_match("concatenate"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MatcherBuilder {
    settings: Settings,
    sample: Vec<u8>,
    pub(crate) memory: Option<u64>,
}

impl MatcherBuilder {
    /// How the patterns are written. By default they are fixed strings.
    ///
    /// A regex is matched against the whole text, unless the boundary is [`Boundary::Line`]. A
    /// search gives an empty match only if it finds no other, and an overlapping search gives the
    /// matches that each pattern has alone. See also [`Matcher::checked`].
    ///
    /// ```
    /// use bloomgrep::{Matcher, Syntax};
    ///
    /// let matcher = Matcher::builder().syntax(Syntax::Perl).build([r"key-\d+", r"(?i)token"])?;
    /// assert_eq!(matcher.find("a key-42").map(|found| found.range()), Some(2..8));
    /// # Ok::<(), bloomgrep::Error>(())
    /// ```
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.settings.syntax = syntax;
        self
    }

    /// Whether a character of a regex or glob is one of UTF-8, as by default, or else one byte.
    pub fn utf8(mut self, utf8: bool) -> Self {
        self.settings.utf8 = utf8;
        self
    }

    /// Whether letter case matters. By default it does.
    pub fn case(mut self, case: Case) -> Self {
        self.settings.case = case;
        self
    }

    /// What must stand around a match. By default, anything.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.settings.boundary = boundary;
        self
    }

    /// Ignores this kind of difference too. A stream then holds its whole text, as for a regex.
    ///
    /// ```
    /// use bloomgrep::{Matcher, Normalize};
    ///
    /// let matcher = Matcher::builder().normalize(Normalize::Accents).build(["cafe"])?;
    /// assert_eq!(matcher.find("un café").map(|found| found.range()), Some(3..8));
    /// # Ok::<(), bloomgrep::Error>(())
    /// ```
    pub fn normalize(mut self, form: Normalize) -> Self {
        self.settings.forms = self.settings.forms.with(form);
        self
    }

    /// The vector instructions to use. By default, the best.
    pub fn simd(mut self, simd: Simd) -> Self {
        self.settings.simd = simd;
        self
    }

    /// Threads for building; 0 is one for each core. By default, only the caller's.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = parallel::thread_count(threads);
        self
    }

    /// A cap on the memory of the matcher and of building it from a list. Filters shrink to fit,
    /// and a list too large for that is refused. By default there is none.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Text like that to be searched; the first 64 KiB are used. It changes speed, never results.
    pub fn sample(mut self, text: &[u8]) -> Self {
        self.sample = text[..text.len().min(64 << 10)].to_vec();
        self
    }

    pub(crate) fn settings(&self, memory: Option<u64>) -> Settings {
        Settings {
            memory,
            ..self.settings.clone()
        }
    }

    /// Gives `build` what the cap leaves, and restates a want of memory as the cap that would do.
    pub(crate) fn within_cap<T>(
        &self,
        build: impl FnOnce(&Corpus<'_>, &Settings) -> Result<T>,
    ) -> Result<T> {
        let threads = self.settings.threads;
        let reserve = Overhead { threads }.bytes();
        let settings = self.settings(self.memory.map(|cap| cap.saturating_sub(reserve)));
        let corpus = Corpus {
            sample: &self.sample,
            ..Corpus::default()
        };
        build(&corpus, &settings).map_err(|error| match error.wanted_memory() {
            Some((_, bytes)) => cap_too_small("these patterns need", bytes + reserve),
            None => error,
        })
    }
}

impl Matcher {
    /// Starts choosing options.
    pub fn builder() -> MatcherBuilder {
        MatcherBuilder::default()
    }

    /// Plans and builds in one step.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn resident(
        list: &dyn PatternSource,
        corpus: &Corpus<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        let settings = Settings {
            strategy: Strategy::Resident,
            ..settings.clone()
        };
        Self::from_plan(list, &Plan::new(list, corpus, &settings)?)
    }

    pub(crate) fn of_expressions(
        expressions: impl Expressions + 'static,
        len: usize,
        settings: &Settings,
    ) -> Self {
        let core = Core {
            expressions: Some(Box::new(expressions)),
            len,
            ..Core::empty(settings)
        };
        Self {
            core: Arc::new(core),
        }
    }

    /// A matcher of the same patterns, whose searches go to `outer`.
    pub(crate) fn wrapped(&self, outer: impl Expressions + 'static, settings: &Settings) -> Self {
        let core = Core {
            expressions: Some(Box::new(outer)),
            len: self.len(),
            empty_id: self.core.empty_id,
            ..Core::empty(settings)
        };
        Self {
            core: Arc::new(core),
        }
    }

    /// Builds now what would be built once it paid, so that first calls are as quick as later ones.
    pub(crate) fn warmed(self) -> Self {
        let core = &self.core;
        core.gating.build(&core.tiers, &core.verifiers);
        self
    }

    pub(crate) fn from_plan(list: &dyn PatternSource, plan: &Plan) -> Result<Self> {
        let settings = &plan.settings;
        let mut verifier =
            Verifier::with_capacity(plan.patterns(), plan.list.bytes(), settings.threads)?;
        let mut fits = true;
        let tiers = fill_tiers(list, plan, |records, id_base| {
            fits &= verifier.append(&records, id_base)
        })?;
        if !fits {
            return Err(Error::changed("the list grew while it was being read"));
        }
        let core = Core {
            dialect: settings.dialect(),
            expressions: None,
            case: settings.case,
            edges: Edges::new(settings),
            first_bytes: OnceLock::new(),
            favourites: Favourites::new(&tiers, Edges::new(settings), verifier.len()),
            gating: Gating::new(&tiers, slice::from_ref(&verifier), plan.shares.automaton)
                .for_corpus(plan.corpus_bytes),
            tiers,
            kmers: None,
            fallback: Fallback::new(
                verifier.view().bytes(),
                plan.shares.automaton.map(|spare| spare / 2),
            ),
            verifiers: vec![verifier],
            origin: None,
            empty_id: plan.list.empty_id,
            len: plan.patterns() as usize,
            longest: plan.list.longest,
            spans_lines: OnceLock::new(),
        };
        Ok(Self {
            core: Arc::new(core),
        })
    }
}

impl Core {
    pub(super) fn empty(settings: &Settings) -> Self {
        Self {
            dialect: settings.dialect(),
            expressions: None,
            case: Case::Sensitive,
            edges: Edges::new(settings),
            first_bytes: OnceLock::new(),
            tiers: Vec::new(),
            gating: Gating::default(),
            len: 0,
            kmers: None,
            fallback: Fallback::new(0, None),
            verifiers: Vec::new(),
            origin: None,
            empty_id: None,
            longest: 0,
            spans_lines: OnceLock::from(false),
            favourites: Favourites::new(&[], Edges::new(settings), 0),
        }
    }
}

/// Makes the tiers of a plan, and hands each batch's records to `keep`, with the base of their ids.
pub(super) fn fill_tiers(
    list: &dyn PatternSource,
    plan: &Plan,
    keep: impl FnMut(RecordBatch, u32) + Send,
) -> Result<Vec<Tier>> {
    let keyer = Keyer::new(&plan.samples(), &plan.tiers);
    let mut tiers = screen::empty_tiers(&plan.tiers, &plan.samples())?;
    let insert = screen::inserter(&mut tiers);
    let records = move |batch: Batch<'_>| {
        let (keys, _) = keyer.keys(batch, true);
        insert(&keys);
        RecordBatch::new(batch, &keys)
    };
    FoldedList(list, plan.settings.case)
        .as_source()
        .for_each_batch(plan.settings.threads, records, keep)?;
    Ok(tiers)
}
