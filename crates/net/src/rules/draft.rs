//! A content, while its modifiers are read.

use super::content::Content;
use super::numbers::Operand;
use super::refusal::{Refusal, excerpt};
use super::steps::{Step, Window};
use super::syntax::{decode, quoted, without_negation};

#[derive(Default)]
pub(super) struct Draft {
    pub bytes: Vec<u8>,
    pub is_negated: bool,
    /// It has `fast_pattern`.
    pub is_marked: bool,
    pub nocase: bool,
    ends_text: bool,
    offset: Option<Operand>,
    depth: Option<Operand>,
    distance: Option<Operand>,
    within: Option<Operand>,
}

impl Draft {
    pub const MODIFIERS: [&str; 8] = [
        "nocase",
        "offset",
        "depth",
        "distance",
        "within",
        "fast_pattern",
        "startswith",
        "endswith",
    ];

    /// For a buffer that must be exactly `bytes`.
    pub fn whole(bytes: &[u8]) -> Self {
        Self {
            bytes: bytes.to_vec(),
            depth: Some(Operand::Number(bytes.len() as i64)),
            ends_text: true,
            ..Self::default()
        }
    }

    pub fn parse(value: &[u8], names: &[String]) -> Result<Self, Refusal> {
        let wrong = |reason: &str| Refusal::malformed("content", reason);
        let (is_negated, value) = without_negation(value);
        let (inside, rest) = quoted(value).ok_or_else(|| wrong("a content needs two quotes"))?;
        let mut draft = Self {
            bytes: decode(inside).map_err(wrong)?,
            is_negated,
            ..Self::default()
        };
        // Snort 3 writes the modifiers here, after commas.
        let rest = String::from_utf8_lossy(rest);
        let mut modifiers = rest.split(',').map(str::trim);
        if modifiers.next() != Some("") {
            return Err(wrong("text follows the closing quote"));
        }
        for modifier in modifiers {
            let (name, value) = modifier
                .split_once(char::is_whitespace)
                .unwrap_or((modifier, ""));
            if name.is_empty() {
                return Err(wrong("a modifier is missing after a comma"));
            }
            draft.modify(name, value.trim(), names)?;
        }
        Ok(draft)
    }

    /// `names` are the rule's variables.
    pub fn modify(&mut self, name: &str, value: &str, names: &[String]) -> Result<(), Refusal> {
        let (wrong, len) = (
            |reason: String| Err(Refusal::malformed(name, reason)),
            self.bytes.len() as i64,
        );
        let slot = match name {
            "nocase" | "startswith" | "endswith" if !value.is_empty() => {
                return wrong(format!("{name} takes no value"));
            }
            "offset" => &mut self.offset,
            "depth" => &mut self.depth,
            "distance" => &mut self.distance,
            "within" => &mut self.within,
            "startswith" => return self.modify("depth", &len.to_string(), names),
            "nocase" | "endswith" | "fast_pattern" => {
                *match name {
                    "nocase" => &mut self.nocase,
                    "endswith" => &mut self.ends_text,
                    _ => &mut self.is_marked,
                } = true;
                return Ok(());
            }
            "fast_pattern_offset" | "fast_pattern_length" | "rawbytes" => return Ok(()),
            _ => return Err(Refusal::unsupported(name, "this keyword is not supported")),
        };
        let Some(operand) = Operand::parse(value, names) else {
            return wrong(format!(
                "'{}' is neither a number nor a variable",
                excerpt(value)
            ));
        };
        match (slot.replace(operand), name, operand) {
            (Some(_), ..) => wrong(format!("a content has {name} twice")),
            (_, "offset", Operand::Number(..0)) => Err(Refusal::unsupported(
                name,
                "a negative offset is not supported",
            )),
            (_, "depth" | "within", Operand::Number(number)) if number < len => {
                wrong(format!("{name} is less than the content's length"))
            }
            _ if self
                .offset
                .or(self.depth)
                .and(self.distance.or(self.within))
                .is_some() =>
            {
                wrong("a content cannot have both offset or depth, and distance or within".into())
            }
            _ => Ok(()),
        }
    }

    pub fn into_step(self) -> Step {
        let window = Window {
            is_relative: self.distance.or(self.within).is_some(),
            skip: self.offset.or(self.distance).unwrap_or(Operand::Number(0)),
            len: self.depth.or(self.within),
            ends_text: self.ends_text,
        };
        Step::Content {
            content: Content::new(self.bytes, self.nocase),
            window,
            is_negated: self.is_negated,
        }
    }
}
