//! Fills the filter and the table. Each thread has a share of the buckets, and hashes every k-mer.

use std::ops::Range;

use bloomgrep_filters::prefetch;

use super::places::{Bucket, Places, home};
use crate::base::parallel;

/// K-mers hashed before any is inserted, so that their cache misses overlap. The number is an
/// unmeasured choice: their buckets, 8 KiB in all, must stay in cache until they are used.
const BATCH: usize = 128;

type Table<'a> = Places<'a, &'a mut [Bucket]>;
/// A k-mer's place and its hash.
type Hashed = (usize, u64);

enum Job<'a, F> {
    Screen(F),
    /// With the index of its first bucket.
    Share(usize, &'a mut [Bucket]),
}

/// Returns the number of distinct k-mers.
pub(super) fn fill<F: FnOnce() + Send>(
    mut places: Table<'_>,
    runs: &[Range<u32>],
    fill_screen: Option<F>,
    threads: usize,
) -> usize {
    let (k, both_strands, reference) = (places.k, places.both_strands, places.reference);
    let (all, threads) = (places.buckets.len(), threads.max(1));
    let size = all.div_ceil(threads);
    let shares = (places.buckets.chunks_mut(size).zip((0..).step_by(size)))
        .map(|(own, first)| Job::Share(first, own));
    let work = |job: Job<'_, F>| match job {
        Job::Screen(fill_screen) => {
            fill_screen();
            (0, Vec::new())
        }
        Job::Share(first, buckets) => fill_share(
            Places {
                k,
                both_strands,
                reference,
                buckets,
            },
            first,
            all,
            runs,
        ),
    };
    let jobs = Vec::from_iter(fill_screen.map(Job::Screen).into_iter().chain(shares));
    let mut distinct = 0;
    // The filter has a thread beside those of the shares, so that none of them is left to the end.
    for (new, spilt) in parallel::map(threads + usize::from(threads > 1), jobs.into_iter(), work) {
        distinct += new;
        for kmer in spilt {
            let is_new = places.insert(home(kmer.1, all), kmer, true);
            distinct += usize::from(is_new.expect("there are more slots than k-mers"));
        }
    }
    distinct
}

/// Returns the number of new k-mers, and in order those that ran past the share's last bucket.
fn fill_share(
    mut places: Table<'_>,
    first: usize,
    all: usize,
    runs: &[Range<u32>],
) -> (usize, Vec<Hashed>) {
    let (mut own, mut distinct, mut spilt) = ([(0, 0); BATCH], 0, Vec::new());
    let index = |hash| home(hash, all).wrapping_sub(first);
    for starts in batches(runs, places.k, BATCH) {
        let mut count = 0;
        for at in starts {
            let hash = places.hash(places.reference, at);
            own[count] = (at, hash);
            count += usize::from(index(hash) < places.buckets.len());
        }
        (own[..count].iter()).for_each(|&(_, hash)| prefetch(places.buckets, index(hash)));
        for &kmer in &own[..count] {
            match places.insert(index(kmer.1), kmer, places.buckets.len() == all) {
                Some(is_new) => distinct += usize::from(is_new),
                None => spilt.push(kmer),
            }
        }
    }
    (distinct, spilt)
}

/// Where the windows of `len` bases start, at most `size` at a time.
pub(super) fn batches(
    runs: &[Range<u32>],
    len: usize,
    size: usize,
) -> impl Iterator<Item = Range<usize>> {
    runs.iter().flat_map(move |run| {
        let end = run.end as usize + 1 - len;
        let firsts = (run.start as usize..end).step_by(size);
        firsts.map(move |first| first..end.min(first + size))
    })
}
