//! What the core reports and counts, bit for bit, without its timing.

use std::collections::HashSet;

use bloomgrep::Result;

use crate::updates::{Bit, bits_of};
use crate::{BitWrite, Design, Signature};

/// A gram that passed its tier's filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    /// The place of the gram's last byte.
    pub position: u64,
    pub tier: usize,
}

/// The core, in software.
pub struct Model<'a> {
    design: &'a Design,
    ones: HashSet<Bit>,
    /// Where the next packet begins. Each begins a beat.
    position: u64,
    pub probes: u64,
    pub ram_reads: u64,
}

impl<'a> Model<'a> {
    /// A core that was generated with `signatures`, after a reset.
    pub fn new(design: &'a Design, signatures: &[Signature]) -> Result<Self> {
        let mut ones = HashSet::new();
        for signature in signatures {
            ones.extend(bits_of(design, &signature.bytes)?);
        }
        Ok(Self {
            design,
            ones,
            position: 0,
            probes: 0,
            ram_reads: 0,
        })
    }

    pub fn write(&mut self, write: BitWrite) {
        let bit = (write.tier, write.hash, write.address);
        if write.value {
            self.ones.insert(bit);
        } else {
            self.ones.remove(&bit);
        }
    }

    /// The candidates of the next packet, in order, at the positions that the core gives them.
    pub fn scan(&mut self, packet: &[u8]) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for end in 1..=packet.len() {
            for (tier, shape) in self.design.tiers.iter().enumerate() {
                if end >= shape.gram
                    && end.is_multiple_of(shape.stride)
                    && self.probe(tier, &packet[end - shape.gram..end])
                {
                    let position = self.position + end as u64 - 1;
                    candidates.push(Candidate { position, tier });
                }
            }
        }
        self.position += packet.len().next_multiple_of(self.design.bytes_per_clock) as u64;
        candidates
    }

    fn probe(&mut self, tier: usize, gram: &[u8]) -> bool {
        let shape = &self.design.tiers[tier];
        let hits =
            |hash| (self.ones).contains(&(tier, hash, self.design.address(tier, hash, gram)));
        let passed = (0..shape.first_stage).all(hits);
        self.probes += 1;
        self.ram_reads += if passed {
            shape.hashes
        } else {
            shape.first_stage
        } as u64;
        passed && (shape.first_stage..shape.hashes).all(hits)
    }
}
