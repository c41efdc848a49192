//! What the drivers share. Each runs as `DRIVER LIST CORPUS`, prints its count on standard
//! output, and prints `name: value` timings on standard error.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use memmap2::{Mmap, UncheckedAdvice};

const BLOCK_BYTES: usize = 2 << 20;
const REPORT_EVERY: Duration = Duration::from_millis(500);

/// One run of a driver. Its clock starts before the list is read.
pub struct Job {
    started: Instant,
    list: Vec<u8>,
    corpus: PathBuf,
}

impl Job {
    pub fn from_args() -> Result<Self> {
        let started = Instant::now();
        let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
        let Ok([list, corpus]) = <[PathBuf; 2]>::try_from(paths) else {
            bail!("expected two arguments: LIST CORPUS");
        };
        let list = fs::read(&list).with_context(|| list.display().to_string())?;
        Ok(Self {
            started,
            list,
            corpus,
        })
    }

    /// The list's lines, duplicates included.
    pub fn patterns(&self) -> Result<Vec<&[u8]>> {
        let list = self.list.strip_suffix(b"\n").unwrap_or(&self.list);
        let patterns: Vec<_> = list.split(|&byte| byte == b'\n').collect();
        ensure!(
            patterns.iter().all(|pattern| !pattern.is_empty()),
            "the list has an empty pattern"
        );
        Ok(patterns)
    }

    /// Ends the build phase, then adds up `count` over blocks of whole lines.
    pub fn scan(&self, mut count: impl FnMut(&[u8]) -> Result<u64>) -> Result<()> {
        let mut total = 0;
        self.for_each_block(|block| count(block).map(|own| total += own))?;
        println!("{total}");
        Ok(())
    }

    /// Ends the build phase, then visits blocks of whole lines.
    pub fn for_each_block(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        eprintln!("build seconds: {:.6}", self.started.elapsed().as_secs_f64());
        let started = Instant::now();
        let report = |bytes: usize| {
            eprintln!(
                "scan seconds: {:.6}\nscanned bytes: {bytes}",
                started.elapsed().as_secs_f64()
            );
        };
        let file = File::open(&self.corpus).with_context(|| self.corpus.display().to_string())?;
        // SAFETY: nothing writes to a workload while it is being measured.
        let text = unsafe { Mmap::map(&file) }?;

        let (mut start, mut reported) = (0, started);
        while start < text.len() {
            let end = end_of_line(&text, start + BLOCK_BYTES);
            visit(&text[start..end])?;
            // Releasing scanned pages keeps the corpus out of the peer's peak memory.
            // SAFETY: the mapping is read-only, so a released page reads back unchanged.
            unsafe { text.unchecked_advise_range(UncheckedAdvice::DontNeed, start, end - start) }?;
            start = end;
            // A run that gets stopped still leaves its scan speed behind.
            if reported.elapsed() >= REPORT_EVERY {
                report(end);
                reported = Instant::now();
            }
        }
        report(text.len());
        Ok(())
    }
}

fn end_of_line(text: &[u8], from: usize) -> usize {
    text.get(from..)
        .and_then(|rest| memchr::memchr(b'\n', rest))
        .map_or(text.len(), |offset| from + offset + 1)
}
