//! Perl's syntax, by PCRE2's meaning.
//!
//! This reads what an automaton can run, and enough of look-around and back-references to find the
//! literals beside them. It gives up on all else, mistakes included, and PCRE2 then judges that.

use regex_syntax::hir::Look;

use super::cursor::{Cursor, Fault, Parsed, Sequence, choice};
use crate::engine::pattern::Dialect;
use crate::signature::class::{Class, Fold, WORD_RANGES, look_up, posix_ranges};
use crate::signature::tree::{Count, Node, Tree};

const MOST_REPEATS: u64 = 65_535;
const ACROSS: &str = "\t\t  \u{a0}\u{a0}\u{1680}\u{1680}\u{180e}\u{180e}\u{2000}\u{200a}\
    \u{202f}\u{202f}\u{205f}\u{205f}\u{3000}\u{3000}";
const DOWN: &str = "\n\r\u{85}\u{85}\u{2028}\u{2029}";

pub(super) fn parse(cursor: Cursor<'_>, dialect: Dialect) -> Parsed<Tree> {
    if let (true, Err(error)) = (dialect.utf8, str::from_utf8(cursor.rest())) {
        return Err(Fault::new(
            error.valid_up_to(),
            "the pattern is not valid UTF-8",
        ));
    }
    let flags = Flags {
        fold: dialect.fold(),
        ..Flags::NONE
    };
    let mut parser = Parser {
        cursor,
        dialect,
        flags,
        needs_pcre2: false,
    };
    let (root, needs_pcre2) = match parser.branches() {
        Ok(root) if parser.cursor.peek().is_none() => (root, parser.needs_pcre2),
        Err(fault) if fault.is_limit() => return Err(fault),
        _ => (Node::Unknown, true),
    };
    Ok(Tree {
        needs_pcre2,
        ..Tree::of(root)
    })
}

#[derive(Clone, Copy)]
struct Flags {
    fold: Fold,
    multi_line: bool,
    dot_all: bool,
    spaced: bool,
    lazy: bool,
}

impl Flags {
    const NONE: Self = Self {
        fold: Fold::None,
        multi_line: false,
        dot_all: false,
        spaced: false,
        lazy: false,
    };
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    dialect: Dialect,
    flags: Flags,
    needs_pcre2: bool,
}

fn give_up<T>() -> Parsed<T> {
    Err(Fault::new(0, ""))
}

