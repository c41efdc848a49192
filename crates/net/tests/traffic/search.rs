//! Runs the inspector with a list.

use std::io;
use std::net::SocketAddr;

use bloomgrep::Matcher;
use bloomgrep_net::{Current, Event, Inspector, Observer, Options, Signatures, Summary, Verdict};

use crate::build::Sent;

/// The sender, the offset and the pattern's id.
pub type Hit = (SocketAddr, i64, u64);

#[derive(Default)]
pub struct Outcome {
    pub hits: Vec<Hit>,
    pub verdicts: Vec<Verdict>,
    pub summary: Summary,
    pub failures: Vec<String>,
}

impl Observer for Outcome {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let sender = (event.ends.source, event.ends.source_port).into();
        self.hits.push((sender, event.offset, event.pattern_id));
        Ok(())
    }

    fn failure(&mut self, error: bloomgrep::Error) {
        self.failures.push(error.to_string());
    }
}

impl Outcome {
    pub fn offsets(&self) -> Vec<i64> {
        self.hits.iter().map(|&(_, offset, _)| offset).collect()
    }
}

pub fn list(patterns: &[impl AsRef<[u8]>]) -> Current {
    Current::new(Signatures::list(Matcher::new(patterns).unwrap(), None))
}

/// Flushes after every `batch` frames.
pub fn inspect(list: &Current, options: &Options, frames: &[Sent], batch: usize) -> Outcome {
    let (mut inspector, mut outcome) = (Inspector::new(list, options), Outcome::default());
    for frames in frames.chunks(batch) {
        frames.iter().for_each(|sent| inspector.push(&sent.frame()));
        let verdicts = inspector.flush(&mut outcome).unwrap();
        outcome.verdicts.extend(verdicts);
    }
    outcome.summary = inspector.finish(&mut outcome).unwrap();
    outcome
}
