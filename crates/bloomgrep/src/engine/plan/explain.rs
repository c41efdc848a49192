//! The plan in words.

use std::fmt;

use super::choose::Plan;
use super::strategy::verifier_bytes;
use super::tier::screen_bytes;
use crate::engine::pattern::{LONG, Simd, Strategy};
use crate::engine::screen::{Sampler, TierPlan};

struct Size(u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes @ ..1024 => write!(f, "{bytes} B"),
            bytes @ ..0x10_0000 => write!(f, "{:.0} KiB", bytes as f64 / 1024.0),
            bytes => write!(f, "{:.1} MiB", bytes as f64 / 1_048_576.0),
        }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "strategy: {}, because {}", self.strategy, self.reason)?;
        writeln!(
            f,
            "patterns: {} in {}",
            self.patterns(),
            Size(self.list.bytes())
        )?;
        writeln!(f, "kernel: {}", Simd::of(self.kernel))?;
        writeln!(f, "threads: {}", self.settings.threads)?;
        let (private, shared) = (
            Size(self.caches.private as u64),
            Size(self.caches.shared as u64),
        );
        writeln!(f, "caches: {private} for each core, {shared} shared")?;
        writeln!(f, "screen: {}", Size(screen_bytes(&self.tiers)))?;
        if self.shares.swapped {
            writeln!(
                f,
                "roles: swapped, so every window of the corpus is recorded and filters the list"
            )?;
        }
        if self.strategy == Strategy::FeedForward {
            writeln!(f, "second filter: {}", Size(self.shares.second_filter))?;
            if let Some(share) = self.most_held.filter(|&share| share < 1.0) {
                let percent = share * 100.0;
                writeln!(
                    f,
                    "resident instead: if the screen passes {percent:.0}% of the sample"
                )?;
            }
        } else {
            writeln!(f, "verifier: {}", Size(verifier_bytes(&self.list)))?;
        }
        self.tiers.iter().try_for_each(|tier| tier.fmt(f))
    }
}

impl fmt::Display for TierPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (window, gram) = (self.window, self.sampler.gram_len(self.window));
        match *self.lengths().end() {
            LONG => write!(f, "tier: lengths {window} and up")?,
            last if last == window => write!(f, "tier: length {window}")?,
            last => write!(f, "tier: lengths {window} to {last}")?,
        }
        let apart = if self.set_apart {
            ", set apart as resident"
        } else {
            ""
        };
        match self.sampler {
            Sampler::Fields => writeln!(f, ", {} patterns, hashed whole{apart}", self.patterns)?,
            _ => writeln!(
                f,
                ", {} patterns, {window}-byte window{apart}",
                self.patterns
            )?,
        }
        if self.filter_bytes() == 0 && self.pass_rate == 1.0 {
            return Ok(());
        }
        let mut filter = Size(self.first_stage_bytes as u64).to_string();
        if self.outer_bytes > 0 {
            filter = format!("{filter} then {}", Size(self.outer_bytes as u64));
        }
        match self.sampler {
            Sampler::Bytes(lanes) => {
                write!(f, "  stage 1: direct tables for {lanes} of its bytes")?
            }
            Sampler::Fields => write!(f, "  stage 1: {filter}, one probe for each line")?,
            Sampler::NameStarts => write!(
                f,
                "  stage 1: {filter}, {gram}-byte grams where names start"
            )?,
            Sampler::Stride(stride) => write!(
                f,
                "  stage 1: {filter}, {gram}-byte grams at stride {stride}"
            )?,
            Sampler::Minimizer(shape) => write!(
                f,
                "  stage 1: {filter}, {gram}-byte grams at minimizers of {}",
                shape.width()
            )?,
        }
        writeln!(
            f,
            ", {:.3} probes a byte, {:.3}% should pass",
            self.sampler.density(),
            self.pass_rate * 100.0
        )?;
        match self.second_stage_bytes {
            0 => writeln!(f, "  stage 2: none, as it would remove little"),
            bytes => writeln!(f, "  stage 2: {}", Size(bytes as u64)),
        }
    }
}
