//! A pattern whose matches all have one length, and which needs no automaton.

use std::ops::Range;

use memchr::memmem::Finder;
use regex_automata::util::look::{Look, LookMatcher};

use crate::signature::class::{Fold, has_byte};
use crate::signature::tree::Node;

/// These bound the work at each place, so that time stays linear.
const MOST_PARTS: usize = 256;
const LONGEST: usize = 4 << 10;

enum Part {
    Text(Vec<u8>),
    AnyCase(Vec<u8>),
    Byte([u64; 4]),
    Look(Look),
}

enum Anchor {
    Text(Box<Finder<'static>>),
    AnyCase(u8),
}

pub(super) struct Shape {
    /// Each with its offset.
    parts: Vec<(usize, Part)>,
    len: usize,
    /// What is looked for first, and its offset.
    anchor: (usize, Anchor),
}

fn flatten(node: &Node, parts: &mut Vec<(usize, Part)>, len: &mut usize) -> Option<()> {
    let (part, width) = match node {
        Node::Sequence(nodes) => {
            return nodes.iter().try_for_each(|node| flatten(node, parts, len));
        }
        Node::Group(node) => return flatten(node, parts, len),
        Node::Repeat(node, count) if count.max == Some(count.min) && node.width() > 0 => {
            return (0..count.min).try_for_each(|_| flatten(node, parts, len));
        }
        Node::Text(text, Fold::None) => (Some(Part::Text(text.clone())), text.len()),
        Node::Text(text, Fold::Ascii) => (Some(Part::AnyCase(text.clone())), text.len()),
        Node::Class(class) => (
            Some(class.bytes()?)
                .filter(|bits| *bits != [!0; 4])
                .map(Part::Byte),
            1,
        ),
        Node::Look(look) => (Some(Part::Look(Look::from_repr(look.as_repr())?)), 0),
        _ => return None,
    };
    parts.extend(part.map(|part| (*len, part)));
    *len += width;
    (parts.len() <= MOST_PARTS && *len <= LONGEST).then_some(())
}

impl Shape {
    pub fn of(root: &Node) -> Option<Self> {
        let (mut parts, mut len) = (Vec::new(), 0);
        flatten(root, &mut parts, &mut len)?;
        // Zeros fill much of a program or a disk.
        let merit = |(_, part): &&(usize, Part)| match part {
            Part::Text(text) | Part::AnyCase(text) => {
                text.len() + 3 * text.iter().filter(|&&byte| byte > 0).count()
            }
            _ => 0,
        };
        let anchor = match parts.iter().max_by_key(merit)? {
            (at, Part::Text(text)) => (*at, Anchor::Text(Box::new(Finder::new(text).into_owned()))),
            (at, Part::AnyCase(text)) => (*at, Anchor::AnyCase(*text.first()?)),
            _ => return None,
        };
        Some(Self { parts, len, anchor })
    }

    pub fn bytes(&self) -> usize {
        size_of::<(Self, Finder<'_>)>() + 2 * self.len + size_of_val(&self.parts[..]) * 2
    }

    #[inline]
    pub fn is_at(&self, text: &[u8], start: usize) -> bool {
        start + self.len <= text.len()
            && self.parts.iter().all(|(offset, part)| {
                let rest = &text[start + offset..];
                match part {
                    // Most tries end at the first byte, which is not worth a call.
                    Part::Text(own) => own.iter().zip(rest).all(|(own, byte)| own == byte),
                    Part::AnyCase(own) => rest[..own.len()].eq_ignore_ascii_case(own),
                    Part::Byte(bits) => has_byte(bits, rest[0]),
                    Part::Look(look) => LookMatcher::new().matches(*look, text, start + offset),
                }
            })
    }

    pub fn find(&self, text: &[u8], span: Range<usize>) -> Option<Range<usize>> {
        let (mut start, last) = (span.start, span.end.checked_sub(self.len)?);
        let (offset, anchor) = &self.anchor;
        while start <= last {
            let rest = &text[start + offset..span.end];
            start += match anchor {
                Anchor::Text(finder) => finder.find(rest),
                Anchor::AnyCase(byte) => {
                    memchr::memchr2(byte.to_ascii_lowercase(), byte.to_ascii_uppercase(), rest)
                }
            }?;
            if start <= last && self.is_at(text, start) {
                return Some(start..start + self.len);
            }
            start += 1;
        }
        None
    }
}
