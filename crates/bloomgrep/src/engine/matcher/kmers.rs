//! Matchers for the k-mers of a reference.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

use super::core::{Core, Matcher};
use crate::base::Result;
use crate::engine::kmers::{KmerTier, Reference};
use crate::engine::pattern::Settings;

/// A matcher for every k-mer of a reference, in text of either case where U is T. A match's pattern
/// is the offset of the k-mer's first occurrence in the reference.
pub struct Kmers(Matcher);

impl Kmers {
    pub fn new(
        reference: Reference,
        k: usize,
        both_strands: bool,
        settings: &Settings,
    ) -> Result<Self> {
        KmerTier::new(reference, k, both_strands, settings).map(Self::of_tier)
    }

    /// Maps what [`save`](Self::save) wrote at `offset`, which is a multiple of 64.
    pub fn open(file: &File, offset: u64, settings: &Settings) -> Result<Self> {
        KmerTier::open(file, offset, settings.simd.kernel()?).map(Self::of_tier)
    }

    pub(crate) fn of_tier(tier: KmerTier) -> Self {
        let core = Core {
            len: tier.distinct(),
            longest: tier.k(),
            kmers: Some(tier),
            ..Core::empty(&Settings::default())
        };
        Self(Matcher {
            core: Arc::new(core),
        })
    }

    fn tier(&self) -> &KmerTier {
        self.0.core.kmers.as_ref().expect("it was made from one")
    }

    /// Writes a multiple of 64 bytes.
    pub fn save(&self, out: &mut impl Write) -> io::Result<()> {
        self.tier().save(out)
    }

    /// The memory that it takes, once all of it has been read.
    pub fn size(&self) -> u64 {
        self.tier().size()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_matcher(self) -> Matcher {
        self.0
    }
}
