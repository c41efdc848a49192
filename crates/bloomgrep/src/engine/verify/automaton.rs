//! The way out when a text defeats the filters: an automaton, whose time is always linear.
//!
//! It holds patterns reversed and reads the text backwards. That yields the longest match at each
//! start first, so leftmost-longest searches stay linear too.

use std::collections::VecDeque;
use std::ops::Range;

use super::buckets::Verifier;
use crate::engine::pattern::{Boundary, Case, Edges, Link, Match};

/// Records this deep in a bucket can make verification super-linear. Any fixed depth bounds the
/// work for a window; this one is an unmeasured choice between that bound and the size of the
/// automaton.
pub(crate) const SAFE_DEPTH: usize = 8;
/// Longer patterns can do so too. The length is an unmeasured choice, with the same trade.
pub(crate) const SAFE_LEN: usize = 256;

/// Stretches of text that are walked side by side. The number is an unmeasured choice: more overlap
/// more cache misses, but each must first read as much as the longest pattern.
const LANES: usize = 4;
/// Memory for each pattern: a member, an output and a place in the queue take 80 bytes, and the
/// rest is an allowance for growing arrays.
const MEMBER_BYTES: usize = 100;
/// Memory for each state: 13 bytes with its label, and about half as much again for growing arrays.
const STATE_BYTES: usize = 20;
/// No pattern.
const NONE: u32 = u32::MAX;
/// The largest table of every state's every move that is worth having. It takes 4 MiB, an
/// unmeasured choice between quick moves and staying in cache.
const DENSE_MOVES: usize = 1 << 20;

#[derive(Clone, Copy)]
struct State {
    /// States are in breadth-first order, so the next state's `children` ends this one's.
    children: u32,
    fail: u32,
    longest: u32,
}

/// A pattern, its id and its record.
type Member<'a> = (&'a [u8], (u32, Link));

struct Output {
    id: u32,
    link: Link,
    len: u32,
    /// The next longest pattern that matches wherever this one does.
    shorter: u32,
}

/// Aho and Corasick's automaton. The library of that name builds in quadratic time on some lists.
pub(crate) struct Automaton {
    /// Bytes that no pattern has share one class, and both cases of a letter may.
    classes: [u8; 256],
    class_count: usize,
    states: Vec<State>,
    /// The class that leads to each state.
    labels: Vec<u8>,
    /// Every move of the first, shallowest states, by state and then class.
    dense: Vec<u32>,
    outputs: Vec<Output>,
    longest: usize,
}

impl Automaton {
    /// `None` if it would take more than `memory`.
    pub(super) fn new(
        verifiers: &[Verifier],
        takes_all: bool,
        case: Case,
        edges: Edges,
        memory: usize,
    ) -> Option<Self> {
        let records = verifiers
            .iter()
            .flat_map(|verifier| verifier.view().by_bucket());
        let patterns: Vec<Member<'_>> = records
            .filter(|(depth, record)| {
                takes_all || *depth >= SAFE_DEPTH || record.pattern.len() > SAFE_LEN
            })
            .map(|(_, record)| (record.pattern, (record.id, record.link)))
            .take(memory / MEMBER_BYTES + 1)
            .collect();
        let memory = memory.checked_sub(patterns.len() * MEMBER_BYTES)?;
        let (classes, class_count) = byte_classes(&patterns, case);
        let mut automaton = Self {
            classes,
            class_count,
            states: vec![State {
                children: 1,
                fail: 0,
                longest: NONE,
            }],
            labels: vec![0],
            dense: Vec::new(),
            outputs: Vec::new(),
            longest: patterns
                .iter()
                .map(|(pattern, _)| pattern.len())
                .max()
                .unwrap_or(0),
        };
        automaton.grow(patterns, edges, memory).then_some(automaton)
    }

