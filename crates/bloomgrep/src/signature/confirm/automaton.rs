//! A pattern as an automaton of regex-automata.
//!
//! Most patterns fire once or twice, so their automaton is only simulated. One that keeps firing
//! gets lazy DFAs, which build the states that the text leads to.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;

use regex_automata::hybrid::dfa::{self, DFA, OverlappingState};
use regex_automata::nfa::thompson::backtrack::{self, BoundedBacktracker};
use regex_automata::nfa::thompson::pikevm::{self, PikeVM};
use regex_automata::nfa::thompson::{Compiler, NFA, WhichCaptures};
use regex_automata::util::look;
use regex_automata::{Anchored, Input, MatchErrorKind, MatchKind};
use regex_syntax::hir::{Hir, Look, Repetition};

use crate::engine::pattern::Dialect;
use crate::signature::class::{Class, Fold};
use crate::signature::tree::Node;

/// Simulating this many bytes costs about as much as building a DFA's first states.
const SIMULATED_BYTES: usize = 2048;
const RUN_BYTES: usize = 32;
const MOST_DFA_BYTES: usize = 2 << 20;
/// How far past a match a better one may end, beside a byte that is not UTF-8. It keeps the search
/// of a long line with many matches linear.
const RIVAL_REACH: usize = 1024;
const CHAR_LEN: usize = 4;

type Span = Range<usize>;

/// What the patterns of one thread share.
pub(in crate::signature) struct Tools {
    compiler: Compiler,
    backtracker: Option<backtrack::Cache>,
    pike: Option<pikevm::Cache>,
    dfa_bytes: usize,
}

impl Tools {
    pub fn new(dfa_bytes: usize) -> Self {
        Self {
            compiler: Compiler::new(),
            backtracker: None,
            pike: None,
            dfa_bytes: dfa_bytes.min(MOST_DFA_BYTES),
        }
    }

    fn compile(&mut self, root: &Node, utf8: bool, reverse: bool) -> Result<NFA, String> {
        let captures = if reverse {
            WhichCaptures::None
        } else {
            WhichCaptures::Implicit
        };
        let config = NFA::config()
            .utf8(utf8)
            .shrink(false)
            .reverse(reverse)
            .which_captures(captures);
        (self.compiler.configure(config).build_from_hir(&hir(root)))
            .map_err(|error| error.to_string())
    }

    /// With `patient`, it never gives up, however often its memory fills.
    fn lazy(&self, nfa: &NFA, kind: MatchKind, patient: bool) -> Option<Box<Lazy>> {
        let config = (DFA::config().match_kind(kind).unicode_word_boundary(true))
            .cache_capacity(self.dfa_bytes)
            .skip_cache_capacity_check(true)
            .minimum_cache_clear_count((!patient).then_some(3))
            .minimum_bytes_per_state(Some(10));
        let dfa = DFA::builder()
            .configure(config)
            .build_from_nfa(nfa.clone())
            .ok()?;
        Some(Box::new(Lazy {
            cache: dfa.create_cache(),
            dfa,
        }))
    }

    /// regex-automata sees no edge of a word between a sign and a byte that is not UTF-8. So the
    /// runs between such bytes are searched again, with stand-ins around them.
    fn simulate(&mut self, nfa: &NFA, input: &Input<'_>, kind: MatchKind) -> Option<Span> {
        let mut best = self.simulate_as_is(nfa, input, kind);
        if !nfa.look_set_any().contains(look::Look::WordEndHalfUnicode)
            || best.is_some() && input.get_earliest()
        {
            return best;
        }
        let text = input.haystack();
        let end = (best.as_ref()).map_or(input.end(), |own| input.end().min(own.end + RIVAL_REACH));
        let base = input.start().saturating_sub(CHAR_LEN);
        let part = &text[base..text.len().min(end + CHAR_LEN)];
        let Cow::Owned(mended) = with_stand_ins(part) else {
            return best;
        };
        let (mut start, end) = (input.start() - base, end - base);
        for stop in (start..=end).filter(|&at| at == end || mended[at] != part[at]) {
            let run = (Input::new(&mended).range(start..stop)).anchored(input.get_anchored());
            if let Some(own) = self.simulate_as_is(nfa, &run, kind) {
                let own = base + own.start..base + own.end;
                let rank = |span: &Span| (span.start, Reverse(span.end));
                best = best.into_iter().chain([own]).min_by_key(rank);
                break;
            }
            if input.get_anchored().is_anchored() {
                break;
            }
            start = stop + 1;
        }
        best
    }

