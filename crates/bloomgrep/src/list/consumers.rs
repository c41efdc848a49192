//! Building a matcher from a list, and updating an index with one.

use super::parts::PatternList;
use crate::base::{Error, Result};
use crate::engine::matcher::{Matcher, MatcherBuilder};
use crate::engine::pattern::{PatternSource, Patterns};
use crate::index::Index;

impl MatcherBuilder {
    /// Builds the matcher from a list, with the list's ids and labels.
    ///
    /// # Errors
    /// As for [`build`](Self::build), or if the list cannot be read.
    pub fn build_list(&self, list: &PatternList) -> Result<Matcher> {
        self.for_list(list)?.build_from(list)
    }

    /// With the syntax that the list settles.
    pub(crate) fn for_list(&self, list: &PatternList) -> Result<Self> {
        Ok(self
            .clone()
            .syntax(list.syntax(self.settings(None).syntax)?))
    }

    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn open_list(&self, list: &PatternList) -> Result<Matcher> {
        let settings = self.for_list(list)?.settings(self.memory);
        let saved = list.saved().map(|saved| saved.matcher(&settings));
        saved
            .transpose()?
            .flatten()
            .map_or_else(|| self.build_list(list), Ok)
    }
}

impl Index {
    /// [`add`](Self::add) for the patterns of a list, with their labels.
    pub fn add_list(&self, list: &PatternList) -> Result<usize> {
        self.add_from(&self.hold(list)?, list)
    }

    /// [`remove`](Self::remove) for the patterns of a list.
    pub fn remove_list(&self, list: &PatternList) -> Result<usize> {
        self.remove_numbered(&self.hold(list)?)
    }

    fn hold(&self, list: &PatternList) -> Result<Patterns> {
        let (own, _) = self.built_with();
        if list.syntax(own)? != own {
            let (own, theirs) = (own.plural(), list.syntax(own)?.plural());
            return Err(Error::unsupported(format!(
                "the index holds {own}, but the list holds {theirs}"
            )));
        }
        let (mut all, mut count, mut bytes) = (Patterns::default(), 0, 0);
        <dyn PatternSource>::for_each_batch(
            list,
            self.threads,
            |batch| {
                let mut patterns = Patterns::default();
                batch.entries().for_each(|entry| patterns.push_entry(entry));
                patterns
            },
            |patterns, id_base| {
                (count, bytes) = (count + patterns.len() as u64, bytes + patterns.bytes());
                if self.room_beside(count, bytes).is_ok() {
                    patterns
                        .batches()
                        .for_each(|batch| all.append(batch, id_base));
                }
            },
        )?;
        self.room_beside(count, bytes).map(|_| all)
    }
}
