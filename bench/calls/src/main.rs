//! `call-race LIST CORPUS` cuts the start of the corpus into pieces, and calls each library once
//! for each piece. It prints a row for each job and library: their names, the count, and the
//! nanoseconds of a call. Building is left out.

use std::error::Error;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::Read;
use std::time::Instant;

use aho_corasick::AhoCorasick;
use bloomgrep::Matcher;
use daachorse::DoubleArrayAhoCorasick;

const TEXT_BYTES: usize = 8_000_000;
const ROUNDS: usize = 5;

type Pass<'a> = Box<dyn Fn() -> usize + 'a>;

fn pass<'a>(text: &'a [u8], size: usize, call: impl Fn(&[u8]) -> usize + 'a) -> Pass<'a> {
    Box::new(move || text.chunks(size).map(|piece| call(black_box(piece))).sum())
}

/// The libraries take turns, so that a busy spell slows them alike.
fn race(job: &str, calls: usize, passes: [Pass<'_>; 3]) {
    let mut results = [(0, f64::INFINITY); 3];
    for _ in 0..ROUNDS {
        for (pass, (count, best)) in passes.iter().zip(&mut results) {
            let started = Instant::now();
            *count = pass();
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }
    let names = ["bloomgrep", "aho-corasick", "daachorse"];
    for (name, (count, seconds)) in names.into_iter().zip(results) {
        println!(
            "{job}\t{name}\t{count}\t{:.2}",
            seconds * 1e9 / calls as f64
        );
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [list, corpus] = &arguments[..] else {
        return Err("expected two arguments: LIST CORPUS".into());
    };
    let (list, mut text) = (fs::read(list)?, Vec::new());
    (File::open(corpus)?.take(TEXT_BYTES as u64)).read_to_end(&mut text)?;
    let lines = list.split(|&byte| byte == b'\n');
    let patterns: Vec<_> = lines.filter(|line| !line.is_empty()).collect();

    let ours = Matcher::new(&patterns)?;
    let aho = AhoCorasick::new(&patterns)?;
    let daach = DoubleArrayAhoCorasick::<u32>::new(&patterns).map_err(|error| error.to_string())?;

    for size in [24, 100, 1500] {
        let passes = [
            pass(&text, size, |piece| ours.is_match(piece).into()),
            pass(&text, size, |piece| aho.is_match(piece).into()),
            pass(&text, size, |piece| {
                daach.find_iter(piece).next().is_some().into()
            }),
        ];
        race(
            &format!("is_match, {size}"),
            text.len().div_ceil(size),
            passes,
        );
    }
    for (name, size) in [("100", 100), ("whole", TEXT_BYTES)] {
        let passes = [
            pass(&text, size, |piece| {
                ours.find_overlapping_iter(piece).count()
            }),
            pass(&text, size, |piece| {
                aho.find_overlapping_iter(piece).count()
            }),
            pass(&text, size, |piece| {
                daach.find_overlapping_iter(piece).count()
            }),
        ];
        race(
            &format!("overlapping, {name}"),
            text.len().div_ceil(size),
            passes,
        );
    }
    Ok(())
}
