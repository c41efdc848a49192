//! POSIX's basic and extended expressions, as GNU grep reads them.

use regex_syntax::hir::Look;

use super::cursor::{Cursor, Fault, Parsed, Sequence, choice};
use crate::engine::pattern::{Dialect, Syntax};
use crate::signature::class::{Class, Fold, WORD_RANGES, posix_ranges};
use crate::signature::tree::{Count, Node, Tree};

const MOST_REPEATS: u64 = 32_767;

/// The GNU C library counts digits of other scripts as letters, and no-break spaces as punctuation.
const LETTERS: &str = r"[\p{Alphabetic}\p{Nd}--0-9]";
const SPACES: &str = r"[\s--[\x{85}\x{a0}\x{2007}\x{202f}]]";

pub(super) fn parse(cursor: Cursor<'_>, dialect: Dialect) -> Parsed<Tree> {
    let mut parser = Parser {
        cursor,
        is_basic: dialect.syntax == Syntax::Basic,
        fold: dialect.fold(),
        groups: 0,
        closed: 0,
        has_back_reference: false,
    };
    let root = parser.branches()?;
    Ok(Tree {
        needs_pcre2: parser.has_back_reference,
        ..Tree::of(root)
    })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    is_basic: bool,
    fold: Fold,
    groups: u32,
    /// A bit for each group that a back-reference may name here.
    closed: u32,
    has_back_reference: bool,
}

