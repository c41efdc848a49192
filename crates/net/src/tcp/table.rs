//! The table of flows, which turns TCP segments into the new bytes of streams.

use std::hash::BuildHasher;

use bloomgrep_filters::prefetch_whole;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::consumer::Consumer;
use super::counts::Counts;
use super::flow::{Flow, Role};
use super::key::FlowKey;
use super::settings::Settings;
use crate::{Packet, Tcp, Transport};

const SECOND: u64 = 1_000_000_000;
const IDLE_TIMEOUT: u64 = 3600 * SECOND;
/// For a flow that is closed, or has carried no data.
const SPENT_TIMEOUT: u64 = 120 * SECOND;
const SWEEP_INTERVAL: u64 = 60 * SECOND;
/// A flow, and its share of the table while that grows or is swept.
const FLOW_MEMORY: usize = size_of::<Flow>() + 72;

/// Where in the table a packet's flow is.
pub(crate) struct Address {
    key: FlowKey,
    side: usize,
    hash: u64,
}

pub(crate) struct Flows {
    pub settings: Settings,
    pub counts: Counts,
    table: HashTable<Box<Flow>>,
    hasher: DefaultHashBuilder,
    memory: usize,
    packets: u64,
    swept_at: u64,
}

impl Flows {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            counts: Counts::default(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            memory: 0,
            packets: 0,
            swept_at: 0,
        }
    }

    #[inline]
    pub fn address(&self, packet: &Packet<'_>) -> Address {
        let (key, side) = FlowKey::of(packet);
        Address {
            key,
            side,
            hash: self.hasher.hash_one(key),
        }
    }

    /// Starts loading the flows of packets that are about to be followed, so that the waits overlap.
    pub fn prefetch<'a>(&self, addresses: impl Iterator<Item = &'a Address> + Clone) {
        for address in addresses.clone() {
            self.table
                .find(address.hash, |_| true)
                .inspect(|flow| prefetch_whole::<Flow>(flow));
        }
        for address in addresses {
            if let Some(flow) = self
                .table
                .find(address.hash, |flow| flow.key == address.key)
            {
                flow.prefetch(address.side);
            }
        }
    }

    /// `now` is in nanoseconds, and never goes back.
    pub fn follow(
        &mut self,
        (packet, address): (&Packet<'_>, &Address),
        now: u64,
        consumer: &mut impl Consumer,
    ) -> Role {
        if now - self.swept_at > SWEEP_INTERVAL {
            self.expire(now, consumer);
        }
        if self.memory > self.settings.memory {
            self.evict(consumer);
        }
        let &Address { key, side, hash } = address;
        let Self {
            table,
            hasher,
            counts,
            settings,
            ..
        } = self;
        let entry = table.entry(
            hash,
            |flow| flow.key == key,
            |flow| hasher.hash_one(flow.key),
        );
        let new = || {
            Box::new(Flow::new(
                key,
                side ^ usize::from(!looks_like_client(packet)),
                counts,
            ))
        };
        let flow = entry.or_insert_with(new).into_mut();
        self.packets += 1;
        flow.seen_at = (now, self.packets);
        let role = match packet.transport {
            Transport::Tcp(tcp) if !settings.has_rules => {
                let mut role = Role {
                    place: flow.segment((packet, tcp, side), settings, counts, consumer),
                    ..Role::default()
                };
                role.standing.flow = flow.id;
                role
            }
            _ => flow.converse((packet, side), settings, counts, consumer),
        };
        let charge = FLOW_MEMORY + flow.heap_memory(settings.context);
        self.memory = self.memory + charge - std::mem::replace(&mut flow.charge, charge);
        role
    }

    fn expire(&mut self, now: u64, consumer: &mut impl Consumer) {
        self.swept_at = now;
        self.counts.expired_flows += self.remove(consumer, |flow| {
            let timeout = if flow.is_in_progress() {
                IDLE_TIMEOUT
            } else {
                SPENT_TIMEOUT
            };
            now - flow.seen_at.0 > timeout
        });
    }

    /// Frees a quarter of the memory. A flood of SYNs does not push out flows that carry data.
    fn evict(&mut self, consumer: &mut impl Consumer) {
        let worth = |flow: &Flow| u64::from(flow.is_in_progress()) << 63 | flow.seen_at.1;
        let mut flows: Vec<_> = self
            .table
            .iter()
            .map(|flow| (worth(flow), flow.charge))
            .collect();
        flows.sort_unstable();
        let mut left = self.memory;
        let last = flows.into_iter().find(|&(_, charge)| {
            left -= charge;
            left <= self.settings.memory / 4 * 3
        });
        let last = last.map_or(u64::MAX, |(worth, _)| worth);
        self.counts.evicted_flows += self.remove(consumer, |flow| worth(flow) <= last);
    }

    pub fn finish(&mut self, consumer: &mut impl Consumer) {
        self.remove(consumer, |_| true);
    }

    /// Returns how many of the removed flows were in progress.
    fn remove(&mut self, consumer: &mut impl Consumer, is_due: impl Fn(&Flow) -> bool) -> u64 {
        let mut in_progress: Vec<_> = Vec::new();
        for mut flow in self.table.extract_if(|flow| is_due(flow)) {
            self.memory -= flow.charge;
            if flow.is_in_progress() {
                in_progress.push(flow);
            } else {
                flow.end(&mut self.counts, consumer);
            }
        }
        // The table's order differs from run to run, and results must not.
        in_progress.sort_unstable_by_key(|flow| flow.id);
        (in_progress.iter_mut()).for_each(|flow| flow.end(&mut self.counts, consumer));
        in_progress.len() as u64
    }
}

/// Whether the sender of a flow's first packet is its client.
fn looks_like_client(packet: &Packet<'_>) -> bool {
    match packet.transport {
        Transport::Tcp(tcp) if tcp.has(Tcp::SYN) => !tcp.has(Tcp::ACK),
        Transport::Tcp(_) => packet.ends.source_port >= packet.ends.destination_port,
        _ => true,
    }
}
