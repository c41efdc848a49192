//! Walks a tree, and joins what its neighbouring parts can match into clauses.

use super::literal::Literal;
use super::rarity::Rarity;
use crate::engine::pattern::upper;
use crate::signature::class::{Class, Fold};
use crate::signature::tree::Node;

/// Literals, in no order.
type Set = Vec<Literal>;

/// The most literals that joining sets may give, and the most members of a class that is written
/// out. Ten digits fit, with or without a second case. Both are unmeasured choices.
const LARGEST_SET: usize = 64;
const LARGEST_CLASS: usize = 12;
/// A literal of this length and cost is good enough to spare the search for a better clause.
const PLAIN_LEN: usize = 8;
const PLAIN_COST: f32 = 1e-7;

pub(in crate::signature) struct Clause {
    pub literals: Set,
    cost: f32,
}

pub(in crate::signature) struct Extractor<'a> {
    rarity: &'a Rarity,
    utf8: bool,
    /// Literals are for a screen that ignores the case of ASCII.
    lowercase: bool,
    /// Some literal is only right for a screen that ignores the case of Unicode.
    pub needs_unicode_case: bool,
}

/// The clauses of one sequence.
struct Walk {
    /// What the parts since the last gap can match together.
    run: Set,
    clauses: Vec<Clause>,
}

impl<'a> Extractor<'a> {
    pub fn new(rarity: &'a Rarity, utf8: bool, lowercase: bool) -> Self {
        Self {
            rarity,
            utf8,
            lowercase,
            needs_unicode_case: false,
        }
    }

    /// The cheapest clause, if there is any.
    pub fn best(&mut self, node: &Node) -> Option<Clause> {
        match self.plain(node) {
            Some((literal, cost)) if cost <= PLAIN_COST => Some(Clause {
                literals: vec![literal],
                cost,
            }),
            _ => self
                .clauses(node)
                .into_iter()
                .min_by(|a, b| a.cost.total_cmp(&b.cost)),
        }
    }

    fn clauses(&mut self, node: &Node) -> Vec<Clause> {
        let mut walk = Walk {
            run: Set::new(),
            clauses: Vec::new(),
        };
        self.visit(node, &mut walk);
        self.gap(&mut walk);
        walk.clauses
    }

    /// The best long text that every match holds.
    fn plain(&mut self, node: &Node) -> Option<(Literal, f32)> {
        match node {
            Node::Text(text, fold)
                if text.len() >= PLAIN_LEN && self.is_one_literal(text, *fold) =>
            {
                Some(self.rarest_part(text))
            }
            Node::Sequence(nodes) => nodes
                .iter()
                .filter_map(|node| self.plain(node))
                .min_by(|a, b| a.1.total_cmp(&b.1)),
            _ => None,
        }
    }

    fn literal(&self, text: &[u8]) -> Literal {
        let literal = Literal::cut(text, self.utf8);
        if self.lowercase {
            literal.lowercase()
        } else {
            literal
        }
    }

    fn rarest_part(&self, text: &[u8]) -> (Literal, f32) {
        let last = text.len().saturating_sub(Literal::LONGEST);
        let mut best = (Literal::default(), f32::INFINITY);
        for mut start in (0..last).step_by(6).chain([last]) {
            while self.utf8 && text[start] & 0xc0 == 0x80 {
                start += 1;
            }
            let literal = self.literal(&text[start..]);
            let cost = self.rarity.cost(literal);
            best = if cost < best.1 { (literal, cost) } else { best };
            if cost <= PLAIN_COST / 4.0 {
                break;
            }
        }
        best
    }

    /// Whether the screen takes all that `text` matches for one literal. It goes by upper case,
    /// and so does not know the Kelvin sign for a `k`.
    fn is_one_literal(&mut self, text: &[u8], fold: Fold) -> bool {
        self.needs_unicode_case |= fold.is_wide();
        fold != Fold::Simple
            || String::from_utf8_lossy(text)
                .chars()
                .all(|letter| match letter.is_ascii() {
                    true => !letter.eq_ignore_ascii_case(&'k'),
                    false => cases(letter).len() == 1,
                })
    }

