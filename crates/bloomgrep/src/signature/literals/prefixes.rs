//! The strings with which the matches of a node begin.

use super::literal::Literal;
use crate::engine::pattern::upper;
use crate::signature::class::{Class, Fold};
use crate::signature::tree::Node;

/// The most prefixes that joining sets may give, and the most members of a class that is written
/// out. Ten digits fit, with or without a second case. Both are unmeasured choices.
const LARGEST_SET: usize = 64;
const LARGEST_CLASS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
struct Prefix {
    literal: Literal,
    /// It is the whole match, so that what follows the node follows it.
    is_whole: bool,
}

/// Every match is one of the whole ones, or begins with one of the others.
#[derive(Clone)]
pub(super) struct Prefixes(Vec<Prefix>);

impl Prefixes {
    fn only(literal: Literal, is_whole: bool) -> Self {
        Self(vec![Prefix { literal, is_whole }])
    }

    fn of_empty() -> Self {
        Self::only(Literal::default(), true)
    }

    fn of_anything() -> Self {
        Self::only(Literal::default(), false)
    }

    fn distinct(mut all: Vec<Prefix>) -> Self {
        all.sort_unstable_by_key(|own| (own.literal.key(), own.is_whole));
        all.dedup();
        Self(all)
    }

    pub fn can_grow(&self) -> bool {
        self.0.iter().any(|own| own.is_whole)
    }

    fn close(&mut self) {
        self.0.iter_mut().for_each(|own| own.is_whole = false);
    }

    /// Becomes those of this node followed by another.
    pub fn extend(&mut self, next: &Self, utf8: bool) {
        let whole = self.0.iter().filter(|own| own.is_whole).count();
        if self.0.len() - whole + whole * next.0.len()
            > LARGEST_SET.max(self.0.len()).max(next.0.len())
        {
            return self.close();
        }
        let join = |own: Prefix, next: &Prefix| Prefix {
            literal: own.literal.then(next.literal, utf8),
            is_whole: next.is_whole && own.literal.len() + next.literal.len() <= Literal::LONGEST,
        };
        for index in 0..self.0.len() {
            let own = self.0[index];
            if own.is_whole {
                self.0[index] = join(own, &next.0[0]);
                self.0
                    .extend(next.0[1..].iter().map(|next| join(own, next)));
            }
        }
    }

    /// Without those that begin with another.
    pub fn literals(&self) -> Vec<Literal> {
        let mut all: Vec<_> = self.0.iter().map(|own| own.literal).collect();
        all.sort_unstable_by_key(|own| own.key().swap_bytes());
        all.dedup_by(|later, kept| later.bytes().starts_with(kept.bytes()));
        all
    }
}

/// Writes literals as the screen wants them.
pub(super) struct Speller {
    pub utf8: bool,
    /// The screen ignores the case of ASCII.
    pub lowercase: bool,
    /// Some literal is only right for a screen that ignores the case of Unicode.
    pub needs_unicode_case: bool,
}

impl Speller {
    #[inline]
    pub fn literal(&self, text: &[u8]) -> Literal {
        let literal = Literal::cut(text, self.utf8);
        if self.lowercase {
            literal.lowercase()
        } else {
            literal
        }
    }

    /// Whether the screen takes all that `text` matches for one literal. It goes by upper case,
    /// and so does not know the Kelvin sign for a `k`.
    #[inline]
    pub fn is_one_literal(&mut self, text: &[u8], fold: Fold) -> bool {
        self.needs_unicode_case |= fold.is_wide();
        fold != Fold::Simple
            || String::from_utf8_lossy(text)
                .chars()
                .all(|letter| match letter.is_ascii() {
                    true => !letter.eq_ignore_ascii_case(&'k'),
                    false => cases(letter).len() == 1,
                })
    }

    pub fn prefixes(&mut self, node: &Node) -> Prefixes {
        match node {
            Node::Text(text, fold) if self.is_one_literal(text, *fold) => {
                Prefixes::only(self.literal(text), text.len() <= Literal::LONGEST)
            }
            Node::Text(text, _) => {
                let text = String::from_utf8_lossy(text);
                self.sequence(text.chars(), |own, letter| {
                    own.of_chars(cases(letter).into_iter())
                })
            }
            Node::Class(class) => self.of_class(class).unwrap_or_else(Prefixes::of_anything),
            Node::Look(_) => Prefixes::of_empty(),
            Node::Group(node) => self.prefixes(node),
            Node::Sequence(nodes) => self.sequence(nodes.iter(), Self::prefixes),
            Node::Choice(nodes) => Prefixes::distinct(
                nodes
                    .iter()
                    .flat_map(|node| self.prefixes(node).0)
                    .collect(),
            ),
            Node::Repeat(item, count) => self.repeated(item, count.min, count.max),
            Node::BackReference(..) | Node::Unknown => Prefixes::of_anything(),
        }
    }

    fn sequence<T>(
        &mut self,
        mut items: impl Iterator<Item = T>,
        of: impl Fn(&mut Self, T) -> Prefixes,
    ) -> Prefixes {
        let mut all = Prefixes::of_empty();
        while all.can_grow()
            && let Some(item) = items.next()
        {
            all.extend(&of(self, item), self.utf8);
        }
        all
    }

    pub fn repeated(&mut self, item: &Node, min: u32, max: Option<u32>) -> Prefixes {
        let (item, mut copies, mut all) = (self.prefixes(item), Prefixes::of_empty(), Vec::new());
        // Past a few optional copies, one more stands for them all.
        let last = max.filter(|&max| max - min <= 3).unwrap_or(min + 1);
        for number in 0..last.min(Literal::LONGEST as u32) {
            all.extend(copies.0.iter().filter(|_| number >= min));
            copies.extend(&item, self.utf8);
        }
        if max != Some(last) || last > Literal::LONGEST as u32 {
            copies.close();
        }
        all.extend(copies.0);
        Prefixes::distinct(all)
    }

    fn of_class(&self, class: &Class) -> Option<Prefixes> {
        let members = class.few(2 * LARGEST_CLASS)?;
        let set = match class.utf8 {
            true => self.of_chars(members),
            false => {
                // In UTF-8, a literal must not hold part of a character.
                let whole = |byte: char| {
                    (!self.utf8 || byte.is_ascii()).then(|| Prefix {
                        literal: self.literal(&[byte as u8]),
                        is_whole: true,
                    })
                };
                Prefixes::distinct(members.map(whole).collect::<Option<_>>()?)
            }
        };
        (1..=LARGEST_CLASS).contains(&set.0.len()).then_some(set)
    }

    fn of_chars(&self, letters: impl Iterator<Item = char>) -> Prefixes {
        let literals =
            letters.map(|letter| self.literal(letter.encode_utf8(&mut [0; 4]).as_bytes()));
        Prefixes::distinct(
            literals
                .map(|literal| Prefix {
                    literal,
                    is_whole: true,
                })
                .collect(),
        )
    }
}

/// The letters that PCRE2 takes for `letter`, with one for each upper case.
fn cases(letter: char) -> Vec<char> {
    let class = Class::of(true, letter, Fold::Simple);
    let mut cases: Vec<_> = class
        .few(usize::MAX - 1)
        .into_iter()
        .flatten()
        .map(upper)
        .collect();
    cases.sort_unstable();
    cases.dedup();
    cases
}
