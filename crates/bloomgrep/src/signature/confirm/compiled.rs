//! A pattern that is ready to run. A failure is the cause alone, for the caller to name the pattern.

use std::ops::Range;

use regex_automata::Anchored;
use regex_syntax::hir::Look;

use super::automaton::{Automaton, Tools};
use super::backtracker::Backtracker;
use super::shape::Shape;
use crate::engine::pattern::{Dialect, Syntax};
use crate::signature::subject::Subject;
use crate::signature::tree::{Node, Placement, Tree};

/// A larger pattern would slow down all that it was joined with.
const LARGEST_JOINED: u32 = 2_000;

type Span = Range<usize>;

pub(in crate::signature) struct Compiled {
    means: Means,
    /// The most bytes in a match. `usize::MAX` if it may need to see the whole subject.
    pub width: usize,
    pub placement: Option<Placement>,
    /// The CR of a CRLF is part of its line.
    sees_cr: bool,
    /// It has Perl's `$`, which also matches before a last LF.
    may_end_early: bool,
}

enum Means {
    Shape(Box<Shape>),
    Automaton(Box<Automaton>),
    Backtracker(Box<Backtracker>),
}

/// Only the core counts, so that it and the whole pattern see the same line.
fn names_cr(root: &Node) -> bool {
    let is_cr = |leaf: &Node| match leaf {
        Node::Text(text, _) => text.contains(&b'\r'),
        Node::Class(class) => class.names_cr(),
        _ => false,
    };
    root.has_leaf(&is_cr) && {
        let mut tree = Tree::of(root.clone());
        tree.cut_to_core();
        tree.root.has_leaf(&is_cr)
    }
}

impl Compiled {
    pub fn new(
        pattern: &[u8],
        tree: Tree,
        dialect: Dialect,
        tools: &mut Tools,
    ) -> Result<Self, String> {
        let Tree {
            root,
            needs_pcre2,
            placement,
        } = tree;
        if needs_pcre2 {
            // The tree leaves out what stands in look-around.
            let spells_cr = |pair: &[u8]| matches!(pair, br"\r" | br"\R");
            return Ok(Self {
                means: Means::Backtracker(Box::new(Backtracker::new(pattern, &root, dialect)?)),
                width: usize::MAX,
                placement,
                sees_cr: names_cr(&root) || pattern.windows(2).any(spells_cr),
                may_end_early: false,
            });
        }
        let has_end = root.has_leaf(&|leaf| matches!(leaf, Node::Look(Look::End)));
        Ok(Self {
            width: match root.width() {
                u32::MAX => usize::MAX,
                width => width as usize,
            },
            placement,
            sees_cr: names_cr(&root) || dialect.syntax == Syntax::Hex,
            may_end_early: has_end && dialect.syntax == Syntax::Perl,
            means: match Shape::of(&root) {
                Some(shape) => Means::Shape(Box::new(shape)),
                None => Means::Automaton(Box::new(Automaton::new(root, dialect, tools)?)),
            },
        })
    }

    pub fn may_join(tree: &Tree) -> bool {
        !tree.needs_pcre2 && tree.root.size() <= LARGEST_JOINED && !names_cr(&tree.root)
    }

    /// Matches where any of `trees` does, whatever their placements.
    pub fn any_of(trees: Vec<Tree>, dialect: Dialect, tools: &mut Tools) -> Result<Self, String> {
        let choice = Node::Choice(trees.into_iter().map(|tree| tree.root).collect());
        Self::new(b"", Tree::of(choice), dialect, tools)
    }

    pub fn bytes(&self) -> usize {
        match &self.means {
            Means::Shape(shape) => shape.bytes(),
            Means::Automaton(automaton) => automaton.bytes(),
            Means::Backtracker(backtracker) => backtracker.bytes(),
        }
    }