    fn simulate_as_is(&mut self, nfa: &NFA, input: &Input<'_>, kind: MatchKind) -> Option<Span> {
        let mut slots = [None; 2];
        let is_done = kind == MatchKind::LeftmostFirst
            && BoundedBacktracker::new_from_nfa(nfa.clone()).is_ok_and(|own| {
                let cache = self.backtracker.get_or_insert_with(|| own.create_cache());
                cache.reset(&own);
                own.try_search_slots(cache, input, &mut slots).is_ok()
            });
        if !is_done {
            let config = PikeVM::config().match_kind(kind);
            let pike = PikeVM::builder()
                .configure(config)
                .build_from_nfa(nfa.clone());
            let pike = pike.expect("the tables for Unicode's words are built in");
            let cache = self.pike.get_or_insert_with(|| pike.create_cache());
            cache.reset(&pike);
            pike.search_slots(cache, input, &mut slots)?;
        }
        Some(slots[0]?.get()..slots[1]?.get())
    }
}

fn hir(node: &Node) -> Hir {
    let of_letter = |utf8, letter, fold| Hir::class(Class::of(utf8, letter, fold).to_hir());
    match node {
        Node::Text(text, Fold::None) => Hir::literal(&text[..]),
        Node::Text(text, Fold::Ascii) => Hir::concat(
            text.iter()
                .map(|&byte| of_letter(false, byte.into(), Fold::Ascii))
                .collect(),
        ),
        Node::Text(text, fold) => {
            let text = String::from_utf8_lossy(text);
            Hir::concat(
                text.chars()
                    .map(|letter| of_letter(true, letter, *fold))
                    .collect(),
            )
        }
        Node::Class(class) => Hir::class(class.to_hir()),
        Node::Look(look) => Hir::look(*look),
        Node::Sequence(nodes) => Hir::concat(nodes.iter().map(hir).collect()),
        Node::Choice(nodes) => Hir::alternation(nodes.iter().map(hir).collect()),
        Node::Group(node) => hir(node),
        Node::Repeat(node, count) => Hir::repetition(Repetition {
            min: count.min,
            max: count.max,
            greedy: count.is_greedy,
            sub: Box::new(hir(node)),
        }),
        Node::BackReference(..) | Node::Unknown => unreachable!("these are left to PCRE2"),
    }
}

/// Puts ASCII's "substitute" for each byte that is not UTF-8.
pub(super) fn with_stand_ins(text: &[u8]) -> Cow<'_, [u8]> {
    if str::from_utf8(text).is_ok() {
        return text.into();
    }
    let parts = text.utf8_chunks();
    (parts.flat_map(|part| (part.valid().bytes()).chain(part.invalid().iter().map(|_| 0x1a))))
        .collect()
}

struct Lazy {
    dfa: DFA,
    cache: dfa::Cache,
}

pub(super) struct Automaton {
    /// For the reverse automaton, which few patterns need.
    root: Node,
    nfa: NFA,
    prefers_longest: bool,
    /// An empty match inside a character must be passed over.
    may_split: bool,
    simulated: usize,
    forward: Option<Box<Lazy>>,
    longest: Option<Box<Lazy>>,
    reverse: Option<Box<Lazy>>,
    pub is_overwhelmed: bool,
}

impl Automaton {
    pub fn new(root: Node, dialect: Dialect, tools: &mut Tools) -> Result<Self, String> {
        let holds_inside = |leaf: &Node| {
            matches!(
                leaf,
                Node::Look(Look::WordAsciiNegate | Look::WordEndHalfAscii)
            )
        };
        let may_split = dialect.utf8 && root.may_be_empty() && root.has_leaf(&holds_inside);
        Ok(Self {
            nfa: tools.compile(&root, may_split, false)?,
            root,
            may_split,
            prefers_longest: dialect.prefers_longest(),
            simulated: 0,
            forward: None,
            longest: None,
            reverse: None,
            is_overwhelmed: false,
        })
    }

