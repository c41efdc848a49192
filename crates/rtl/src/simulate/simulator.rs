//! The running Verilog, behind the commands that `sim/bench.cpp` describes.

use std::io::{self, BufReader, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use bloomgrep::internal::io_error;
use bloomgrep::{Error, Result};

use super::build;
use crate::tools::failure;
use crate::{BitWrite, Candidate, Design};

const SEND: u64 = 0;
const WRITE: u64 = 1;
const DRAIN: u64 = 2;

/// How often the two neighbours of the core are not ready, in percent of clocks, below 100.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pauses {
    pub input: u8,
    pub output: u8,
    pub seed: u64,
}

/// Totals since the reset.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counters {
    pub clocks: u64,
    /// Clocks in which a beat was offered and not taken.
    pub stalls: u64,
    pub probes: u64,
    pub ram_reads: u64,
}

/// A core under Verilator. Beats and writes are queued, and run back to back by [`Self::drain`].
pub struct Simulator {
    child: Child,
    /// A socket, since writing to a dead child's pipe would end this process without a word.
    link: BufReader<UnixStream>,
    queued: Vec<u8>,
    bytes_per_clock: usize,
    tiers: usize,
    position: u64,
    drained: u64,
    counters: Counters,
}

impl Simulator {
    /// Starts the core in `dir`, compiling it unless the folder `cache` has it.
    pub fn start(dir: &Path, design: &Design, cache: &Path, pauses: Pauses) -> Result<Self> {
        let program = build::program(dir, design.bytes_per_clock, cache)?;
        let spawn = || {
            let (link, far_end) = UnixStream::pair()?;
            let child = (Command::new(&program).current_dir(dir))
                .args(
                    [pauses.seed, pauses.input.into(), pauses.output.into()].map(|n| n.to_string()),
                )
                .stdin(OwnedFd::from(far_end.try_clone()?))
                .stdout(OwnedFd::from(far_end))
                .stderr(Stdio::piped())
                .spawn()?;
            Ok((child, link))
        };
        let (child, link) = spawn().map_err(|cause| io_error(Some(&program), cause))?;
        Ok(Self {
            child,
            link: BufReader::new(link),
            queued: Vec::new(),
            bytes_per_clock: design.bytes_per_clock,
            tiers: design.tiers.len(),
            position: 0,
            drained: 0,
            counters: Counters::default(),
        })
    }

    /// Queues a piece of a packet, and returns the position of its first byte.
    /// Only the `last` piece may end inside a beat.
    pub fn send(&mut self, bytes: &[u8], last: bool) -> u64 {
        assert!(last || bytes.len().is_multiple_of(self.bytes_per_clock));
        self.queue(&[SEND, bytes.len() as u64, last.into()]);
        self.queued.extend_from_slice(bytes);
        let start = self.position;
        self.position += bytes.len().next_multiple_of(self.bytes_per_clock) as u64;
        start
    }

    pub fn write(&mut self, write: BitWrite) {
        let (tier, hash) = (write.tier as u64, write.hash as u64);
        self.queue(&[WRITE, tier, hash, write.address.into(), write.value.into()]);
    }

    /// Runs until the core is idle, and returns the new candidates in order.
    pub fn drain(&mut self) -> Result<Vec<Candidate>> {
        self.queue(&[DRAIN]);
        let mut candidates = self.exchange().map_err(|cause| self.last_words(&cause))?;
        let beat = |candidate: &Candidate| candidate.position / self.bytes_per_clock as u64;
        if !candidates.is_sorted_by_key(beat)
            || (candidates.iter()).any(|c| c.position >= self.position || c.tier >= self.tiers)
        {
            return Err(failure(
                "the core gave a candidate out of order or out of range",
            ));
        }
        self.drained = self.position;
        candidates.sort_unstable();
        Ok(candidates)
    }

    /// As of the last [`Self::drain`].
    pub fn counters(&self) -> Counters {
        self.counters
    }

    fn queue(&mut self, numbers: &[u64]) {
        (self.queued).extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }

    fn exchange(&mut self) -> io::Result<Vec<Candidate>> {
        self.link.get_mut().write_all(&self.queued)?;
        self.queued.clear();
        self.counters = Counters {
            clocks: self.number()?,
            stalls: self.number()?,
            probes: self.number()?,
            ram_reads: self.number()?,
        };
        let mut candidates = Vec::new();
        for _ in 0..self.number()? {
            // The core's positions wrap at 32 bits.
            let ahead = (self.number()? as u32).wrapping_sub(self.drained as u32);
            candidates.push(Candidate {
                position: self.drained + u64::from(ahead),
                tier: self.number()? as usize,
            });
        }
        Ok(candidates)
    }

    fn number(&mut self) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.link.read_exact(&mut bytes)?;
        Ok(u64::from_le_bytes(bytes))
    }

    fn last_words(&mut self, cause: &io::Error) -> Error {
        let _ = self.child.kill();
        let words = (self.child.stderr.take()).and_then(|pipe| io::read_to_string(pipe).ok());
        let words = (words.filter(|words| !words.is_empty())).unwrap_or_else(|| cause.to_string());
        failure(format!("the simulation stopped: {}", words.trim_end()))
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
