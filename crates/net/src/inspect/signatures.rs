//! What is looked for, and how it is replaced while traffic flows.

use std::sync::{Arc, Mutex, PoisonError};

use bloomgrep::{Matcher, internal};

use crate::app::{Buffer, BufferSet};
use crate::rules::{RuleSet, STREAM_WINDOW};

pub struct Signatures(pub(super) Kind);

pub(super) enum Kind {
    List {
        matcher: Matcher,
        dns: Option<Matcher>,
    },
    Rules(Box<RuleSet>),
    Indicators(Matcher),
}

impl Signatures {
    /// `dns` is the same list, ignoring case, if domains are to match in DNS messages.
    pub fn list(matcher: Matcher, dns: Option<Matcher>) -> Self {
        Self(Kind::List { matcher, dns })
    }

    pub fn rules(rules: RuleSet) -> Self {
        Self(Kind::Rules(Box::new(rules)))
    }

    /// Addresses match the ends of flows, and names match what DNS, TLS and HTTP ask for.
    pub fn indicators(matcher: Matcher) -> Self {
        Self(Kind::Indicators(matcher))
    }

    /// The bytes on either side of a segment that a match may reach into.
    pub(super) fn context(&self) -> usize {
        match &self.0 {
            Kind::List { matcher, .. } => internal::longest_match(matcher).saturating_sub(1),
            Kind::Rules(_) => STREAM_WINDOW,
            Kind::Indicators(_) => 0,
        }
    }

    /// `None` if no messages are read.
    pub(super) fn wanted_buffers(&self) -> Option<[BufferSet; 2]> {
        match &self.0 {
            Kind::List { .. } => None,
            Kind::Rules(rules) => Some(rules.ways.each_ref().map(|way| way.wanted)),
            Kind::Indicators(_) => {
                Some([BufferSet::from_iter([Buffer::Query, Buffer::ServerName, Buffer::Url]); 2])
            }
        }
    }

    pub(super) fn reads_payloads(&self) -> bool {
        !matches!(self.0, Kind::Indicators(_))
    }

    pub(super) fn reads_dns(&self) -> bool {
        matches!(self.0, Kind::List { dns: Some(_), .. })
    }
}

/// The signatures in force. Each batch of frames is inspected with one set.
pub struct Current(Mutex<Arc<Signatures>>);

impl Current {
    pub fn new(signatures: Signatures) -> Self {
        Self(Mutex::new(Arc::new(signatures)))
    }

    pub fn replace(&self, signatures: Signatures) {
        let mut current = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let old = std::mem::replace(&mut *current, Arc::new(signatures));
        // Freeing a large list must not hold up the packets.
        drop(current);
        drop(old);
    }

    pub(super) fn get(&self) -> Arc<Signatures> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}
