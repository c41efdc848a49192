//! A parsed pattern, whatever syntax it was written in.

use regex_syntax::hir::Look;

use super::class::{Class, Fold};

#[derive(Clone, Debug)]
pub(super) enum Node {
    /// Whole characters, if the pattern is read as UTF-8.
    Text(Vec<u8>, Fold),
    Class(Class),
    Look(Look),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    /// Groups are numbered in the order in which they open.
    Group(Box<Node>),
    Repeat(Box<Node>, Count),
    BackReference(u32, Fold),
    /// Something of any width that only PCRE2 understands.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Count {
    pub min: u32,
    pub max: Option<u32>,
    pub is_greedy: bool,
}

impl Count {
    pub fn greedy(min: u32, max: Option<u32>) -> Self {
        let is_greedy = true;
        Self {
            min,
            max,
            is_greedy,
        }
    }
}

/// Where in a file a signature must start: `offset` from one end, or up to `slack` bytes later.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub from_end: bool,
    pub offset: u64,
    pub slack: u64,
}

#[derive(Debug)]
pub(super) struct Tree {
    pub root: Node,
    /// An automaton cannot run it. The nodes then describe a superset of its matches.
    pub needs_pcre2: bool,
    pub placement: Option<Placement>,
}

impl Tree {
    pub fn of(root: Node) -> Self {
        Self {
            root,
            needs_pcre2: false,
            placement: None,
        }
    }
}

impl Node {
    pub const EMPTY: Self = Self::Sequence(Vec::new());

    /// The most bytes in a match. It saturates where there is no bound.
    pub fn width(&self) -> u32 {
        match self {
            // The Kelvin sign is three times as long as `k`.
            Self::Text(text, fold) => text.len() as u32 * if fold.is_wide() { 3 } else { 1 },
            Self::Class(class) => class.width(),
            Self::Look(_) => 0,
            Self::Sequence(nodes) => nodes.iter().map(Self::width).fold(0, u32::saturating_add),
            Self::Choice(nodes) => nodes.iter().map(Self::width).max().unwrap_or(0),
            Self::Group(node) => node.width(),
            Self::Repeat(node, count) => node.width().saturating_mul(count.max.unwrap_or(u32::MAX)),
            Self::BackReference(..) | Self::Unknown => u32::MAX,
        }
    }

    /// About how many states its automaton has, with every counted repeat written out.
    pub fn size(&self) -> u32 {
        match self {
            Self::Text(text, _) => text.len() as u32,
            Self::Class(class) => class.size(),
            Self::Sequence(nodes) | Self::Choice(nodes) => {
                nodes.iter().map(Self::size).fold(1, u32::saturating_add)
            }
            Self::Group(node) => node.size(),
            Self::Repeat(node, count) => node
                .size()
                .saturating_mul(count.max.unwrap_or(count.min).max(1)),
            Self::Look(_) | Self::BackReference(..) | Self::Unknown => 1,
        }
    }

    pub fn may_be_empty(&self) -> bool {
        match self {
            Self::Text(text, _) => text.is_empty(),
            Self::Class(_) => false,
            Self::Sequence(nodes) => nodes.iter().all(Self::may_be_empty),
            Self::Choice(nodes) => nodes.iter().any(Self::may_be_empty),
            Self::Group(node) => node.may_be_empty(),
            Self::Repeat(node, count) => count.min == 0 || node.may_be_empty(),
            Self::Look(_) | Self::BackReference(..) | Self::Unknown => true,
        }
    }

    pub fn has_leaf(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Sequence(nodes) | Self::Choice(nodes) => {
                nodes.iter().any(|node| node.has_leaf(test))
            }
            Self::Group(node) | Self::Repeat(node, _) => node.has_leaf(test),
            leaf => test(leaf),
        }
    }
}
