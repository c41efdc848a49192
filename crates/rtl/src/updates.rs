//! Counting filters, which turn a change of signatures into writes for the core's port.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use bloomgrep::Result;
use bloomgrep::internal::limit;

use crate::{Design, Signature, generate};

/// One transfer on the write port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitWrite {
    pub tier: usize,
    pub hash: usize,
    pub address: u32,
    pub value: bool,
}

/// A tier, one of its hashes, and an address in that hash's RAM.
pub(crate) type Bit = (usize, usize, u32);

/// The signatures in a core, and how many of their grams need each bit.
pub struct CountingFilters<'a> {
    design: &'a Design,
    counts: HashMap<Bit, u64>,
    /// The id and label of each signature.
    names: HashMap<Vec<u8>, (u32, Vec<u8>)>,
    highest_id: u32,
}

impl<'a> CountingFilters<'a> {
    /// The state of a core that was generated with `signatures`.
    pub fn new(design: &'a Design, signatures: &[Signature]) -> Result<Self> {
        let mut filters = Self {
            design,
            counts: HashMap::new(),
            names: HashMap::new(),
            highest_id: 0,
        };
        for signature in signatures {
            filters.insert(signature.id, &signature.bytes, &signature.label)?;
        }
        Ok(filters)
    }

    /// The state of the core in `dir`. The ids of signatures that it once had are not used again.
    pub fn load(design: &'a Design, signatures: &[Signature], dir: &Path) -> Result<Self> {
        let mut filters = Self::new(design, signatures)?;
        filters.highest_id = filters.highest_id.max(generate::load_highest_id(dir)?);
        Ok(filters)
    }

    /// Writes the signatures and memory images anew. The Verilog is not touched.
    pub fn save(&self, dir: &Path) -> Result<()> {
        generate::update(self.design, &self.signatures(), self.highest_id, dir)
    }

    /// Adds a signature under the next id. One that is there already changes nothing.
    pub fn add(&mut self, signature: &[u8], label: &[u8]) -> Result<Vec<BitWrite>> {
        let id = self.highest_id.checked_add(1);
        self.insert(
            id.ok_or_else(|| limit("the ids are used up"))?,
            signature,
            label,
        )
    }

    /// Clears the bits that no other signature needs. One that is not there changes nothing.
    pub fn remove(&mut self, signature: &[u8]) -> Result<Vec<BitWrite>> {
        let mut writes = Vec::new();
        if self.names.remove(signature).is_none() {
            return Ok(writes);
        }
        for bit in bits_of(self.design, signature)? {
            if let Entry::Occupied(mut count) = self.counts.entry(bit) {
                *count.get_mut() -= 1;
                if *count.get() == 0 {
                    count.remove();
                    writes.push(BitWrite::new(bit, false));
                }
            }
        }
        Ok(writes)
    }

    /// In order of id.
    pub fn signatures(&self) -> Vec<Signature> {
        let mut signatures: Vec<_> = (self.names.iter())
            .map(|(bytes, (id, label))| Signature {
                id: *id,
                bytes: bytes.clone(),
                label: label.clone(),
            })
            .collect();
        signatures.sort_by_key(|signature| signature.id);
        signatures
    }

    fn insert(&mut self, id: u32, signature: &[u8], label: &[u8]) -> Result<Vec<BitWrite>> {
        let mut writes = Vec::new();
        if self.names.contains_key(signature) {
            return Ok(writes);
        }
        for bit in bits_of(self.design, signature)? {
            let count = self.counts.entry(bit).or_default();
            *count += 1;
            if *count == 1 {
                writes.push(BitWrite::new(bit, true));
            }
        }
        self.names.insert(signature.to_vec(), (id, label.to_vec()));
        self.highest_id = self.highest_id.max(id);
        Ok(writes)
    }
}

impl BitWrite {
    fn new((tier, hash, address): Bit, value: bool) -> Self {
        Self {
            tier,
            hash,
            address,
            value,
        }
    }
}

/// The tier that holds `signature`, or a refusal.
pub(crate) fn tier_for(design: &Design, signature: &[u8]) -> Result<usize> {
    design.tier_of(signature.len()).ok_or_else(|| {
        let shortest = design.tiers.first().map_or(0, |tier| tier.shortest);
        limit(format!(
            "\"{}\" is shorter than the {shortest} bytes that this core can find; \
             generate a new core from a list that has it",
            signature.escape_ascii()
        ))
    })
}

/// The bits that `signature` sets.
pub(crate) fn bits_of(design: &Design, signature: &[u8]) -> Result<Vec<Bit>> {
    let tier = tier_for(design, signature)?;
    let mut bits = Vec::new();
    for gram in design.grams(tier, signature) {
        let hashes = 0..design.tiers[tier].hashes;
        bits.extend(hashes.map(|hash| (tier, hash, design.address(tier, hash, gram))));
    }
    Ok(bits)
}
