//! Shares a memory cap among the parts of a search. The engine gets what the others leave.

#[cfg(test)]
mod tests;

use super::options::{Detail, Options};
use crate::base::memory::{MIB, cap_too_small};
use crate::base::{Error, Result};
use crate::input::{Survey, decoder_memory};

/// The smallest cap that a search can keep to.
pub(super) const LEAST: u64 = 16 * MIB;
/// A small program's code and stacks, the plan's samples and the spools.
const FIXED: u64 = 6 * MIB;

pub(super) fn check(cap: u64) -> Result<()> {
    if cap < LEAST {
        return Err(cap_too_small("a search needs", LEAST));
    }
    Ok(())
}

/// `options`, cut down to fit their cap for these inputs.
pub(super) fn fit(options: &Options, survey: &Survey) -> Options {
    options
        .memory
        .map_or_else(|| options.clone(), |cap| fit_to(cap, options, survey))
}

fn fit_to(cap: u64, options: &Options, survey: &Survey) -> Options {
    let mut options = options.clone();
    let framing = &mut options.framing;
    framing.chunk_size = (framing.chunk_size as u64).min((cap / 2048).next_power_of_two()) as usize;
    // Decoded values and their places take several times a chunk of records.
    framing.chunk_size = framing
        .chunk_size
        .div_ceil(if options.records.is_some() { 4 } else { 1 });
    framing.max_line = (framing.max_line as u64).min(cap / 32) as usize;
    framing.kept_buffer = framing.kept_buffer.min(framing.max_line / 4);
    options.held_parts = (options.held_parts as u64).min(cap / 4096) as usize;
    options.held_chunks = options.held_chunks.max(options.held_parts as u64 / 2);

    // Chunks in flight with their results, and a batch of the list with its keys.
    let each_thread = framing.chunk_size as u64 * 48 + MIB * 5 / 4;
    let threads = (options.settings.threads as u64)
        .min(cap / 7 / each_thread)
        .max(1);
    let long_lines = framing.max_line.min(256 << 20) as u64 * 2;
    let decoder = if survey.is_plain {
        0
    } else {
        decoder_memory(cap)
    };
    options.settings.threads = threads as usize;
    let rest = cap - FIXED - threads * each_thread - long_lines - decoder;
    // A report counts while the engine runs, and has the engine's share once that is done.
    let tally = match options.detail {
        Detail::Report(_) => rest / 7,
        _ => 0,
    };
    options.settings.memory = Some(rest - tally);
    options
}

/// Restates an engine's want of memory as the least cap that would meet it.
pub(super) fn restate(error: Error, options: &Options, survey: &Survey) -> Error {
    let (Some((what, needed)), Some(cap)) = (error.wanted_memory(), options.memory) else {
        return error;
    };
    let mut least = cap.max(needed).next_multiple_of(MIB);
    while fit_to(least, options, survey).settings.memory < Some(needed) {
        least += (least / 256).next_multiple_of(MIB);
    }
    cap_too_small(&format!("{what} needs"), least)
}
