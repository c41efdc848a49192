//! What all parsers share: reading a pattern, building a sequence, and saying what is wrong.

use std::borrow::Cow;

use crate::base::Error;
use crate::engine::pattern::first_char;
use crate::signature::class::{Class, Fold};
use crate::signature::tree::{Count, Node};

/// PCRE2's own limit. Trees are walked by recursion, so there must be one.
const DEEPEST: u32 = 250;

static NEVER_SPECIAL: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'/' | b':' | b'-' | b'_' | b'=');
        byte += 1;
    }
    table
};

/// Why a pattern is refused.
#[derive(Debug)]
pub(crate) struct Fault {
    /// The byte of the pattern, from 0.
    pub at: usize,
    cause: Cow<'static, str>,
    is_limit: bool,
}

pub(in crate::signature) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub(in crate::signature) fn new(at: usize, cause: impl Into<Cow<'static, str>>) -> Self {
        Self {
            at,
            cause: cause.into(),
            is_limit: false,
        }
    }

    pub(super) fn limit(at: usize, cause: &'static str) -> Self {
        Self {
            is_limit: true,
            ..Self::new(at, cause)
        }
    }

    pub(super) fn is_limit(&self) -> bool {
        self.is_limit
    }

    /// `place` names the line or the pattern, and `text` is what `at` counts in.
    pub fn into_error(self, place: &str, text: &[u8]) -> Error {
        let before = String::from_utf8_lossy(&text[..self.at.min(text.len())]);
        let message = format!(
            "{place}, column {}: {}",
            before.chars().count() + 1,
            self.cause
        );
        if self.is_limit {
            Error::limit(message)
        } else {
            Error::malformed(message)
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a [u8],
    pub at: usize,
    pub utf8: bool,
    /// Open groups.
    pub depth: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], utf8: bool) -> Self {
        Self {
            text,
            at: 0,
            utf8,
            depth: 0,
        }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    #[inline]
    pub fn eat(&mut self, expected: &str) -> bool {
        let is_next = self.rest().starts_with(expected.as_bytes());
        self.at += if is_next { expected.len() } else { 0 };
        is_next
    }

    #[inline]
    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let len = rest
            .iter()
            .position(|&byte| !test(byte))
            .unwrap_or(rest.len());
        self.at += len;
        &rest[..len]
    }

    /// What stands before the next `end`, which is passed too.
    pub fn take_until(&mut self, end: &[u8]) -> Option<&'a [u8]> {
        let rest = self.rest();
        let len = memchr::memmem::find(rest, end)?;
        self.at += len + end.len();
        Some(&rest[..len])
    }

    /// The next character, or else a byte that is not UTF-8.
    pub fn next_char(&mut self) -> Option<Result<char, u8>> {
        let byte = self.peek()?;
        let letter = match self.utf8 && !byte.is_ascii() {
            true => first_char(self.rest()).ok_or(byte),
            false => Ok(byte.into()),
        };
        self.at += letter.ok().filter(|_| self.utf8).map_or(1, char::len_utf8);
        Some(letter)
    }

    /// A decimal number. It saturates.
    pub fn number(&mut self) -> Option<u64> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let add =
            |sum: u64, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        (!digits.is_empty()).then(|| digits.iter().fold(0, add))
    }

    pub fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        match self.depth {
            ..=DEEPEST => Ok(()),
            _ => Err(Fault::limit(
                self.at - 1,
                "groups are nested past the limit of 250",
            )),
        }
    }
}

/// A sequence as it is parsed. Neighbouring characters join into one text.
#[derive(Default)]
pub(super) struct Sequence {
    nodes: Vec<Node>,
    /// The bytes of the last character, if a text ends the sequence.
    last_char: usize,
    /// Repeats of repeats at the end.
    stacked: u32,
}

impl Sequence {
    const MOST_STACKED: u32 = 4;

    pub fn push(&mut self, node: Node) {
        if self.nodes.is_empty() {
            self.nodes.reserve(8);
        }
        self.nodes.push(node);
        (self.last_char, self.stacked) = (0, 0);
    }

    /// Adds characters of one byte each.
    pub fn push_bytes(&mut self, bytes: &[u8], fold: Fold) {
        match self.nodes.last_mut() {
            _ if bytes.is_empty() => return,
            Some(Node::Text(text, own)) if *own == fold => text.extend_from_slice(bytes),
            _ => {
                // Most texts are put together from a few pieces.
                let mut text = Vec::with_capacity(bytes.len() + 16);
                text.extend_from_slice(bytes);
                self.push(Node::Text(text, fold));
            }
        }
        self.last_char = 1;
    }

    pub fn push_char(&mut self, letter: Result<char, u8>, utf8: bool, fold: Fold) {
        match letter {
            Ok(letter) if utf8 => {
                self.push_bytes(letter.encode_utf8(&mut [0; 4]).as_bytes(), fold);
                self.last_char = letter.len_utf8();
            }
            Ok(letter) => self.push_bytes(&[letter as u8], fold),
            Err(byte) => self.push(Node::Class(Class::of(false, byte.into(), Fold::None))),
        }
    }

    /// Adds the next character as itself, or else all that follow and are special in no syntax.
    pub fn push_literals(&mut self, cursor: &mut Cursor<'_>, fold: Fold) {
        match cursor.take_while(|byte| NEVER_SPECIAL[usize::from(byte)]) {
            [] => cursor
                .next_char()
                .into_iter()
                .for_each(|letter| self.push_char(letter, cursor.utf8, fold)),
            run => self.push_bytes(run, fold),
        }
    }

    /// Repeats the last item, or else the empty string. `at` is the place of the operator.
    pub fn repeat(&mut self, count: Count, at: usize) -> Parsed<()> {
        let item = match self.nodes.last_mut() {
            Some(Node::Text(text, fold)) if text.len() > self.last_char => {
                Node::Text(text.split_off(text.len() - self.last_char), *fold)
            }
            _ => self.nodes.pop().unwrap_or(Node::EMPTY),
        };
        let is_loose = |count: &Count| count.min <= 1 && count.max.is_none_or(|max| max == 1);
        self.last_char = 0;
        match item {
            // Any run of `*`, `+` and `?` is one of them.
            Node::Repeat(item, inner) if is_loose(&inner) && is_loose(&count) => {
                let count = Count::greedy(inner.min * count.min, inner.max.and(count.max));
                self.nodes.push(Node::Repeat(item, count));
            }
            Node::Repeat(..) if self.stacked == Self::MOST_STACKED => {
                return Err(Fault::limit(
                    at,
                    "more than the limit of 4 repeats follow each other",
                ));
            }
            item => {
                self.stacked = 1 + self.stacked * u32::from(matches!(item, Node::Repeat(..)));
                self.nodes.push(Node::Repeat(Box::new(item), count));
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Node {
        Node::Sequence(self.nodes)
    }
}

/// The branches so far, and the `last`, as one node.
pub(super) fn choice(mut branches: Vec<Node>, last: Sequence) -> Node {
    if branches.is_empty() {
        return last.finish();
    }
    branches.push(last.finish());
    Node::Choice(branches)
}
