//! The figures of a simulation.

use std::fmt;

use bloomgrep_filters::equations::power_saving;

use super::Counters;
use crate::{Design, Signature};

/// Prints as `name: value` lines.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub bytes: u64,
    pub counters: Counters,
    pub candidates: u64,
    pub false_candidates: u64,
    pub matches: u64,
    /// For a capture: the frames that gave no payload.
    pub skipped_frames: Option<u64>,
    /// The RAM reads if every probe read all of its tier's RAMs.
    pub one_stage_reads: u64,
    /// The share of those that the equation expects two stages to save, on random text.
    pub predicted_saving: f64,
}

impl Report {
    /// The share of RAM reads that two stages did save.
    pub fn saving(&self) -> f64 {
        let saved = self.one_stage_reads.saturating_sub(self.counters.ram_reads);
        ratio(saved, self.one_stage_reads)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Counters {
            clocks,
            stalls,
            probes,
            ram_reads,
        } = self.counters;
        if let Some(frames) = self.skipped_frames {
            writeln!(f, "frames without payload: {frames}")?;
        }
        writeln!(f, "bytes: {}", self.bytes)?;
        writeln!(f, "clocks: {clocks}")?;
        writeln!(f, "bytes per clock: {:.3}", ratio(self.bytes, clocks))?;
        writeln!(f, "stalls: {stalls}")?;
        writeln!(f, "matches: {}", self.matches)?;
        writeln!(f, "candidates: {}", self.candidates)?;
        writeln!(f, "false candidates: {}", self.false_candidates)?;
        let false_rate = 1000.0 * ratio(self.false_candidates, self.bytes);
        writeln!(f, "false candidates per 1,000 bytes: {false_rate:.3}")?;
        writeln!(f, "probes: {probes}")?;
        writeln!(f, "RAM reads: {ram_reads}")?;
        writeln!(f, "two-stage saving: {:.1}%", 100.0 * self.saving())?;
        writeln!(
            f,
            "two-stage saving by equation: {:.1}%",
            100.0 * self.predicted_saving
        )
    }
}

fn ratio(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// What one stage would read in the bytes of a packet from `start` to `end`.
pub fn one_stage_reads(design: &Design, start: u64, end: u64) -> u64 {
    let reads = design.tiers.iter().map(|tier| {
        let (gram, stride) = (tier.gram as u64, tier.stride as u64);
        let probes = (end / stride).saturating_sub(start.max(gram - 1) / stride);
        probes * tier.hashes as u64
    });
    reads.sum()
}

/// Each tier's [`power_saving`], weighted by its share of the reads.
pub fn predicted_saving(design: &Design, signatures: &[Signature]) -> f64 {
    let (mut saved, mut reads) = (0.0, 0.0);
    for (tier, members) in design.tiers.iter().zip(design.distinct_grams(signatures)) {
        let hashes = tier.hashes as f64;
        let bits = hashes * f64::from(tier.address_bits).exp2();
        let weight = hashes / tier.stride as f64;
        saved += weight * power_saving(members.len() as f64, bits, hashes, tier.first_stage as f64);
        reads += weight;
    }
    saved / reads
}
