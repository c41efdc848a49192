//! The keywords that depend on earlier hits: `flowbits`, `threshold` and `detection_filter`.

use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verb {
    Set,
    Unset,
    Toggle,
    IsSet,
    IsNotSet,
}

/// One `flowbits`. A test holds if it does for any of its bits.
pub(crate) struct BitUse {
    pub verb: Verb,
    pub bits: Vec<u32>,
}

/// Gives each flowbit a number.
#[derive(Default)]
pub(super) struct BitNames(HashMap<String, u32>);

impl BitUse {
    pub(super) fn parse(value: &str, names: &mut BitNames) -> Option<Self> {
        let (verb, bits) = value.split_once(',')?;
        let verb = match verb.trim() {
            "set" => Verb::Set,
            "unset" => Verb::Unset,
            "toggle" => Verb::Toggle,
            "isset" => Verb::IsSet,
            "isnotset" => Verb::IsNotSet,
            _ => return None,
        };
        let number = |name: &str| {
            let next = names.0.len() as u32;
            *names.0.entry(name.trim().into()).or_insert(next)
        };
        (!bits.contains([',', '&'])).then(|| Self {
            verb,
            bits: bits.split('|').map(number).collect(),
        })
    }

    pub fn is_test(&self) -> bool {
        matches!(self.verb, Verb::IsSet | Verb::IsNotSet)
    }

    pub(super) fn can_set(&self) -> bool {
        matches!(self.verb, Verb::Set | Verb::Toggle)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Limit {
    /// The first hits of a period.
    First,
    /// Each one that completes the count.
    Every,
    /// Only the first that does.
    Once,
    /// All after the count, as for `detection_filter`.
    After,
}

#[derive(Clone, Copy)]
pub(crate) enum Track {
    Source,
    Destination,
    Both,
    Rule,
    Flow,
}

#[derive(Clone, Copy)]
pub(crate) struct Threshold {
    pub limit: Limit,
    pub track: Track,
    pub count: u32,
    pub seconds: u32,
}

impl Threshold {
    pub(super) fn parse(value: &str, is_filter: bool) -> Option<Self> {
        let pairs: Vec<_> = value
            .split(',')
            .map(|pair| pair.trim().split_once(char::is_whitespace))
            .collect::<Option<_>>()?;
        let get = |name: &str| {
            pairs
                .iter()
                .find(|(own, _)| *own == name)
                .map(|(_, value)| value.trim())
        };
        let limit = match get("type") {
            None if is_filter => Limit::After,
            Some("limit") => Limit::First,
            Some("threshold") => Limit::Every,
            Some("both") => Limit::Once,
            _ => return None,
        };
        let track = match get("track")? {
            "by_src" => Track::Source,
            "by_dst" => Track::Destination,
            "by_both" => Track::Both,
            "by_rule" => Track::Rule,
            "by_flow" => Track::Flow,
            _ => return None,
        };
        Some(Self {
            limit,
            track,
            count: get("count")?.parse().ok()?,
            seconds: get("seconds")?.parse().ok()?,
        })
    }
}
