//! Whole TCP streams as the inspector sees them, for comparison with other programs.

use std::collections::BTreeMap;

use bloomgrep::{Input, Result};

use crate::tcp::{Consumer, Flows, Fresh, Settings};
use crate::{CaptureReader, Decoder, Ends};

/// What one side of a connection sent.
#[derive(Debug)]
pub struct Direction {
    pub ends: Ends,
    /// The stretches between holes, in order, each with its offset.
    pub runs: Vec<(i64, Vec<u8>)>,
}

struct Collector<'a> {
    ends: Ends,
    streams: &'a mut BTreeMap<u64, Direction>,
}

impl Consumer for Collector<'_> {
    fn fresh(&mut self, stream: u64, fresh: &Fresh<'_>) {
        let (ends, runs) = (self.ends, Vec::new());
        let direction = self
            .streams
            .entry(stream)
            .or_insert(Direction { ends, runs });
        direction.runs.push((fresh.offset, fresh.bytes.to_vec()));
    }
}

/// The streams of a capture that have data, in order of their first packets. Holds them all.
pub fn streams(input: Input) -> Result<Vec<Direction>> {
    let (mut capture, mut decoder) = (CaptureReader::open(input)?, Decoder::new(1 << 30));
    let mut flows = Flows::new(Settings {
        context: 0,
        reassemble: true,
        dns: false,
        has_rules: false,
        memory: usize::MAX,
    });
    let mut streams = BTreeMap::new();
    while let Some(frame) = capture.next_frame()? {
        if let Ok(packet) = decoder.decode(&frame) {
            let (ends, streams) = (packet.ends, &mut streams);
            flows.follow(
                (&packet, &flows.address(&packet)),
                0,
                &mut Collector { ends, streams },
            );
        }
    }
    for Direction { runs, .. } in streams.values_mut() {
        runs.sort_by_key(|&(offset, _)| offset);
        runs.dedup_by(|(offset, bytes), (start, joined)| {
            let follows = *start + joined.len() as i64 == *offset;
            if follows {
                joined.append(bytes);
            }
            follows
        });
    }
    Ok(streams.into_values().collect())
}