    /// The tree is taken to be as large as the automaton, and vectors to be two thirds full.
    pub fn bytes(&self) -> usize {
        let lazy = [&self.forward, &self.longest, &self.reverse]
            .into_iter()
            .flatten();
        let states: usize = lazy
            .map(|own| size_of::<Lazy>() + own.cache.memory_usage() / 2 * 3)
            .sum();
        size_of::<Self>()
            + (2 + usize::from(self.reverse.is_some())) * self.nfa.memory_usage()
            + states
    }

    /// Where the first match ends. `None` if no DFA says.
    #[inline]
    fn first_end(&mut self, input: &Input<'_>, tools: &Tools) -> Option<Option<usize>> {
        if self.forward.is_none() {
            let is_brief = input.get_anchored().is_anchored();
            self.simulated += RUN_BYTES + input.get_span().len() / if is_brief { 8 } else { 1 };
            if self.simulated > SIMULATED_BYTES {
                self.forward = tools.lazy(&self.nfa, MatchKind::LeftmostFirst, false);
            }
        }
        let Lazy { dfa, cache } = &mut **self.forward.as_mut()?;
        let end = dfa.try_search_fwd(cache, input).inspect_err(|error| {
            self.is_overwhelmed |= matches!(error.kind(), MatchErrorKind::GaveUp { .. });
        });
        Some(end.ok()?.map(|end| end.offset()))
    }

    #[inline]
    pub fn is_match(
        &mut self,
        text: &[u8],
        span: Span,
        anchored: Anchored,
        tools: &mut Tools,
    ) -> bool {
        let input = Input::new(text)
            .range(span)
            .anchored(anchored)
            .earliest(true);
        match self.first_end(&input, tools) {
            Some(end) => end.is_some(),
            None => tools
                .simulate(&self.nfa, &input, MatchKind::LeftmostFirst)
                .is_some(),
        }
    }

    fn reverse(&mut self, tools: &mut Tools) -> Option<&mut Lazy> {
        if self.reverse.is_none() {
            let nfa = tools.compile(&self.root, self.may_split, true).ok()?;
            self.reverse = tools.lazy(&nfa, MatchKind::All, true);
        }
        self.reverse.as_deref_mut()
    }

    fn first_by_dfas(&mut self, input: &Input<'_>, tools: &mut Tools) -> Option<Option<Span>> {
        let Some(end) = self.first_end(input, tools)? else {
            return Some(None);
        };
        let back = input
            .clone()
            .range(input.start()..end)
            .anchored(Anchored::Yes);
        let Lazy { dfa, cache } = self.reverse(tools)?;
        Some(Some(dfa.try_search_rev(cache, &back).ok()??.offset()..end))
    }

    pub fn find(&mut self, text: &[u8], span: Span, tools: &mut Tools) -> Option<Span> {
        let input = Input::new(text).range(span.clone());
        let first = (self.first_by_dfas(&input, tools))
            .unwrap_or_else(|| tools.simulate(&self.nfa, &input, MatchKind::LeftmostFirst))?;
        if !self.prefers_longest || first.end == span.end {
            return Some(first);
        }
        if self.forward.is_some() && self.longest.is_none() {
            self.longest = tools.lazy(&self.nfa, MatchKind::All, true);
        }
        let input = input.range(first.start..span.end).anchored(Anchored::Yes);
        let by_dfa = (self.longest.as_deref_mut())
            .and_then(|Lazy { dfa, cache }| dfa.try_search_fwd(cache, &input).ok()?);
        match by_dfa {
            Some(end) => Some(first.start..end.offset()),
            None => tools.simulate(&self.nfa, &input, MatchKind::All),
        }
    }

    /// One pass backwards finds them all. The pattern must not ask for Unicode's words.
    pub fn for_each_start(
        &mut self,
        text: &[u8],
        span: Span,
        tools: &mut Tools,
        mut visit: impl FnMut(usize),
    ) -> Result<(), String> {
        let Lazy { dfa, cache } = self.reverse(tools).ok_or("it cannot be run backwards")?;
        let (input, mut state) = (Input::new(text).range(span), OverlappingState::start());
        loop {
            (dfa.try_search_overlapping_rev(cache, &input, &mut state))
                .map_err(|error| error.to_string())?;
            match state.get_match() {
                Some(start) => visit(start.offset()),
                None => return Ok(()),
            }
        }
    }
}
