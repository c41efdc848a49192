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
    match size_in_bytes(text) {
        Some(bytes @ Searcher::LEAST_MEMORY..) => Ok(bytes),
        Some(_) => Err(format!(
            "at least {}M, the least that a search needs",
            Searcher::LEAST_MEMORY >> 20
        )),
        None => Err("a size such as 64M or 2G".into()),
    }
}

/// The bytes in a size such as `64M` or `1.5 GiB`, in powers of 1,024.
fn size_in_bytes(text: &str) -> Option<u64> {
    // parse-size gets only the unit: it refuses `.5G` and sizes beyond `u64`, and rounds `1.2G` up.
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f64 = text[..text.len() - rest.len()].parse().ok()?;
    let unit = rest.strip_prefix(' ').unwrap_or(rest);
    if !unit.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return None;
    }
    let binary = parse_size::Config::new().with_binary();
    Some((number * binary.parse_size(format!("1{unit}")).ok()? as f64) as u64)
}

#[cfg(test)]
mod tests {
    use super::size_in_bytes;

    #[test]
    fn every_spelling_is_in_powers_of_1024() {
        let numbers = [
            "0",
            "64",
            "064",
            "1.",
            "1.5",
            ".5",
            "1.1",
            "1.2",
            "31.9999999",
            "99999999999999999999999",
        ];
        for (power, prefix) in (0..).zip(["", "K", "M", "G", "T"]) {
            for number in numbers {
                let bytes = (number.parse::<f64>().unwrap() * 1024f64.powi(power)) as u64;
                for suffix in ["", "B", "iB"] {
                    let text = format!("{number}{prefix}{suffix}");
                    for text in [text.to_lowercase(), text.to_uppercase(), text] {
                        assert_eq!(size_in_bytes(&text), Some(bytes), "{text}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_size_is_rounded_down() {
        assert_eq!(size_in_bytes("1.2G"), Some(1_288_490_188));
        assert_eq!(size_in_bytes("99999999T"), Some(u64::MAX));
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "", "M", ".", ".M", "-1G", "+1G", "1.2.3G", "1,5G", "64X", "64MM", "64 5M", "64_500K",
            "1e9", "inf",
        ] {
            assert_eq!(size_in_bytes(text), None, "{text}");
        }
    }
}