    /// Whether it has more states than its memory holds, and so is slow.
    #[inline]
    pub fn is_overwhelmed(&self) -> bool {
        matches!(&self.means, Means::Automaton(automaton) if automaton.is_overwhelmed)
    }

    /// The text to search, and another to try as well.
    #[inline]
    fn texts<'a>(&self, subject: &Subject<'a>) -> (&'a [u8], Option<&'a [u8]>) {
        let text = if self.sees_cr {
            subject.text
        } else {
            &subject.text[..subject.bare_len]
        };
        (
            text,
            self.may_end_early
                .then(|| text.strip_suffix(b"\n"))
                .flatten(),
        )
    }

    #[inline]
    pub fn is_match(
        &mut self,
        subject: &Subject<'_>,
        span: Span,
        tools: &mut Tools,
    ) -> Result<bool, String> {
        let (text, shorter) = self.texts(subject);
        Ok(self.is_match_in(text, span.clone(), tools)?
            || shorter.map_or(Ok(false), |text| self.is_match_in(text, span, tools))?)
    }

    #[inline]
    fn is_match_in(&mut self, text: &[u8], span: Span, tools: &mut Tools) -> Result<bool, String> {
        let span = span.start..span.end.min(text.len());
        Ok(match &mut self.means {
            _ if span.start > span.end => false,
            Means::Shape(shape) => shape.find(text, span).is_some(),
            Means::Automaton(automaton) => automaton.is_match(text, span, Anchored::No, tools),
            Means::Backtracker(backtracker) => backtracker.first(text, span.start)?.is_some(),
        })
    }

    /// Whether a match starts at one of a few places.
    #[inline]
    pub fn starts_in(
        &mut self,
        subject: &Subject<'_>,
        starts: Span,
        tools: &mut Tools,
    ) -> Result<bool, String> {
        let (text, shorter) = self.texts(subject);
        for text in [text].into_iter().chain(shorter) {
            for start in starts.start..starts.end.min(text.len()) {
                let end = text.len().min(start.saturating_add(self.width));
                if match &mut self.means {
                    Means::Shape(shape) => shape.is_at(text, start),
                    Means::Automaton(automaton) => {
                        automaton.is_match(text, start..end, Anchored::Yes, tools)
                    }
                    Means::Backtracker(backtracker) => backtracker.first(text, start)?.is_some(),
                } {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    pub fn find(
        &mut self,
        subject: &Subject<'_>,
        span: Span,
        tools: &mut Tools,
    ) -> Result<Option<Span>, String> {
        let (text, shorter) = self.texts(subject);
        let found = self.find_in(text, span.clone(), tools)?;
        let early = shorter.map_or(Ok(None), |text| self.find_in(text, span, tools))?;
        Ok(found
            .into_iter()
            .chain(early)
            .min_by_key(|found| found.start))
    }

    fn find_in(
        &mut self,
        text: &[u8],
        span: Span,
        tools: &mut Tools,
    ) -> Result<Option<Span>, String> {
        let span = span.start..span.end.min(text.len());
        Ok(match &mut self.means {
            _ if span.start > span.end => None,
            Means::Shape(shape) => shape.find(text, span),
            Means::Automaton(automaton) => automaton.find(text, span, tools),
            Means::Backtracker(backtracker) => backtracker.find(text, span.start)?,
        })
    }

    /// Visits, in any order, each place before `limit` where a match in `span` starts.
    pub fn for_each_start(
        &mut self,
        text: &[u8],
        mut span: Span,
        limit: usize,
        tools: &mut Tools,
        mut visit: impl FnMut(usize),
    ) -> Result<(), String> {
        if let Means::Automaton(automaton) = &mut self.means {
            return automaton.for_each_start(text, span, tools, |start| {
                if start < limit {
                    visit(start);
                }
            });
        }
        while span.start < limit
            && let Some(found) = self.find_in(text, span.clone(), tools)?
        {
            if found.start < limit {
                visit(found.start);
            }
            span.start = found.start + 1;
        }
        Ok(())
    }
}
