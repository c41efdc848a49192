//! Tries the prefixes that begin at each part of a pattern, and keeps the cheapest as its clause.

use super::literal::Literal;
use super::prefixes::{Prefixes, Speller};
use super::rarity::Rarity;
use crate::engine::pattern::Dialect;
use crate::signature::tree::{Lead, Node};

/// A text of this length and cost is good enough to spare the search for a better clause.
const PLAIN_LEN: usize = 8;
const PLAIN_COST: f32 = 1e-7;
/// Keeps the work linear in a pattern with many parts that match nothing.
const MOST_JOINED: usize = 24;
/// By the length of a clause's shortest literal: hits for each byte that cost as much as its share
/// of a tier for short patterns. These are estimates.
const SHORTNESS: [f32; PLAIN_LEN] = [0.0, 1e-3, 5e-4, 1e-4, 1e-5, 2e-6, 1e-6, 5e-7];

pub(in crate::signature) struct Clause {
    pub literals: Vec<Literal>,
    /// Hits for each byte of text.
    pub rate: f32,
    /// How far into a match the literal starts.
    pub lead: Lead,
    cost: f32,
}

impl Clause {
    pub fn shortest(&self) -> usize {
        self.literals.iter().map(Literal::len).min().unwrap_or(0)
    }
}

pub(in crate::signature) struct Extractor<'a> {
    rarity: &'a Rarity,
    speller: Speller,
}

fn keep_cheaper(best: &mut Option<Clause>, other: Option<Clause>) {
    if let Some(other) =
        other.filter(|other| other.cost < best.as_ref().map_or(f32::INFINITY, |own| own.cost))
    {
        *best = Some(other);
    }
}

fn flatten<'a>(node: &'a Node, parts: &mut Vec<&'a Node>) {
    match node {
        Node::Sequence(nodes) => nodes.iter().for_each(|node| flatten(node, parts)),
        Node::Group(node) => flatten(node, parts),
        _ => parts.push(node),
    }
}

impl<'a> Extractor<'a> {
    pub fn new(rarity: &'a Rarity, dialect: Dialect) -> Self {
        let (utf8, lowercase) = (dialect.utf8, dialect.screens_without_case());
        Self {
            rarity,
            speller: Speller {
                utf8,
                lowercase,
                needs_unicode_case: false,
            },
        }
    }

    pub fn needs_unicode_case(&self) -> bool {
        self.speller.needs_unicode_case
    }

    /// The cheapest clause, if there is any.
    pub fn best(&mut self, node: &Node) -> Option<Clause> {
        let mut best = self.plain(node);
        if best.as_ref().is_some_and(|own| own.cost <= PLAIN_COST) {
            return best;
        }
        let (mut parts, mut lead) = (Vec::new(), Lead::NONE);
        flatten(node, &mut parts);
        let prefixes: Vec<_> = parts
            .iter()
            .map(|part| self.speller.prefixes(part))
            .collect();
        for (index, part) in parts.into_iter().enumerate() {
            keep_cheaper(
                &mut best,
                self.inside(part).map(|own| Clause {
                    lead: lead + own.lead,
                    ..own
                }),
            );
            let (mut joined, own_lead) = match part {
                // What follows a repeat comes directly after its last copies.
                Node::Repeat(item, count) if count.min > 0 && count.max != Some(count.min) => {
                    keep_cheaper(&mut best, self.clause(prefixes[index].literals(), lead));
                    let last = self.speller.repeated(item, count.min, Some(count.min));
                    (last, lead + Lead::of(part).at_most())
                }
                _ => (prefixes[index].clone(), lead),
            };
            self.grow(&mut joined, &prefixes[index + 1..], own_lead, &mut best);
            lead = lead + Lead::of(part);
        }
        best
    }

    /// Fewer literals may be worth more than longer ones, so each step is tried.
    fn grow(
        &self,
        joined: &mut Prefixes,
        later: &[Prefixes],
        lead: Lead,
        best: &mut Option<Clause>,
    ) {
        keep_cheaper(best, self.clause(joined.literals(), lead));
        for next in later.iter().take(MOST_JOINED) {
            if !joined.can_grow() {
                break;
            }
            joined.extend(next, self.speller.utf8);
            keep_cheaper(best, self.clause(joined.literals(), lead));
        }
    }

    /// The best clause that starts anywhere within one part.
    fn inside(&mut self, part: &Node) -> Option<Clause> {
        match part {
            Node::Text(..) => self.plain(part),
            Node::Repeat(item, count) if count.min > 0 => self.best(item),
            Node::Choice(branches) => {
                let each: Vec<_> = branches
                    .iter()
                    .map(|node| self.best(node))
                    .collect::<Option<_>>()?;
                let lead = each.iter().map(|own| own.lead).reduce(Lead::either)?;
                let mut literals: Vec<_> = each.into_iter().flat_map(|own| own.literals).collect();
                literals.sort_unstable_by_key(|literal| literal.key());
                literals.dedup();
                self.clause(literals, lead)
            }
            _ => None,
        }
    }

    fn clause(&self, literals: Vec<Literal>, lead: Lead) -> Option<Clause> {
        let mut clause = Clause {
            literals,
            rate: 0.0,
            lead,
            cost: 0.0,
        };
        let shortest = Some(clause.shortest()).filter(|&len| len > 0)?;
        clause.cost = SHORTNESS.get(shortest).copied().unwrap_or(0.0);
        for &literal in &clause.literals {
            let rate = self.rarity.rate(literal);
            clause.rate += rate;
            clause.cost += rate * self.rarity.crowding(literal);
        }
        Some(clause)
    }

    /// The first long text that is good enough, or else the best.
    fn plain(&mut self, node: &Node) -> Option<Clause> {
        let mut best = None;
        match node {
            Node::Text(text, fold)
                if text.len() >= PLAIN_LEN && self.speller.is_one_literal(text, *fold) =>
            {
                let last = text.len().saturating_sub(Literal::LONGEST);
                for mut start in (0..last).step_by(6).chain([last]) {
                    while self.speller.utf8 && text[start] & 0xc0 == 0x80 {
                        start += 1;
                    }
                    let literal = self.speller.literal(&text[start..]);
                    keep_cheaper(
                        &mut best,
                        self.clause(vec![literal], Lead::of_text(start, *fold)),
                    );
                    if best.as_ref().is_some_and(|own| own.cost <= PLAIN_COST) {
                        break;
                    }
                }
            }
            Node::Sequence(nodes) => {
                let mut lead = Lead::NONE;
                for node in nodes {
                    keep_cheaper(
                        &mut best,
                        self.plain(node).map(|own| Clause {
                            lead: lead + own.lead,
                            ..own
                        }),
                    );
                    if best.as_ref().is_some_and(|own| own.cost <= PLAIN_COST) {
                        break;
                    }
                    lead = lead + Lead::of(node);
                }
            }
            _ => {}
        }
        best
    }
}
