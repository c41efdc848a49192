//! A tier's filters as plain bytes. The OR of two tiers' bytes holds the patterns of both.

use bloomgrep_filters::{BlockedFilter, WordFilter};
use bytemuck::cast_slice;

use super::tier::{FirstStage, Tier};
use crate::base::Result;
use crate::engine::store::Table;

impl Tier {
    /// Stage 1, its outer part, and stage 2. Byte tables, which do not OR, are left out.
    pub fn bits(&self) -> [&[u8]; 3] {
        let first = match &self.first {
            FirstStage::Grams(filter) => filter.words(),
            FirstStage::Bytes(_) => &[],
        };
        let outer = self.outer.as_ref().map(WordFilter::words);
        let second = self.second.as_ref().map(BlockedFilter::blocks);
        [
            cast_slice(first),
            cast_slice(outer.unwrap_or_default()),
            cast_slice(second.unwrap_or_default()),
        ]
    }

    /// Takes as many bytes from `bits` as [`Self::bits`] has. There must be enough.
    pub fn load_bits(&mut self, bits: &mut &[u8]) -> Result<()> {
        let [first, outer, second] = self.bits().map(|part| {
            let (taken, rest) = bits.split_at(part.len());
            *bits = rest;
            taken
        });
        if let Some(filter) = WordFilter::from_words(Table::copied(first)?) {
            self.first = FirstStage::Grams(filter);
        }
        self.outer = WordFilter::from_words(Table::copied(outer)?);
        self.second = BlockedFilter::from_blocks(Table::copied(second)?);
        Ok(())
    }
}