impl Parser<'_> {
    fn branches(&mut self) -> Parsed<Node> {
        let (mut earlier, mut sequence, mut may_repeat) = (Vec::new(), Sequence::default(), false);
        loop {
            self.skip_comments()?;
            let start = self.cursor.at;
            if let Some(count) = self.count()? {
                if !std::mem::take(&mut may_repeat) {
                    return give_up();
                }
                sequence.repeat(count, start)?;
                continue;
            }
            may_repeat = match self.cursor.peek() {
                None | Some(b')') => return Ok(choice(earlier, sequence)),
                Some(b'|') => {
                    self.cursor.at += 1;
                    earlier.push(std::mem::take(&mut sequence).finish());
                    false
                }
                Some(operator @ (b'(' | b'[' | b'.' | b'^' | b'$' | b'\\')) => {
                    self.cursor.at += 1;
                    self.item(operator, &mut sequence)?
                }
                Some(_) => {
                    sequence.push_literals(&mut self.cursor, self.flags.fold);
                    true
                }
            };
        }
    }

    /// Returns whether the item may be repeated.
    fn item(&mut self, operator: u8, sequence: &mut Sequence) -> Parsed<bool> {
        let Flags {
            multi_line,
            dot_all,
            ..
        } = self.flags;
        let node = match operator {
            b'(' => match self.group()? {
                Some(node) => node,
                None => return Ok(false),
            },
            b'[' => Node::Class(self.bracket()?),
            b'.' if dot_all => Node::Class(Class::any(self.cursor.utf8)),
            b'.' => self.not_newline(),
            b'^' => Node::Look(if multi_line {
                Look::StartLF
            } else {
                Look::Start
            }),
            b'$' if multi_line => {
                Node::Choice(vec![Node::Look(Look::End), Node::Look(Look::EndLF)])
            }
            b'$' => Node::Look(Look::End),
            _ => return self.escape(sequence),
        };
        sequence.push(node);
        Ok(!matches!(operator, b'^' | b'$'))
    }

    fn not_newline(&self) -> Node {
        Node::Class(Class::of(self.cursor.utf8, '\n', Fold::None).negated())
    }

    #[inline]
    fn skip_comments(&mut self) -> Parsed<()> {
        loop {
            match self.cursor.peek() {
                Some(b'\t'..=b'\r' | b' ') if self.flags.spaced => self.cursor.at += 1,
                Some(b'#') if self.flags.spaced => _ = self.cursor.take_while(|byte| byte != b'\n'),
                // Some of these are white space to PCRE2.
                Some(0x85 | 0xc2 | 0xe2) if self.flags.spaced => return give_up(),
                Some(b'(') if self.cursor.eat("(?#") => {
                    self.cursor
                        .take_until(b")")
                        .map_or_else(give_up, |_| Ok(()))?;
                }
                _ => return Ok(()),
            }
        }
    }

    #[inline]
    fn count(&mut self) -> Parsed<Option<Count>> {
        let start = self.cursor;
        let (min, max) = match start.peek() {
            Some(b'*') => (0, None),
            Some(b'+') => (1, None),
            Some(b'?') => (0, Some(1)),
            Some(b'{') => {
                self.cursor.at += 1;
                let (first, has_comma) = (self.cursor.number(), self.cursor.eat(","));
                let last = if has_comma {
                    self.cursor.number()
                } else {
                    first
                };
                match self.cursor.peek() {
                    Some(b' ' | b'\t') if self.is_spaced_count(start) => return give_up(),
                    Some(b'}') if first.or(last).is_some() => (first.unwrap_or(0), last),
                    _ => {
                        self.cursor = start;
                        return Ok(None);
                    }
                }
            }
            _ => return Ok(None),
        };
        self.cursor.at += 1;
        if max.unwrap_or(min).max(min) > MOST_REPEATS {
            return Err(Fault::limit(
                start.at,
                "a count is past the limit of 65,535",
            ));
        } else if max.is_some_and(|max| max < min) {
            return give_up();
        }
        self.skip_comments()?;
        let is_marked = self.cursor.eat("?");
        // A possessive repeat matches no more than a greedy one.
        self.needs_pcre2 |= !is_marked && self.cursor.eat("+");
        let (min, max) = (min as u32, max.map(|max| max as u32));
        Ok(Some(Count {
            min,
            max,
            is_greedy: is_marked == self.flags.lazy,
        }))
    }

    fn is_spaced_count(&self, mut brace: Cursor<'_>) -> bool {
        brace.at += 1;
        brace.take_while(|byte| byte.is_ascii_digit() || b" \t,".contains(&byte));
        brace.peek() == Some(b'}')
    }

    /// `None` for one that only sets flags.
    fn group(&mut self) -> Parsed<Option<Node>> {
        let (outer, mut looks_around) = (self.flags, false);
        if self.cursor.eat("?") {
            if ["=", "!", "<=", "<!"]
                .iter()
                .any(|kind| self.cursor.eat(kind))
            {
                (self.needs_pcre2, looks_around) = (true, true);
            } else if self.cursor.eat(">") {
                self.needs_pcre2 = true;
            } else if self.cursor.eat("P<") || self.cursor.eat("<") {
                self.name(">")?;
            } else if self.cursor.eat("'") {
                self.name("'")?;
            } else if !self.cursor.eat("|") && !self.set_flags()? {
                return Ok(None);
            }
        }
        self.cursor.descend()?;
        let inner = self.branches()?;
        self.cursor.depth -= 1;
        self.flags = outer;
        match (self.cursor.eat(")"), looks_around) {
            (false, _) => give_up(),
            (true, true) => Ok(Some(Node::EMPTY)),
            (true, false) => Ok(Some(Node::Group(Box::new(inner)))),
        }
    }

    fn name(&mut self, end: &str) -> Parsed<()> {
        match self
            .cursor
            .take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            [first, ..] if !first.is_ascii_digit() && self.cursor.eat(end) => Ok(()),
            _ => give_up(),
        }
    }

    /// Returns whether a group follows them.
    fn set_flags(&mut self) -> Parsed<bool> {
        let mut is_on = true;
        loop {
            match self.cursor.next_char() {
                Some(Ok(end @ (':' | ')'))) => return Ok(end == ':'),
                Some(Ok('-')) if is_on => is_on = false,
                Some(Ok('i')) if is_on => self.flags.fold = self.dialect.widest_fold(),
                Some(Ok('i')) => self.flags.fold = Fold::None,
                Some(Ok('m')) => self.flags.multi_line = is_on,
                Some(Ok('s')) => self.flags.dot_all = is_on,
                Some(Ok('x')) if self.cursor.peek() != Some(b'x') => self.flags.spaced = is_on,
                Some(Ok('U')) => self.flags.lazy = is_on,
                Some(Ok('n' | 'J')) => {}
                _ => return give_up(),
            }
        }
    }

    /// Returns whether the item may be repeated.
    fn escape(&mut self, sequence: &mut Sequence) -> Parsed<bool> {
        let (utf8, fold) = (self.cursor.utf8, self.flags.fold);
        let node = match *self.cursor.rest() {
            [b'b', ..] => Node::Look(Look::WordAscii),
            [b'B', ..] => Node::Look(Look::WordAsciiNegate),
            [b'A', ..] => Node::Look(Look::Start),
            [b'z' | b'Z', ..] => Node::Look(Look::End),
            [b'N', b'{', ..] => return give_up(),
            [b'N', ..] => self.not_newline(),
            [b'K', ..] => {
                self.needs_pcre2 = true;
                Node::EMPTY
            }
            // Two digits may be octal.
            [b'1'..=b'9', b'0'..=b'9', ..] => return give_up(),
            [b'1'..=b'9', ..] => {
                self.needs_pcre2 = true;
                Node::Unknown
            }
            [b'Q', ..] => {
                self.cursor.at += 1;
                let start = self.cursor.at;
                while self.cursor.peek().is_some() && !self.cursor.eat(r"\E") {
                    sequence.push_literals(&mut self.cursor, fold);
                }
                return Ok(self.cursor.at > start + 2);
            }
            _ => {
                let mut class = Class::new(utf8);
                match self.member(&mut class)? {
                    Some(letter) => sequence.push_char(Ok(letter), utf8, fold),
                    None => sequence.push(Node::Class(class)),
                }
                return Ok(true);
            }
        };
        self.cursor.at += 1;
        let may_repeat = matches!(node, Node::Class(_) | Node::Unknown);
        sequence.push(node);
        Ok(may_repeat)
    }

    /// What follows a backslash: a character, or `None` for a set, which is added to `class`.
    fn member(&mut self, class: &mut Class) -> Parsed<Option<char>> {
        let Some(Ok(letter)) = self.cursor.next_char() else {
            return give_up();
        };
        let code = match letter {
            _ if !letter.is_ascii_alphanumeric() => return Ok(Some(letter)),
            'd' | 'D' | 'w' | 'W' | 's' | 'S' | 'h' | 'H' | 'v' | 'V' => {
                let ranges = match letter.to_ascii_lowercase() {
                    'd' => "09",
                    'w' => WORD_RANGES,
                    's' => "\t\r  ",
                    'h' => ACROSS,
                    _ => DOWN,
                };
                class.add_ranges(ranges, letter.is_ascii_uppercase());
                return Ok(None);
            }
            'p' | 'P' => return self.property(letter, class).map(|()| None),
            'a' => Some(7),
            'b' => Some(8),
            't' => Some(9),
            'n' => Some(10),
            'f' => Some(12),
            'r' => Some(13),
            'e' => Some(27),
            'c' => match self.cursor.next_char() {
                Some(Ok(key @ ' '..='~')) => Some(u32::from(key.to_ascii_uppercase()) ^ 64),
                _ => None,
            },
            '0' => self.digits(8, 2).or(Some(0)),
            'x' if self.cursor.eat("{") => self.digits(16, 7).filter(|_| self.cursor.eat("}")),
            'o' if self.cursor.eat("{") => self.digits(8, 8).filter(|_| self.cursor.eat("}")),
            'x' => self.digits(16, 2),
            _ => None,
        };
        let code = code.filter(|&code| self.cursor.utf8 || code < 256);
        code.and_then(char::from_u32)
            .map_or_else(give_up, |letter| Ok(Some(letter)))
    }

    fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        let next = self.cursor.rest().iter().take(most);
        let digits = next.map_while(|&byte| char::from(byte).to_digit(radix));
        digits
            .inspect(|_| self.cursor.at += 1)
            .reduce(|sum, digit| sum * radix + digit)
    }

    fn property(&mut self, letter: char, class: &mut Class) -> Parsed<()> {
        let name = match self.cursor.eat("{") {
            true => self.cursor.take_until(b"}"),
            false => self.cursor.rest().get(..1).inspect(|_| self.cursor.at += 1),
        };
        let is_name = |name: &&[u8]| {
            name.iter()
                .all(|&byte| byte.is_ascii_alphabetic() || byte == b'_')
        };
        let name = String::from_utf8_lossy(name.filter(is_name).unwrap_or_default());
        // Without case, PCRE2 lets each kind of cased letter stand for all three.
        let name = match &*name {
            "Lu" | "Ll" | "Lt" if self.flags.fold != Fold::None => "LC",
            name => name,
        };
        // A script's name takes in the characters that it shares with others.
        let names = [
            format!(r"\{letter}{{scx={name}}}"),
            format!(r"\{letter}{{{name}}}"),
        ];
        match names
            .into_iter()
            .find(|name| self.cursor.utf8 && look_up(name).is_some())
        {
            Some(name) => class.add_named(name),
            None => return give_up(),
        }
        Ok(())
    }

    fn bracket(&mut self) -> Parsed<Class> {
        // PCRE2 refuses a POSIX class outside brackets.
        if let [kind @ (b':' | b'.' | b'='), rest @ ..] = self.cursor.rest()
            && let Some(end) = memchr::memchr(b']', rest)
            && rest[..end].ends_with(&[*kind])
        {
            return give_up();
        }
        let mut class = Class::new(self.cursor.utf8);
        class.is_negated = self.cursor.eat("^");
        let first_item = self.cursor.at;
        while self.cursor.at == first_item || !self.cursor.eat("]") {
            let first = self.bracket_item(&mut class)?;
            let mut last = first;
            if matches!(self.cursor.rest(), [b'-', next, ..] if *next != b']') {
                self.cursor.at += 1;
                last = self.bracket_item(&mut class)?;
                if first.is_none() || last < first {
                    return give_up();
                }
            }
            first
                .zip(last)
                .into_iter()
                .for_each(|(first, last)| class.add(first, last, self.flags.fold));
        }
        Ok(class)
    }

    fn bracket_item(&mut self, class: &mut Class) -> Parsed<Option<char>> {
        if self.cursor.eat("[:") {
            let is_inverse = self.cursor.eat("^");
            let ranges = match self.cursor.take_until(b":]").unwrap_or_default() {
                b"upper" | b"lower" if self.flags.fold != Fold::None => posix_ranges(b"alpha"),
                b"word" => Some(WORD_RANGES),
                b"ascii" => Some("\0\x7f"),
                name => posix_ranges(name),
            };
            class.add_ranges(ranges.map_or_else(give_up, Ok)?, is_inverse);
            return Ok(None);
        }
        match self.cursor.next_char() {
            Some(Ok('[')) if matches!(self.cursor.peek(), Some(b'.' | b'=')) => give_up(),
            Some(Ok('\\')) => self.member(class),
            Some(Ok(letter)) => Ok(Some(letter)),
            _ => give_up(),
        }
    }
}