    fn visit(&mut self, node: &Node, walk: &mut Walk) {
        match node {
            Node::Sequence(nodes) => nodes.iter().for_each(|node| self.visit(node, walk)),
            Node::Group(node) => self.visit(node, walk),
            Node::Text(text, fold) if !self.is_one_literal(text, *fold) => {
                for letter in String::from_utf8_lossy(text).chars() {
                    self.append(self.of_chars(cases(letter).into_iter()), walk);
                }
            }
            Node::Text(text, _) if text.len() > Literal::LONGEST => {
                self.gap(walk);
                self.offer(&[self.rarest_part(text).0], walk);
            }
            Node::Repeat(item, count) if count.min > 0 => match self.exact(item) {
                Some(set) => {
                    let copies = count.min.min(Literal::LONGEST as u32);
                    (0..copies).for_each(|_| self.append(set.clone(), walk));
                    // What follows comes directly after some copy, but not after a known one.
                    if count.max != Some(copies) {
                        self.gap(walk);
                        self.append(set, walk);
                    }
                }
                None => {
                    self.visit(item, walk);
                    self.gap(walk);
                }
            },
            _ => match (self.exact(node), node) {
                (Some(set), _) => self.append(set, walk),
                (None, Node::Choice(branches)) => {
                    self.gap(walk);
                    let best: Option<Vec<_>> =
                        branches.iter().map(|node| self.best(node)).collect();
                    let all = best
                        .into_iter()
                        .flatten()
                        .flat_map(|clause| clause.literals);
                    self.offer(&distinct(all.collect()), walk);
                }
                (None, _) => self.gap(walk),
            },
        }
    }

    fn append(&self, set: Set, walk: &mut Walk) {
        let joined = product(&walk.run, &set).filter(|_| !walk.run.is_empty());
        // Fewer literals may be worth more than longer ones.
        if joined.is_none() || set.len() > 1 {
            let run = std::mem::take(&mut walk.run);
            self.offer(&run, walk);
        } else if walk.run.len() > 1 {
            self.offer(&set, walk);
        }
        walk.run = joined.unwrap_or(set);
    }

    fn gap(&self, walk: &mut Walk) {
        let run = std::mem::take(&mut walk.run);
        self.offer(&run, walk);
    }

    fn offer(&self, literals: &[Literal], walk: &mut Walk) {
        let cost: f32 = literals
            .iter()
            .map(|&literal| self.rarity.cost(literal))
            .sum();
        if !literals.is_empty() && cost.is_finite() {
            walk.clauses.push(Clause {
                literals: literals.to_vec(),
                cost,
            });
        }
    }

    /// All that `node` can match, if that is few and short.
    fn exact(&mut self, node: &Node) -> Option<Set> {
        let empty = || vec![Literal::default()];
        match node {
            Node::Text(text, fold) => (text.len() <= Literal::LONGEST
                && self.is_one_literal(text, *fold))
            .then(|| vec![self.literal(text)]),
            Node::Class(class) => self.of_class(class),
            Node::Look(_) => Some(empty()),
            Node::Group(node) => self.exact(node),
            Node::Sequence(nodes) => nodes
                .iter()
                .try_fold(empty(), |set, node| product(&set, &self.exact(node)?)),
            Node::Choice(nodes) => {
                let sets: Option<Vec<_>> = nodes.iter().map(|node| self.exact(node)).collect();
                Some(distinct(sets?.concat()))
            }
            Node::Repeat(item, count) => {
                let max = count.max.filter(|&max| max as usize <= Literal::LONGEST)?;
                let (item, mut copies, mut all) = (self.exact(item)?, empty(), Set::new());
                for number in 0..=max {
                    if number > 0 {
                        copies = product(&copies, &item)?;
                    }
                    all.extend(copies.iter().filter(|_| number >= count.min));
                }
                Some(distinct(all))
            }
            Node::BackReference(..) | Node::Unknown => None,
        }
    }

    fn of_class(&self, class: &Class) -> Option<Set> {
        let members = class.few(2 * LARGEST_CLASS)?;
        let set = match class.utf8 {
            true => self.of_chars(members),
            false => {
                // In UTF-8, a literal must not hold part of a character.
                let literal = |byte: char| {
                    (!self.utf8 || byte.is_ascii()).then(|| self.literal(&[byte as u8]))
                };
                distinct(members.map(literal).collect::<Option<_>>()?)
            }
        };
        (1..=LARGEST_CLASS).contains(&set.len()).then_some(set)
    }

    fn of_chars(&self, letters: impl Iterator<Item = char>) -> Set {
        distinct(
            letters
                .map(|letter| self.literal(letter.encode_utf8(&mut [0; 4]).as_bytes()))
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

fn product(before: &[Literal], after: &[Literal]) -> Option<Set> {
    let longest = |set: &[Literal]| set.iter().map(Literal::len).max().unwrap_or(0);
    let fits = before.len() * after.len() <= LARGEST_SET.max(before.len()).max(after.len())
        && longest(before) + longest(after) <= Literal::LONGEST;
    let pairs = before
        .iter()
        .flat_map(|first| after.iter().map(|&next| first.then(next)));
    fits.then(|| pairs.collect())
}

fn distinct(mut set: Set) -> Set {
    set.sort_unstable_by_key(|literal| literal.key());
    set.dedup();
    set
}
