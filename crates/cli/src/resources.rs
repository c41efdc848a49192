//! The options that change speed and memory, never results.

use bloomgrep::{SearcherBuilder, Simd, Strategy};

pub const STRATEGIES: &[&str] = &["auto", "resident", "feed-forward"];
pub const KERNELS: &[&str] = &["auto", "avx512", "avx2", "portable"];

#[derive(Default)]
pub struct Resources {
    /// 0 is one for each core.
    pub threads: usize,
    pub strategy: Strategy,
    pub simd: Simd,
}

impl Resources {
    pub fn apply(&self, builder: SearcherBuilder) -> SearcherBuilder {
        builder
            .threads(self.threads)
            .strategy(self.strategy)
            .simd(self.simd)
    }
}
