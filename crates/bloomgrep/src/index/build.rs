//! Writes a new index from a list, in parts if there is a memory cap.

use std::path::Path;

use super::handle::save_list;
use crate::any_syntax::check_patterns;
use crate::base::Result;
use crate::engine::matcher::MatcherBuilder;
use crate::engine::pattern::PatternSource;

impl MatcherBuilder {
    #[cfg_attr(
        not(any(test, feature = "internal")),
        expect(dead_code, reason = "only bloomkit has a use for it")
    )]
    pub(crate) fn build_index(&self, list: &dyn PatternSource, path: &Path) -> Result<()> {
        self.within_cap(|corpus, settings| {
            check_patterns(list, settings)?;
            save_list(list, corpus, settings, path)
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::Matcher;
    use crate::base::memory::Overhead;
    use crate::engine::pattern::Patterns;
    use crate::index::Index;

    /// Small tables, so that runs of slots cross the ends of parts and of the table.
    #[test]
    fn an_index_built_in_parts_gives_what_its_list_gives() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let count = if seed == 0 { 30_000 } else { rng.usize(..300) };
            let mut word = |_| {
                (0..rng.usize(..12))
                    .map(|_| rng.char('a'..='d'))
                    .collect::<String>()
            };
            let words: Vec<_> = (0..count).map(&mut word).collect();
            let cap = Overhead { threads: 1 }.bytes() + 4 * count as u64 + 40;
            let list = Patterns::numbered(&words).unwrap();
            (Matcher::builder().memory(cap).build_index(&list, &path)).unwrap();

            let (index, text) = (Index::open(&path).unwrap(), words.join(" "));
            index.verify().unwrap();
            let (saved, listed) = (index.matcher(), Matcher::new(&words).unwrap());
            assert_eq!(saved.len(), count);
            assert!(
                saved.find_iter(&text).eq(listed.find_iter(&text)),
                "seed {seed}"
            );
        }
    }
}
