//! What each step gains on this CPU, from the paper's plain algorithm to the engine.
//!
//! One thread finds the lines, among 500,000, that hold one of 3 million patterns. The
//! paper's steps have list and corpus in memory, and the engine reads them from cached files. A
//! time covers building, scanning and the exact check, and is the best of two rounds; `gain` is
//! the time of the row before over that of this one. The paper's gains are in scanning alone.
//!
//! The paper's steps add up, and insert and look up one key at a time. Their exact check is a hash
//! set where the paper ran grep, whose far costlier set-up is what feed-forward saved there. A
//! non-temporal read is PREFETCHNTA just before the load. The last two rows are the whole engine,
//! which besides sampling has its own hashes, batched look-ups and a choice of strategy.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use bloomgrep::{Error, Flow, Input, Line, PatternList, Searcher, Simd, Sink, Summary};
use bloomgrep_filters::hash::CyclicPolynomial;
use bloomgrep_filters::{FeedForwardBloom, Filter};

use super::paged::PagedFilter;
use super::workload::{LINE, WINDOW, Workload};
use super::{FIRST_SEED, MAIN_HASHES, SECOND_SEED, classic, partitioned, scan};
use crate::rows::{Rows, cell};

/// Half the paper's corpus, to keep the run short.
const LINES: usize = 500_000;
const ROUNDS: usize = 2;

/// Gives the numbers of the matching lines. The path is a folder with the workload as files.
type Search = fn(&Workload, &Path) -> Result<Vec<usize>>;

/// A name, the published gain and the search.
const STEPS: [(&str, Option<f64>, Search); 7] = [
    ("plain algorithm", None, |job, _| plain(classic()?, job)),
    ("partitioning", Some(2.2), |job, _| {
        plain(partitioned(MAIN_HASHES, FIRST_SEED)?, job)
    }),
    ("feed-forward", None, |job, _| feed_forward(job)),
    ("huge pages", Some(1.15), |job, _| {
        on_huge_pages::<false>(job)
    }),
    ("non-temporal reads", None, |job, _| {
        on_huge_pages::<true>(job)
    }),
    ("sampling", None, |_, folder| engine(Simd::Portable, folder)),
    ("vector kernels", None, |_, folder| {
        engine(Simd::Auto, folder)
    }),
];

pub fn run() -> Result<Rows> {
    let job = Workload::new(LINES);
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("list"), &job.list)?;
    fs::write(folder.path().join("corpus"), &job.corpus)?;
    let mut best = [f64::INFINITY; STEPS.len()];
    for _ in 0..ROUNDS {
        for ((name, _, search), best) in STEPS.iter().zip(&mut best) {
            let start = Instant::now();
            let lines = search(&job, folder.path())?;
            *best = best.min(start.elapsed().as_secs_f64());
            ensure!(lines == job.planted, "{name} found the wrong lines");
        }
    }
    let mut before = None;
    let rows = STEPS.iter().zip(best).map(|(step, seconds)| {
        let gain = before.replace(seconds).map(|before| before / seconds);
        let gain = gain.map_or_else(String::new, |gain| format!("{gain:.2}"));
        format!("{}\t{}\t{seconds:.3}\t{gain}", step.0, cell(step.1))
    });
    Ok(rows.collect())
}

fn plain(mut filter: impl Filter<Family = CyclicPolynomial>, job: &Workload) -> Result<Vec<usize>> {
    job.patterns().for_each(|pattern| filter.insert(pattern));
    Ok(job.check_exactly(job.patterns(), scan(&filter, job)))
}

fn feed_forward(job: &Workload) -> Result<Vec<usize>> {
    let mut filter = FeedForwardBloom::new(
        partitioned(MAIN_HASHES, FIRST_SEED)?,
        partitioned(MAIN_HASHES, SECOND_SEED)?,
    )?;
    job.patterns().for_each(|pattern| filter.insert(pattern));
    let family = filter.family().clone();
    let lines = job.lines_where(|line| {
        let windows = family.windows(line, WINDOW);
        windows.filter(|window| filter.scan(window)).count() > 0
    });
    let survivors = job.patterns().filter(|pattern| filter.survives(pattern));
    Ok(job.check_exactly(survivors, lines))
}

fn on_huge_pages<const NON_TEMPORAL: bool>(job: &Workload) -> Result<Vec<usize>> {
    let mut first = PagedFilter::<NON_TEMPORAL>::new(FIRST_SEED)?;
    let mut second = PagedFilter::<NON_TEMPORAL>::new(SECOND_SEED)?;
    job.patterns().for_each(|pattern| first.insert(pattern));
    let family = CyclicPolynomial::new(FIRST_SEED);
    let lines = job.lines_where(|line| {
        let windows = family.windows(line, WINDOW);
        let hits = windows.filter(|window| first.contains(window));
        hits.inspect(|hit| second.insert(hit)).count() > 0
    });
    let survivors = job.patterns().filter(|pattern| second.contains(pattern));
    Ok(job.check_exactly(survivors, lines))
}

fn engine(simd: Simd, folder: &Path) -> Result<Vec<usize>> {
    let mut list = PatternList::new();
    list.add_lines(Input::path(folder.join("list")))?;
    let searcher = Searcher::builder().simd(simd).threads(1).build(list);
    let mut lines = Lines(Vec::new());
    searcher.search([Input::path(folder.join("corpus"))], &mut lines)?;
    Ok(lines.0)
}

struct Lines(Vec<usize>);

impl Sink for Lines {
    fn line(&mut self, line: &Line<'_>) -> Flow {
        self.0.push(line.offset() as usize / (LINE + 1));
        Flow::Continue
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        let error = summary.error();
        error.map_or(Flow::Continue, |error| self.open_failed(error))
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        eprintln!("papers: {error}");
        Flow::Stop
    }
}