impl Parser<'_> {
    /// The next operator, and its length. Basic syntax writes most with a backslash.
    fn operator(&self) -> Option<(u8, usize)> {
        let is_optional = |byte| matches!(byte, b'(' | b')' | b'|' | b'+' | b'?' | b'{' | b'}');
        match *self.cursor.rest() {
            [b'\\', byte, ..] if self.is_basic && is_optional(byte) => Some((byte, 2)),
            [byte, ..] if !self.is_basic && is_optional(byte) => Some((byte, 1)),
            [byte @ (b'*' | b'^' | b'$' | b'.' | b'[' | b'\\'), ..] => Some((byte, 1)),
            _ => None,
        }
    }

    fn branches(&mut self) -> Parsed<Node> {
        let (mut earlier, mut sequence) = (Vec::new(), Sequence::default());
        let (closed_before, mut closed_in_any) = (self.closed, 0);
        // Whether the branch has something that a repeat could apply to.
        let (mut branch_start, mut has_item) = (self.cursor.at, false);
        while self.cursor.peek().is_some() {
            let Some((operator, len)) = self.operator() else {
                sequence.push_literals(&mut self.cursor, self.fold);
                has_item = true;
                continue;
            };
            if operator == b')' && self.cursor.depth > 0 {
                break;
            }
            let start = self.cursor.at;
            self.cursor.at += len;
            let (may_repeat, mut is_item) = (has_item || !self.is_basic, true);
            match operator {
                b'|' => {
                    earlier.push(std::mem::take(&mut sequence).finish());
                    closed_in_any |= std::mem::replace(&mut self.closed, closed_before);
                    (branch_start, has_item, is_item) = (self.cursor.at, false, false);
                }
                b'(' => sequence.push(self.group(start)?),
                b')' if self.is_basic => return Err(Fault::new(start, r"unmatched \)")),
                b'*' if may_repeat => sequence.repeat(Count::greedy(0, None), start)?,
                b'+' if may_repeat => sequence.repeat(Count::greedy(1, None), start)?,
                b'?' if may_repeat => sequence.repeat(Count::greedy(0, Some(1)), start)?,
                b'{' if may_repeat => match self.interval(start)? {
                    Some(count) => sequence.repeat(count, start)?,
                    None => sequence.push_bytes(b"{", self.fold),
                },
                b'^' if !self.is_basic || start == branch_start => {
                    sequence.push(Node::Look(Look::Start));
                    is_item = false;
                }
                b'$' if !self.is_basic || self.is_at_branch_end() => {
                    sequence.push(Node::Look(Look::End))
                }
                b'.' => sequence.push(Node::Class(Class::any(self.cursor.utf8))),
                b'[' => sequence.push(Node::Class(self.bracket(start)?)),
                b'\\' => match self.escape(start)? {
                    Some(node) => {
                        is_item = !matches!(node, Node::Look(_));
                        sequence.push(node);
                    }
                    None => sequence.push_literals(&mut self.cursor, self.fold),
                },
                literal => sequence.push_bytes(&[literal], self.fold),
            }
            has_item |= is_item;
        }
        self.closed |= closed_in_any;
        Ok(choice(earlier, sequence))
    }

    fn is_at_branch_end(&self) -> bool {
        self.cursor.peek().is_none() || matches!(self.operator(), Some((b')' | b'|', _)))
    }

    fn group(&mut self, start: usize) -> Parsed<Node> {
        self.groups += 1;
        let number = self.groups;
        self.cursor.descend()?;
        let inner = self.branches()?;
        let (_, len) = self
            .operator()
            .ok_or_else(|| Fault::new(start, "unmatched ("))?;
        self.cursor.at += len;
        self.cursor.depth -= 1;
        self.closed |= 1u32.checked_shl(number).unwrap_or(0);
        Ok(Node::Group(Box::new(inner)))
    }

    /// `None` where extended syntax takes the brace for itself.
    fn interval(&mut self, start: usize) -> Parsed<Option<Count>> {
        let after_brace = self.cursor;
        let (first, has_comma) = (self.cursor.number(), self.cursor.eat(","));
        let (min, max) = (
            first.unwrap_or(0),
            if has_comma {
                self.cursor.number()
            } else {
                first
            },
        );
        let is_closed = self.cursor.eat(if self.is_basic { r"\}" } else { "}" });
        if !is_closed && !self.is_basic && self.cursor.peek() != Some(b',') {
            self.cursor = after_brace;
            return Ok(None);
        }
        if !is_closed || first.is_none() && !has_comma || max.is_some_and(|max| max < min) {
            return Err(Fault::new(
                start,
                "a count in braces is like {4}, {2,4}, {2,} or {,4}",
            ));
        }
        if max.unwrap_or(min) > MOST_REPEATS {
            return Err(Fault::limit(start, "a count is past the limit of 32,767"));
        }
        Ok(Some(Count::greedy(min as u32, max.map(|max| max as u32))))
    }

    /// `None` if the next character stands for itself.
    fn escape(&mut self, start: usize) -> Parsed<Option<Node>> {
        let utf8 = self.cursor.utf8;
        let look = |ascii, unicode| Node::Look(if utf8 { unicode } else { ascii });
        let letter = self
            .cursor
            .peek()
            .ok_or_else(|| Fault::new(start, "trailing backslash"))?;
        let node = match letter {
            b'<' => look(Look::WordStartAscii, Look::WordStartUnicode),
            b'>' => look(Look::WordEndAscii, Look::WordEndUnicode),
            b'b' => look(Look::WordAscii, Look::WordUnicode),
            b'B' => look(Look::WordAsciiNegate, Look::WordUnicodeNegate),
            b'`' => Node::Look(Look::Start),
            b'\'' => Node::Look(Look::End),
            b'w' | b'W' | b's' | b'S' => {
                let mut class = Class::new(utf8);
                if letter.eq_ignore_ascii_case(&b'w') {
                    class.add_ranges(WORD_RANGES, false);
                    self.add_named(&mut class, b"alnum");
                } else {
                    self.add_named(&mut class, b"space");
                }
                class.is_negated = letter.is_ascii_uppercase();
                Node::Class(class)
            }
            b'1'..=b'9' if self.closed >> (letter - b'0') & 1 == 0 => {
                return Err(Fault::new(
                    start,
                    "a back-reference names no group before it",
                ));
            }
            b'1'..=b'9' => {
                self.has_back_reference = true;
                Node::BackReference((letter - b'0').into(), self.fold)
            }
            _ => return Ok(None),
        };
        self.cursor.at += 1;
        Ok(Some(node))
    }

    fn add_named(&self, class: &mut Class, name: &[u8]) -> Option<()> {
        let name = match name {
            b"upper" | b"lower" if self.fold != Fold::None => b"alpha",
            name => name,
        };
        class.add_ranges(posix_ranges(name)?, false);
        match name {
            _ if !class.utf8 => {}
            b"alpha" | b"alnum" => class.add_named(LETTERS),
            b"upper" => class.add_named(r"[\p{Uppercase}\p{Lt}]"),
            b"lower" => class.add_named(r"\p{Lowercase}"),
            b"space" => class.add_named(SPACES),
            b"blank" => class.add_named(format!(r"[{SPACES}&&\p{{Zs}}]")),
            b"cntrl" => class.add_named(r"[\p{Cc}\p{Zl}\p{Zp}]"),
            b"print" => class.add_named(r"[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}]"),
            b"graph" => class.add_named(format!(r"[^\p{{Cc}}\p{{Cn}}{SPACES}]")),
            b"punct" => class.add_named(format!(r"[^\p{{Cc}}\p{{Cn}}{SPACES}{LETTERS}0-9]")),
            _ => {}
        }
        Some(())
    }

    fn bracket(&mut self, start: usize) -> Parsed<Class> {
        let mut class = Class::new(self.cursor.utf8);
        class.is_negated = self.cursor.eat("^");
        let (inside, first_item) = (self.cursor.rest(), self.cursor.at);
        while self.cursor.at == first_item || !self.cursor.eat("]") {
            let item = self.cursor.at;
            let is_set = matches!(self.cursor.rest(), [b'[', b':' | b'=', ..]);
            let first = self.bracket_item(&mut class, start)?;
            let is_range =
                |cursor: &Cursor<'_>| matches!(cursor.rest(), [b'-', next, ..] if *next != b']');
            let mut last = first;
            if is_range(&self.cursor) {
                self.cursor.at += 1;
                let ends_in_set = matches!(self.cursor.rest(), [b'[', b':' | b'=', ..]);
                last = self.bracket_item(&mut class, start)?;
                if is_set
                    || ends_in_set
                    || first.is_none()
                    || last < first
                    || is_range(&self.cursor)
                {
                    return Err(Fault::new(item, "a range has a bad end"));
                }
            }
            first
                .zip(last)
                .into_iter()
                .for_each(|(first, last)| class.add(first, last, self.fold));
        }
        match &inside[..self.cursor.at - first_item - 1] {
            [b':', name @ .., b':']
                if name.iter().any(|&byte| byte != b':')
                    && !name.iter().any(|byte| b"[-".contains(byte)) =>
            {
                Err(Fault::new(
                    start,
                    "a class is written [[:space:]], not [:space:]",
                ))
            }
            _ => Ok(class),
        }
    }

    /// A character; or `None` for a named class, which is added, or for a byte that is not UTF-8.
    fn bracket_item(&mut self, class: &mut Class, start: usize) -> Parsed<Option<char>> {
        let (item, unmatched) = (self.cursor.at, || Fault::new(start, "unmatched ["));
        let [b'[', kind @ (b':' | b'.' | b'='), ..] = *self.cursor.rest() else {
            return Ok(self.cursor.next_char().ok_or_else(unmatched)?.ok());
        };
        self.cursor.at += 2;
        match (
            kind,
            self.cursor
                .take_until(&[kind, b']'])
                .ok_or_else(unmatched)?,
        ) {
            (b':', name) => match self.add_named(class, name) {
                Some(()) => Ok(None),
                None => Err(Fault::new(item, "no class has this name")),
            },
            (_, name) => {
                let mut name = Cursor::new(name, self.cursor.utf8);
                match (name.next_char(), name.peek()) {
                    (Some(Ok(letter)), None) => Ok(Some(letter)),
                    _ => Err(Fault::new(
                        item,
                        "a collating element must be one character",
                    )),
                }
            }
        }
    }
}
