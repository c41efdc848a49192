//! `byte_test`, `byte_jump` and `byte_extract`, which read a number from the text.

use super::numbers::{Operand, integer};

#[derive(Clone, Copy)]
enum Notation {
    BigEndian,
    LittleEndian,
    /// Digits in this base, where 0 lets a prefix tell.
    Text(u32),
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Less,
    Greater,
    Equal,
    AtMost,
    AtLeast,
    And,
    Xor,
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Here,
    Start,
    End,
}

#[derive(Clone, Copy)]
pub(super) enum Use {
    Test {
        operator: Operator,
        is_negated: bool,
        value: Operand,
    },
    Jump {
        from: Origin,
        then: i64,
    },
    Extract(usize),
}

pub(super) struct Read {
    len: usize,
    pub offset: Operand,
    pub is_relative: bool,
    notation: Notation,
    mask: u64,
    multiplier: u64,
    alignment: u64,
    pub usage: Use,
}

impl Read {
    /// `names` are the variables so far. `None` if it is not understood.
    pub fn parse(keyword: &str, value: &str, names: &mut Vec<String>) -> Option<Self> {
        let words: Vec<_> = value.split(',').map(str::trim).collect();
        let (len, offset, usage, rest) = match (keyword, &words[..]) {
            ("byte_test", [len, sign, value, offset, rest @ ..]) => {
                let operator = match sign.trim_start_matches('!').trim() {
                    "" | "=" => Operator::Equal,
                    "<" => Operator::Less,
                    ">" => Operator::Greater,
                    "<=" => Operator::AtMost,
                    ">=" => Operator::AtLeast,
                    "&" => Operator::And,
                    "^" => Operator::Xor,
                    _ => return None,
                };
                (
                    len,
                    offset,
                    Use::Test {
                        operator,
                        is_negated: sign.starts_with('!'),
                        value: Operand::parse(value, names)?,
                    },
                    rest,
                )
            }
            ("byte_jump", [len, offset, rest @ ..]) => (
                len,
                offset,
                Use::Jump {
                    from: Origin::Here,
                    then: 0,
                },
                rest,
            ),
            ("byte_extract", [len, offset, name, rest @ ..]) => {
                names.push(name.to_string());
                (len, offset, Use::Extract(names.len() - 1), rest)
            }
            _ => return None,
        };
        let mut read = Self {
            len: len.parse().ok()?,
            offset: Operand::parse(offset, names)?,
            is_relative: false,
            notation: Notation::BigEndian,
            mask: u64::MAX,
            multiplier: 1,
            alignment: 1,
            usage,
        };
        rest.iter().try_for_each(|word| read.modify(word))?;
        (read.len
            <= if let Notation::Text(_) = read.notation {
                23
            } else {
                8
            })
        .then_some(read)
    }

    fn modify(&mut self, word: &str) -> Option<()> {
        let (name, value) = word.split_once(char::is_whitespace).unwrap_or((word, ""));
        let positive = || {
            integer(value)
                .map(i64::cast_unsigned)
                .filter(|&own| own > 0)
        };
        match (&*name.to_ascii_lowercase(), &mut self.usage) {
            ("relative", _) => self.is_relative = true,
            ("big", _) => {}
            ("little", _) => self.notation = Notation::LittleEndian,
            ("string", _) => {
                if !matches!(self.notation, Notation::Text(_)) {
                    self.notation = Notation::Text(0)
                }
            }
            ("hex", _) => self.notation = Notation::Text(16),
            ("dec", _) => self.notation = Notation::Text(10),
            ("oct", _) => self.notation = Notation::Text(8),
            ("bitmask", _) => self.mask = positive()?,
            ("multiplier", _) => self.multiplier = positive()?,
            ("align", _) => self.alignment = if value.is_empty() { 4 } else { positive()? },
            ("from_beginning", Use::Jump { from, .. }) => *from = Origin::Start,
            ("from_end", Use::Jump { from, .. }) => *from = Origin::End,
            ("post_offset", Use::Jump { then, .. }) => *then = integer(value)?,
            _ => return None,
        }
        Some(())
    }

    /// The number at `start`, and where it ends.
    pub fn number(&self, text: &[u8], start: i64) -> Option<(u64, usize)> {
        let start = usize::try_from(start).ok()?;
        // Digits with a length of 0 go on as far as they can.
        let most = if matches!((self.len, self.notation), (0, Notation::Text(_))) {
            text.len().checked_sub(start)?.min(23)
        } else {
            self.len
        };
        let (bytes, join) = (text.get(start..)?.get(..most)?, |number: u64, byte: &u8| {
            number << 8 | u64::from(*byte)
        });
        let (number, len) = match self.notation {
            Notation::BigEndian => (bytes.iter().fold(0, join), self.len),
            Notation::LittleEndian => (bytes.iter().rfold(0, join), self.len),
            Notation::Text(base) => digits(bytes, base)?,
        };
        let number =
            ((number & self.mask) >> self.mask.trailing_zeros()).wrapping_mul(self.multiplier);
        Some((
            number.checked_next_multiple_of(self.alignment)?,
            start + len,
        ))
    }
}

/// As C's `strtoull` reads them, with the bytes that it takes.
fn digits(bytes: &[u8], base: u32) -> Option<(u64, usize)> {
    let (base, rest) = match (base, bytes.trim_ascii_start()) {
        (0 | 16, [b'0', b'x' | b'X', rest @ ..]) => (16, rest),
        (0, rest @ [b'0', ..]) => (8, rest),
        (0, rest) => (10, rest),
        other => other,
    };
    let len = rest
        .iter()
        .take_while(|&&byte| char::from(byte).is_digit(base))
        .count();
    Some((
        u64::from_str_radix(str::from_utf8(&rest[..len]).ok()?, base).ok()?,
        bytes.len() - rest.len() + len,
    ))
}

impl Operator {
    pub fn holds(self, read: u64, value: u64) -> bool {
        match self {
            Self::Less => read < value,
            Self::Greater => read > value,
            Self::Equal => read == value,
            Self::AtMost => read <= value,
            Self::AtLeast => read >= value,
            Self::And => read & value != 0,
            Self::Xor => read != value,
        }
    }
}
