//! What earlier hits mean for later ones: flowbits and thresholds.

use std::net::IpAddr;
use std::time::Duration;

use super::recent::Recent;
use crate::frame::Context;
use crate::rules::{Limit, Rule, Target, Threshold, Track, Verb};

/// A rule, and the addresses or the flow for which its hits are counted.
type Tracked = (u32, [Option<IpAddr>; 2], u64);

pub(super) struct History {
    /// By flow and bit. A rule that hits each direction once has bits of its own, from the top.
    bits: Recent<(u64, u32), bool>,
    /// When the period began, and its hits so far.
    counts: Recent<Tracked, (Duration, u32)>,
    pub forgotten: u64,
}

impl History {
    pub fn new(memory: u64) -> Self {
        Self {
            bits: Recent::new(memory / 2),
            counts: Recent::new(memory / 2),
            forgotten: 0,
        }
    }

    /// New rules number their bits anew.
    pub fn clear(&mut self) {
        self.bits.clear();
        self.counts.clear();
    }

    fn is_set(&mut self, flow: u64, bit: u32) -> bool {
        self.bits.get(&(flow, bit)).is_some_and(|own| *own)
    }

    fn set(&mut self, flow: u64, bit: u32, is_set: bool) {
        self.forgotten += self.bits.insert((flow, bit), is_set, |own| *own);
    }

    /// Whether the rule's flowbits let it hit. If so, it changes them.
    pub fn admit(&mut self, (index, rule): (u32, &Rule), context: &Context) -> bool {
        let flow = context.standing.flow;
        if rule.target == Target::Flow && context.standing.app.is_some() {
            let own = !(2 * index + u32::from(context.standing.to_server));
            if self.is_set(flow, own) {
                return false;
            }
            self.set(flow, own, true);
        }
        let holds = rule.bits.iter().filter(|own| own.is_test()).all(|own| {
            own.bits
                .iter()
                .any(|&bit| self.is_set(flow, bit) == (own.verb == Verb::IsSet))
        });
        for own in rule.bits.iter().filter(|own| holds && !own.is_test()) {
            for &bit in &own.bits {
                let is_set =
                    own.verb == Verb::Set || own.verb == Verb::Toggle && !self.is_set(flow, bit);
                self.set(flow, bit, is_set);
            }
        }
        holds
    }

    /// Counts a hit, and says whether it is to be reported.
    pub fn passes(
        &mut self,
        rule: u32,
        threshold: Threshold,
        context: &Context,
        time: Duration,
    ) -> bool {
        let (source, destination) = (Some(context.ends.source), Some(context.ends.destination));
        let key = match threshold.track {
            Track::Source => (rule, [source, None], 0),
            Track::Destination => (rule, [destination, None], 0),
            Track::Both => (rule, [source.min(destination), source.max(destination)], 0),
            Track::Rule => (rule, [None; 2], 0),
            Track::Flow => (rule, [None; 2], context.standing.flow),
        };
        let period = Duration::from_secs(threshold.seconds.into());
        let (since, count) = self
            .counts
            .get(&key)
            .copied()
            .filter(|(since, _)| time.saturating_sub(*since) <= period)
            .unwrap_or((time, 0));
        let count = count.saturating_add(1);
        let passes = match threshold.limit {
            Limit::First => count <= threshold.count,
            Limit::Every => count >= threshold.count,
            Limit::Once => count == threshold.count,
            Limit::After => count > threshold.count,
        };
        self.forgotten += self.counts.insert(
            key,
            (
                since,
                if passes && threshold.limit == Limit::Every {
                    0
                } else {
                    count
                },
            ),
            |_| true,
        );
        passes
    }
}
