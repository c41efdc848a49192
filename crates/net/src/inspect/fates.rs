//! The flows whose remaining packets are all dropped, or all passed.

use hashbrown::HashMap;

use super::batch::Record;
use crate::tcp::FlowKey;

/// Ten minutes without a packet.
const TIMEOUT: u64 = 600_000_000_000;
/// An entry, and its share of the table while that grows.
const ENTRY_MEMORY: u64 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// Holds for the addresses and ports, so that no SYN or eviction lifts it.
    Dropped,
    /// Holds for the connection with this id.
    Passed(u64),
}

pub(super) struct Fates {
    /// With the time and number of the last frame.
    flows: HashMap<FlowKey, (Fate, u64, u64)>,
    capacity: usize,
    pub forgotten: u64,
}

impl Fates {
    pub fn new(memory: u64) -> Self {
        Self {
            flows: HashMap::new(),
            capacity: (memory / ENTRY_MEMORY).max(64) as usize,
            forgotten: 0,
        }
    }

    #[inline]
    pub fn get(&mut self, record: &Record, frame: u64) -> Option<Fate> {
        if self.flows.is_empty() {
            return None;
        }
        let flow = record.packet.as_ref().map(|packet| FlowKey::of(packet).0);
        let (fate, time, last_frame) = self.flows.get_mut(&flow.or(record.fragment_of)?)?;
        let applies = *fate == Fate::Dropped || *fate == Fate::Passed(record.role.flow);
        (applies && record.now - *time <= TIMEOUT).then(|| {
            (*time, *last_frame) = (record.now, frame);
            *fate
        })
    }

    pub fn set(&mut self, record: &Record, frame: u64, fate: Fate) {
        let Some(packet) = &record.packet else { return };
        if self.flows.len() >= self.capacity {
            let mut frames: Vec<_> = self.flows.values().map(|&(_, _, frame)| frame).collect();
            let (_, &mut middle, _) = frames.select_nth_unstable(self.capacity / 2);
            let oldest = self.flows.extract_if(|_, (_, _, frame)| *frame <= middle);
            self.forgotten += oldest
                .filter(|(_, (_, time, _))| record.now - time <= TIMEOUT)
                .count() as u64;
        }
        self.flows
            .insert(FlowKey::of(packet).0, (fate, record.now, frame));
        // The other fragments have gone through, so a repeat of this one must not.
        if let Some(datagram) = record.fragment_of.filter(|_| fate == Fate::Dropped) {
            self.flows.insert(datagram, (fate, record.now, frame));
        }
    }
}
