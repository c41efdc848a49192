//! Times the two things that no search of ours can leave out: reading the list and the corpus
//! once, and fetching a word from a filter that fits the core's own cache.

use std::fs::File;
use std::hint::black_box;
use std::io::Read;
use std::time::Instant;

use anyhow::{Context, Result};

const READ_BYTES: usize = 128 << 10;
const FILTER_WORDS: usize = 1 << 16;
const PLACES: usize = 1 << 14;
const ROUNDS: usize = 1 << 12;

fn main() -> Result<()> {
    let (started, mut buffer) = (Instant::now(), vec![0; READ_BYTES]);
    for path in std::env::args().skip(1) {
        let mut file = File::open(&path).with_context(|| path.clone())?;
        while file.read(&mut buffer)? > 0 {}
    }
    eprintln!("read seconds: {:.6}", started.elapsed().as_secs_f64());

    let filter: &[u32; FILTER_WORDS] = &std::array::from_fn(|index| index as u32);
    let scatter = |index: usize| (index.wrapping_mul(0x9e37_79b9).wrapping_pow(2) >> 24) as u16;
    let places: Vec<_> = (0..PLACES).map(scatter).collect();
    let started = Instant::now();
    for _ in 0..ROUNDS {
        let (filter, places) = black_box((filter, &places));
        let words = places.iter().map(|&place| filter[usize::from(place)]);
        black_box(words.fold(0, |all, word| all ^ word));
    }
    let each = started.elapsed().as_secs_f64() / (ROUNDS * PLACES) as f64;
    eprintln!("probe nanoseconds: {:.4}", each * 1e9);
    Ok(())
}
