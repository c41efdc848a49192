//! A parsed pattern, whatever syntax it was written in.

use std::ops::Add;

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

    /// Leaves the core: what decides whether a text matches, though not where. That of `.*ab+` is `ab`.
    pub fn cut_to_core(&mut self) {
        if !self.needs_pcre2 {
            self.root.cut_end(true);
            self.root.cut_end(false);
        }
    }
}

/// Bounds on a short distance in bytes. Both saturate, and the greatest `most` is no bound.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub least: u8,
    pub most: u8,
}

impl Lead {
    pub const NONE: Self = Self { least: 0, most: 0 };
    pub const UNKNOWN: Self = Self {
        least: 0,
        most: u8::MAX,
    };

    fn new(least: usize, most: usize) -> Self {
        Self {
            least: least.min(255) as u8,
            most: most.min(255) as u8,
        }
    }

    pub fn of_text(len: usize, fold: Fold) -> Self {
        if fold.is_wide() {
            Self::new(len / 3, len * 3)
        } else {
            Self::new(len, len)
        }
    }

    /// The length of a node's matches.
    pub fn of(node: &Node) -> Self {
        match node {
            Node::Text(text, fold) => Self::of_text(text.len(), *fold),
            Node::Class(class) => Self::new(1, class.width() as usize),
            Node::Look(_) => Self::NONE,
            Node::Sequence(nodes) => nodes.iter().map(Self::of).fold(Self::NONE, Self::add),
            Node::Choice(nodes) => nodes
                .iter()
                .map(Self::of)
                .reduce(Self::either)
                .unwrap_or(Self::NONE),
            Node::Group(node) => Self::of(node),
            Node::Repeat(node, count) => {
                let (own, times) = (Self::of(node), |count: u32| count.min(255) as usize);
                Self::new(
                    usize::from(own.least) * times(count.min),
                    usize::from(own.most) * count.max.map_or(255, times),
                )
            }
            Node::BackReference(..) | Node::Unknown => Self::UNKNOWN,
        }
    }

    pub fn either(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        }
    }

    pub fn at_most(self) -> Self {
        Self { least: 0, ..self }
    }
}

impl Add for Lead {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        Self {
            least: self.least.saturating_add(next.least),
            most: self.most.saturating_add(next.most),
        }
    }
}

impl Node {
    pub const EMPTY: Self = Self::Sequence(Vec::new());

    /// Drops optional copies at one end. Returns whether nothing is left.
    fn cut_end(&mut self, is_front: bool) -> bool {
        let is_gone = match self {
            Self::Repeat(item, count) if count.min == 1 => {
                *self = std::mem::replace(item, Self::EMPTY);
                self.cut_end(is_front)
            }
            Self::Repeat(_, count) => {
                count.max = Some(count.min);
                count.min == 0
            }
            Self::Group(node) => node.cut_end(is_front),
            Self::Choice(nodes) => nodes.iter_mut().any(|node| node.cut_end(is_front)),
            Self::Sequence(nodes) if is_front => {
                let kept = nodes.iter_mut().position(|node| !node.cut_end(true));
                nodes.drain(..kept.unwrap_or(nodes.len()));
                nodes.is_empty()
            }
            Self::Sequence(nodes) => {
                let kept = nodes.iter_mut().rposition(|node| !node.cut_end(false));
                nodes.truncate(kept.map_or(0, |last| last + 1));
                nodes.is_empty()
            }
            _ => false,
        };
        if is_gone {
            *self = Self::EMPTY;
        }
        is_gone
    }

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
