//! The options that change speed and memory, never results.

use std::thread;

use bloomgrep::{MatcherBuilder, Searcher, SearcherBuilder, Simd, Strategy};

pub const STRATEGIES: &[&str] = &["auto", "resident", "feed-forward"];
pub const KERNELS: &[&str] = &["auto", "avx512", "avx2", "portable"];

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
        match self.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
    }
}

/// A size such as `64M` or `1.5G`, in powers of 1,024. An error says what was expected.
pub fn memory_cap(text: &str) -> Result<u64, String> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = text[..text.len() - unit.len()].parse::<f64>().ok();
    let unit = unit.to_ascii_uppercase();
    let unit = unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&known| known == unit);
    match number
        .zip(power)
        .map(|(number, power)| (number * 1024f64.powi(power as i32)) as u64)
    {
        Some(bytes @ Searcher::LEAST_MEMORY..) => Ok(bytes),
        Some(_) => Err(format!(
            "at least {}M, the least that a search needs",
            Searcher::LEAST_MEMORY >> 20
        )),
        None => Err("a size such as 64M or 2G".into()),
    }
}
