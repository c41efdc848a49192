//! The numbers in rules: comparisons, and values that `byte_extract` may supply.

use std::ops::Range;

/// Decimal, or hexadecimal after `0x`.
pub(super) fn integer(text: &str) -> Option<i64> {
    let text = text.trim().trim_matches('"');
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(u64::cast_signed),
        None => text.parse().ok(),
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Number(i64),
    /// By its place among the rule's names.
    Variable(usize),
}

impl Operand {
    pub fn parse(text: &str, names: &[String]) -> Option<Self> {
        integer(text).map(Self::Number).or_else(|| {
            names
                .iter()
                .rposition(|name| name == text.trim())
                .map(Self::Variable)
        })
    }
}

/// The numbers that `dsize`, `bsize`, `itype` and their like admit.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    range: Range<u64>,
    is_negated: bool,
}

impl Comparison {
    pub fn parse(value: &str) -> Option<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok().map(u64::from);
        let after = |text: &str| Some(number(text)? + 1);
        let range = if let Some((low, high)) = value.split_once("<=>") {
            number(low)?..after(high)?
        } else if let Some((low, high)) = value.split_once("<>").or(value.split_once('-')) {
            after(low)?..number(high)?
        } else {
            let (sign, bound) = value.split_at(value.find(|letter: char| letter.is_ascii_digit())?);
            match sign.trim() {
                "" | "=" | "!" | "!=" => number(bound)?..after(bound)?,
                "<" => 0..number(bound)?,
                "<=" => 0..after(bound)?,
                ">" => after(bound)?..u64::MAX,
                ">=" => number(bound)?..u64::MAX,
                _ => return None,
            }
        };
        (!range.is_empty()).then_some(Self {
            range,
            is_negated: value.trim_start().starts_with('!'),
        })
    }

    #[inline]
    pub fn admits(&self, number: usize) -> bool {
        self.range.contains(&(number as u64)) != self.is_negated
    }
}
