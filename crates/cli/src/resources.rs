//! The options that change speed and memory, never results.

use bloomgrep::{MatcherBuilder, Searcher, SearcherBuilder, Simd, Strategy, internal};

pub const STRATEGIES: &[&str] = &["auto", "resident", "feed-forward"];
pub const KERNELS: &[&str] = &["auto", "avx512", "avx2", "neon", "portable"];

#[derive(Default)]
pub struct Resources {
    /// 0 is one for each core.
    pub threads: usize,
    pub strategy: Strategy,
    pub simd: Simd,
    pub memory: Option<u64>,
}

impl Resources {
    pub fn apply(&self, builder: SearcherBuilder) -> SearcherBuilder {
        self.memory
            .into_iter()
            .fold(builder, SearcherBuilder::memory)
            .threads(self.threads)
            .strategy(self.strategy)
            .simd(self.simd)
    }

    pub fn apply_to_matcher(&self, builder: MatcherBuilder) -> MatcherBuilder {
        (self
            .memory
            .into_iter()
            .fold(builder, MatcherBuilder::memory))
        .threads(self.thread_count())
        .simd(self.simd)
    }

    pub fn thread_count(&self) -> usize {
        internal::thread_count(self.threads)
    }
}

/// A size such as `64M` or `1.5G`, in powers of 1,024. An error says what was expected.
pub fn memory_cap(text: &str) -> Result<u64, String> {
    match internal::size_in_bytes(text) {
        Some(bytes @ Searcher::LEAST_MEMORY..) => Ok(bytes),
        Some(_) => Err(format!(
            "at least {}M, the least that a search needs",
            Searcher::LEAST_MEMORY >> 20
        )),
        None => Err("a size such as 64M or 2G".into()),
    }
}
