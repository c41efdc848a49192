//! The shape of one core: what the Verilog and the host must agree on.

use bloomgrep_filters::hash::{H3, HashFamily};

/// A block RAM holds 2^14 bits when it is one bit wide.
pub(crate) const BLOCK_ADDRESS_BITS: u32 = 14;
/// The width of the write port's address.
pub(crate) const MAX_ADDRESS_BITS: u32 = 24;
pub(crate) const MAX_BYTES_PER_CLOCK: usize = 32;
const MAX_TIERS: usize = 16;
const MAX_HASHES: usize = 32;
const MAX_GRAM: usize = 64;

/// A string to look for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The number under which it is reported.
    pub id: u32,
    /// The string.
    pub bytes: Vec<u8>,
    /// What the host reports beside the id. It may be empty.
    pub label: Vec<u8>,
}

impl Signature {
    /// One with no label.
    pub fn new(id: u32, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            id,
            bytes: bytes.into(),
            label: Vec::new(),
        }
    }
}

/// The filter for the signatures from one length up to the next tier's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tier {
    /// The length of the shortest signature it takes.
    pub shortest: usize,
    /// The bytes hashed in one probe.
    pub gram: usize,
    /// The bytes from one probe to the next.
    pub stride: usize,
    /// The number of hashes, each with a RAM of its own.
    pub hashes: usize,
    /// The hashes that are always read. The rest are read only if these all hit.
    pub first_stage: usize,
    /// Each RAM holds 2 to this power bits.
    pub address_bits: u32,
}

impl Tier {
    /// Two lanes share each dual-port copy of a RAM.
    pub(crate) fn block_rams(&self, bytes_per_clock: usize) -> usize {
        let copies = (bytes_per_clock / self.stride).div_ceil(2);
        (copies * self.hashes) << self.address_bits.saturating_sub(BLOCK_ADDRESS_BITS)
    }

    /// The expected share of ones in a RAM that holds `grams` different grams.
    pub(crate) fn fill(&self, grams: usize) -> f64 {
        -(-(grams as f64) / f64::from(1u32 << self.address_bits)).exp_m1()
    }

    pub(crate) fn false_candidates_per_byte(&self, grams: usize) -> f64 {
        self.fill(grams).powi(self.hashes as i32) / self.stride as f64
    }
}

/// Everything about a core but the content of its RAMs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Design {
    /// The width of the input stream: a power of two, up to 32.
    pub bytes_per_clock: usize,
    /// Chooses the hash functions.
    pub seed: u64,
    /// The tiers, shortest first.
    pub tiers: Vec<Tier>,
}

impl Design {
    /// The tier of a signature of `len` bytes, unless it is too short for them all.
    pub fn tier_of(&self, len: usize) -> Option<usize> {
        self.tiers.iter().rposition(|tier| tier.shortest <= len)
    }

    /// The bit that `gram` has in the RAM of one of a tier's hashes.
    pub fn address(&self, tier: usize, hash: usize, gram: &[u8]) -> u32 {
        self.h3(hash, gram) & ((1 << self.tiers[tier].address_bits) - 1)
    }

    /// Tiers share their hash functions, so that synthesis can share the gates.
    pub(crate) fn h3(&self, hash: usize, gram: &[u8]) -> u32 {
        H3::new(self.seed).hashes(gram)(hash as u32) as u32
    }

    /// The grams that `signature` puts in its tier, as slices of it: one for each alignment.
    pub fn grams<'a>(
        &self,
        tier: usize,
        signature: &'a [u8],
    ) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let Tier { gram, stride, .. } = self.tiers[tier];
        signature.windows(gram).take(stride)
    }

    /// The 16-kilobit block RAMs that the filters take.
    pub fn block_rams(&self) -> usize {
        let each = |tier: &Tier| tier.block_rams(self.bytes_per_clock);
        self.tiers.iter().map(each).sum()
    }

    /// The expected rate at which grams of no signature pass the filters.
    pub fn false_candidates_per_byte(&self, signatures: &[Signature]) -> f64 {
        (self.tiers.iter().zip(self.distinct_grams(signatures)))
            .map(|(tier, grams)| tier.false_candidates_per_byte(grams.len()))
            .sum()
    }

    /// The different grams in each tier.
    pub(crate) fn distinct_grams<'a>(&self, signatures: &'a [Signature]) -> Vec<Vec<&'a [u8]>> {
        let mut tiers = vec![Vec::new(); self.tiers.len()];
        for signature in signatures {
            if let Some(tier) = self.tier_of(signature.bytes.len()) {
                tiers[tier].extend(self.grams(tier, &signature.bytes));
            }
        }
        for grams in &mut tiers {
            grams.sort_unstable();
            grams.dedup();
        }
        tiers
    }

    /// Says why the core could not be built like this, or would miss one of `signatures`.
    pub(crate) fn check(&self, signatures: &[Signature]) -> Result<(), String> {
        check_width(self.bytes_per_clock)?;
        if !(1..=MAX_TIERS).contains(&self.tiers.len()) {
            return Err(format!("a core has 1 to {MAX_TIERS} tiers"));
        }
        if !self.tiers.is_sorted_by(|a, b| a.shortest < b.shortest) {
            return Err("the tiers are not in order of length".into());
        }
        for (index, tier) in self.tiers.iter().enumerate() {
            let sound = (1..=MAX_GRAM).contains(&tier.gram)
                && self.bytes_per_clock.is_multiple_of(tier.stride)
                && tier.gram + tier.stride - 1 <= tier.shortest
                && (1..=MAX_HASHES).contains(&tier.hashes)
                && (1..=tier.hashes).contains(&tier.first_stage)
                && (1..=MAX_ADDRESS_BITS).contains(&tier.address_bits);
            if !sound {
                return Err(format!("tier {index} has numbers that cannot be built"));
            }
        }
        match (signatures.iter()).find(|signature| self.tier_of(signature.bytes.len()).is_none()) {
            Some(short) => Err(format!("signature {} is too short for any tier", short.id)),
            None => Ok(()),
        }
    }
}

pub(crate) fn check_width(bytes_per_clock: usize) -> Result<(), String> {
    if bytes_per_clock.is_power_of_two() && bytes_per_clock <= MAX_BYTES_PER_CLOCK {
        return Ok(());
    }
    Err(format!(
        "a core takes 1, 2, 4, 8, 16 or 32 bytes a clock, not {bytes_per_clock}"
    ))
}