    /// Expands states breadth first, each by splitting the patterns that pass through it.
    fn grow(&mut self, mut patterns: Vec<Member<'_>>, edges: Edges, memory: usize) -> bool {
        let most_states = (memory / 4 * 3 / STATE_BYTES).min(NONE as usize - 300);
        let dense_moves = DENSE_MOVES.min(memory / 4 / 8);
        let classes = self.classes;
        let mut queue = VecDeque::from([(0..patterns.len(), 0)]);
        let mut state = 0;
        while let Some((range, depth)) = queue.pop_front() {
            let class_of = |(pattern, _): &Member<'_>| {
                let at = pattern.len().checked_sub(depth + 1)?;
                Some(classes[usize::from(pattern[at])])
            };
            let members = &mut patterns[range.clone()];
            members.sort_unstable_by_key(class_of);
            let fail = self.states[state].fail;
            self.states[state].children = self.states.len() as u32;
            self.states[state].longest = self.states[fail as usize].longest;
            let mut start = range.start;
            for group in members.chunk_by(|a, b| class_of(a) == class_of(b)) {
                if let Some(class) = class_of(&group[0]) {
                    let fail = if state == 0 {
                        0
                    } else {
                        self.next(fail, class)
                    };
                    self.states.push(State {
                        children: 0,
                        fail,
                        longest: NONE,
                    });
                    self.labels.push(class);
                    queue.push_back((start..start + group.len(), depth + 1));
                } else if let Some((id, link)) = group.iter().map(|&(_, id)| id).min() {
                    let mut shorter = std::mem::replace(
                        &mut self.states[state].longest,
                        self.outputs.len() as u32,
                    );
                    // What follows a shorter match lies inside this one, so most boundaries
                    // are known now.
                    while let Some(output) = self.outputs.get(shorter as usize)
                        && output.len as usize + edges.reach() <= depth
                        && !edges.may_end(group[0].0, output.len as usize)
                    {
                        shorter = output.shorter;
                    }
                    self.outputs.push(Output {
                        id,
                        link,
                        len: depth as u32,
                        shorter,
                    });
                }
                start += group.len();
            }
            if self.states.len() > most_states {
                return false;
            }
            if state * self.class_count <= dense_moves {
                self.add_dense_row(state);
            }
            state += 1;
        }
        self.states.push(State {
            children: state as u32,
            fail: 0,
            longest: NONE,
        });
        true
    }

    /// For the state whose children were added last.
    fn add_dense_row(&mut self, state: usize) {
        let (row, State { children, fail, .. }) = (state * self.class_count, self.states[state]);

        if state == 0 {
            self.dense.resize(self.class_count, 0);
        } else {
            let inherited = fail as usize * self.class_count;
            self.dense
                .extend_from_within(inherited..inherited + self.class_count);
        }
        for child in children as usize..self.labels.len() {
            self.dense[row + usize::from(self.labels[child])] = child as u32;
        }
    }

    #[inline(always)]
    fn next(&self, state: u32, class: u8) -> u32 {
        match self
            .dense
            .get(state as usize * self.class_count + usize::from(class))
        {
            Some(&next) => next,
            None => self.next_sparse(state, class),
        }
    }

    fn next_sparse(&self, mut state: u32, class: u8) -> u32 {
        while state as usize * self.class_count >= self.dense.len() {
            let State { children, fail, .. } = self.states[state as usize];
            let labels =
                &self.labels[children as usize..self.states[state as usize + 1].children as usize];
            match labels.binary_search(&class) {
                Ok(child) => return children + child as u32,
                Err(_) => state = fail,
            }
        }
        self.dense[state as usize * self.class_count + usize::from(class)]
    }

    /// If matches are fields, the start and state of each line's. Asking every other field for
    /// its number would read a long line again and again.
    fn field_states(
        &self,
        text: &[u8],
        starts: Range<usize>,
        edges: Edges,
    ) -> Option<Vec<(usize, u32)>> {
        matches!(edges.boundary, Boundary::Field { .. }).then(|| {
            let step = |state, &byte: &u8| self.next(state, self.classes[usize::from(byte)]);
            let fields = edges
                .fields(text, starts.clone())
                .filter(|field| starts.contains(&field.start));
            fields
                .map(|field| (field.start, text[field].iter().rfold(0, step)))
                .collect()
        })
    }

    /// The state at each start, for [`matches_at`](Self::matches_at).
    pub fn states_at(&self, text: &[u8], starts: Range<usize>, edges: Edges) -> Vec<u32> {
        if let Some(fields) = self.field_states(text, starts.clone(), edges) {
            let mut states = vec![0; starts.len()];
            fields
                .into_iter()
                .for_each(|(at, state)| states[at - starts.start] = state);
            return states;
        }
        let text = &text[starts.start..text.len().min(starts.end + self.longest)];
        let step = |state, at: usize| self.next(state, self.classes[usize::from(text[at])]);
        let mut states = vec![0; text.len()];
        // Each step waits for the one before, so several stretches are walked side by side.
        let stretch = text.len().saturating_sub(self.longest) / LANES;
        let stretch = if stretch > self.longest { stretch } else { 0 };
        if stretch > 0 {
            let mut lanes = [0; LANES];
            for at in (0..stretch + self.longest).rev() {
                for (lane, state) in lanes.iter_mut().enumerate() {
                    *state = step(*state, lane * stretch + at);
                    states[lane * stretch + at] = *state;
                }
            }
        }
        let mut state = 0;
        for at in (LANES * stretch..text.len()).rev() {
            state = step(state, at);
            states[at] = state;
        }
        states
    }

    /// The matches that begin at `start`, where the automaton was in `state`, longest first.
    #[inline]
    pub fn matches_at(
        &self,
        state: u32,
        text: &[u8],
        start: usize,
        edges: Edges,
    ) -> impl Iterator<Item = Match> {
        let longest = self
            .outputs
            .get(self.states[state as usize].longest as usize);
        let longest = longest.filter(|_| edges.may_start(text, start));
        std::iter::successors(longest, |output| self.outputs.get(output.shorter as usize))
            .map(move |output| {
                Match::new(output.id, output.link, start..start + output.len as usize)
            })
            .filter(move |found| {
                edges.may_end(text, found.end()) && edges.may_span(text, start, found.end())
            })
    }

    /// Offers the matches that start in `starts`, last start first and longest first. `found`
    /// returns the position below which starts are still wanted; if that skips text, no match
    /// may cross it.
    pub fn scan_backwards(
        &self,
        text: &[u8],
        starts: Range<usize>,
        edges: Edges,
        mut found: impl FnMut(Match) -> usize,
    ) {
        if let Some(fields) = self.field_states(text, starts.clone(), edges) {
            let mut wanted_below = usize::MAX;
            for (at, state) in fields.into_iter().rev() {
                for occurrence in self.matches_at(state, text, at, edges) {
                    if at < wanted_below {
                        wanted_below = found(occurrence);
                    }
                }
            }
            return;
        }
        let mut state = 0;
        let mut at = text.len().min(starts.end + self.longest);
        while at > starts.start {
            at -= 1;
            let previous = state;
            state = self.next(state, self.classes[usize::from(text[at])]);
            if self.states[state as usize].longest == NONE {
                if state == previous {
                    at = starts.start + run_start(&text[starts.start..=at]);
                }
            } else if at < starts.end {
                for occurrence in self.matches_at(state, text, at, edges) {
                    let wanted_below = found(occurrence);
                    if wanted_below < at {
                        (at, state) = (wanted_below, 0);
                    }
                    if wanted_below == at {
                        break;
                    }
                }
            }
        }
    }
}

/// A place from which all of `text` is one byte. A state that such a byte keeps can skip it.
#[inline]
fn run_start(text: &[u8]) -> usize {
    let last = text.len() - 1;
    let whole = text[..last].as_rchunks::<16>().1.iter().rev();
    last - 16
        * whole
            .take_while(|&&chunk| chunk == [text[last]; 16])
            .count()
}

fn byte_classes(patterns: &[Member<'_>], case: Case) -> ([u8; 256], usize) {
    let fold = |byte: u8| {
        usize::from(if case == Case::Sensitive {
            byte
        } else {
            byte.to_ascii_lowercase()
        })
    };
    let mut is_used = [false; 256];
    patterns
        .iter()
        .flat_map(|(pattern, _)| *pattern)
        .for_each(|&byte| is_used[fold(byte)] = true);
    let used_below = |byte: usize| is_used[..byte].iter().filter(|&&is_used| is_used).count();
    let class = |byte: usize| used_below(if is_used[byte] { byte } else { 256 }) as u8;
    (
        std::array::from_fn(|byte| class(fold(byte as u8))),
        (used_below(256) + 1).min(256),
    )
}
