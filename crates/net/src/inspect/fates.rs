//! The flows whose remaining packets are all dropped, or all passed.

use super::batch::Record;
use super::recent::Recent;
use crate::tcp::FlowKey;

/// Ten minutes without a packet.
const TIMEOUT: u64 = 600_000_000_000;
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// Holds for the addresses and ports, so that no SYN or eviction lifts it.
    Dropped,
    /// Holds for the connection with this id.
    Passed(u64),
}

pub(super) struct Fates {
    /// With the time of the last frame.
    flows: Recent<FlowKey, (Fate, u64)>,
    pub forgotten: u64,
}

impl Fates {
    pub fn new(memory: u64) -> Self {
        Self {
            flows: Recent::new(memory),
            forgotten: 0,
        }
    }

    #[inline]
    pub fn get(&mut self, record: &Record) -> Option<Fate> {
        if self.flows.is_empty() {
            return None;
        }
        let flow = record.packet.as_ref().map(|packet| FlowKey::of(packet).0);
        let (fate, time) = self.flows.get(&flow.or(record.fragment_of)?)?;
        let applies = *fate == Fate::Dropped || *fate == Fate::Passed(record.role.standing.flow);
        (applies && record.now - *time <= TIMEOUT).then(|| {
            *time = record.now;
            *fate
        })
    }

    pub fn set(&mut self, record: &Record, fate: Fate) {
        let Some(packet) = &record.packet else { return };
        // The other fragments have gone through, so a repeat of this one must not.
        for key in [FlowKey::of(packet).0]
            .into_iter()
            .chain(record.fragment_of.filter(|_| fate == Fate::Dropped))
        {
            self.forgotten += self.flows.insert(key, (fate, record.now), |(_, time)| {
                record.now - time <= TIMEOUT
            });
        }
    }
}
