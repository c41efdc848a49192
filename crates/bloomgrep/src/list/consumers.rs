//! Building a matcher from a list, and updating an index with one.

use super::parts::PatternList;
use crate::base::Result;
use crate::engine::matcher::{Matcher, MatcherBuilder};
use crate::engine::pattern::{PatternSource, Patterns};
use crate::index::Index;

impl MatcherBuilder {
    /// Builds the matcher from a list, with the list's ids and labels.
    ///
    /// # Errors
    /// As for [`build`](Self::build), or if the list cannot be read.
    pub fn build_list(&self, list: &PatternList) -> Result<Matcher> {
        self.build_from(list)
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn open_list(&self, list: &PatternList) -> Result<Matcher> {
        let settings = self.settings(self.memory);
        let saved = list.saved().map(|saved| saved.matcher(&settings));
        saved
            .transpose()?
            .flatten()
            .map_or_else(|| self.build_from(list), Ok)
    }
}

impl Index {
    /// [`add`](Self::add) for the patterns of a list, with their labels.
    pub fn add_list(&self, list: &PatternList) -> Result<usize> {
        self.add_numbered(&self.hold(list)?)
    }

    /// [`remove`](Self::remove) for the patterns of a list.
    pub fn remove_list(&self, list: &PatternList) -> Result<usize> {
        self.remove_numbered(&self.hold(list)?)
    }

    fn hold(&self, list: &PatternList) -> Result<Patterns> {
        let mut all = Patterns::default();
        list.for_each_batch(
            self.threads,
            |batch| {
                let mut patterns = Patterns::default();
                batch.entries().for_each(|entry| patterns.push_entry(entry));
                patterns
            },
            |patterns, id_base| {
                patterns
                    .batches()
                    .for_each(|batch| all.append(batch, id_base))
            },
        )?;
        Ok(all)
    }
}
