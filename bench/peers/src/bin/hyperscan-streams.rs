//! Counts the matches of a hex list in the TCP streams of a generated capture, with Hyperscan's
//! stream mode. Reading the capture and putting its segments in order are not timed.

#[path = "../hs.rs"]
mod hs;

use std::ffi::{c_int, c_uint, c_void};
use std::time::Instant;
use std::{fs, ptr};

use anyhow::{Context, Result, ensure};
use bloomgrep_peers::Job;
use hs::{OnMatch, Scanner, add_one};
use rustc_hash::FxHashMap;

const HS_MODE_STREAM: c_uint = 2;
/// Ethernet, IPv4 and TCP, as the generator writes them.
const HEADERS: usize = 54;

unsafe extern "C" {
    fn hs_open_stream(database: *const c_void, flags: c_uint, stream: *mut *mut c_void) -> c_int;
    fn hs_scan_stream(
        stream: *mut c_void,
        data: *const u8,
        length: c_uint,
        flags: c_uint,
        scratch: *mut c_void,
        on_match: OnMatch,
        context: *mut c_void,
    ) -> c_int;
}

/// A payload, and its offset in its stream.
type Segment<'a> = (u32, &'a [u8]);

/// Each payload's stream, in the capture's order, and each stream's payloads, last first.
fn payloads(capture: &[u8]) -> (Vec<usize>, Vec<Vec<Segment<'_>>>) {
    let (mut turns, mut streams, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
    let mut rest = &capture[24..];
    while let Some((header, after)) = rest.split_first_chunk::<16>() {
        let frame;
        (frame, rest) = after.split_at(u32::from_le_bytes(header.as_chunks().0[2]) as usize);
        let sequence = u32::from_be_bytes(frame[38..].as_chunks().0[0]);
        let &mut (stream, first) = known.entry(&frame[26..38]).or_insert_with(|| {
            streams.push(Vec::new());
            (streams.len() - 1, sequence)
        });
        if frame.len() > HEADERS {
            turns.push(stream);
            streams[stream].push((sequence.wrapping_sub(first), &frame[HEADERS..]));
        }
    }
    for segments in &mut streams {
        segments.sort_by_key(|&(offset, _)| !offset);
    }
    (turns, streams)
}

fn from_hex(line: &[u8]) -> Result<Vec<u8>> {
    let byte = |pair| Ok(u8::from_str_radix(str::from_utf8(pair)?, 16)?);
    line.chunks(2).map(byte).collect()
}

fn main() -> Result<()> {
    let (job, started) = (Job::from_args()?, Instant::now());
    let patterns: Vec<_> = job
        .patterns()?
        .into_iter()
        .map(from_hex)
        .collect::<Result<_>>()?;
    let patterns: Vec<_> = patterns.iter().map(Vec::as_slice).collect();
    let Scanner { database, scratch } = Scanner::compile(&patterns, HS_MODE_STREAM)?;
    eprintln!("build seconds: {:.6}", started.elapsed().as_secs_f64());

    let capture = fs::read(std::env::args_os().nth(2).context("no capture")?)?;
    let (turns, mut segments) = payloads(&capture);
    let in_order = |stream: usize| Some((stream, segments[stream].pop()?.1));
    let payloads: Vec<_> = turns.into_iter().filter_map(in_order).collect();
    let mut streams = vec![ptr::null_mut(); segments.len()];
    for stream in &mut streams {
        // SAFETY: the database was compiled for streams.
        let status = unsafe { hs_open_stream(database, 0, stream) };
        ensure!(status == 0, "hs_open_stream failed");
    }
    let (started, mut total) = (Instant::now(), 0u64);
    for (stream, bytes) in payloads {
        let (length, context) = (bytes.len() as c_uint, (&raw mut total).cast());
        // SAFETY: the stream is open, and the scratch serves one scan at a time.
        let status = unsafe {
            hs_scan_stream(
                streams[stream],
                bytes.as_ptr(),
                length,
                0,
                scratch,
                add_one,
                context,
            )
        };
        ensure!(status == 0, "hs_scan_stream failed with status {status}");
    }
    eprintln!("scan seconds: {:.6}", started.elapsed().as_secs_f64());
    println!("{total}");
    Ok(())
}
