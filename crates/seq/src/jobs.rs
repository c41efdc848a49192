//! Turns batches of records into jobs of reads or pairs.

use std::sync::Arc;

use bloomgrep::{Error, Input, Result};

use crate::options::Options;
use crate::reader::{Batch, Reader, Record};

/// Every `step`th record of a batch, from `first` on. Batches are shared because those of two mate
/// files end at different records.
pub(crate) struct Side {
    pub batch: Arc<Batch>,
    first: usize,
    step: usize,
}

impl Side {
    #[inline]
    pub fn record(&self, read: usize) -> &Record {
        &self.batch.records()[self.first + read * self.step]
    }

    /// The whole record.
    pub fn text(&self, read: usize) -> &[u8] {
        &self.batch.text()[self.record(read).range()]
    }

    pub fn name(&self, read: usize) -> &[u8] {
        self.batch.name(self.record(read))
    }
}

pub(crate) struct Job {
    /// The reads, and their mates if they have any.
    pub sides: Vec<Side>,
    pub reads: usize,
}

impl Job {
    /// The bytes of the long records that it keeps in memory.
    pub fn oversize(&self) -> usize {
        self.sides.iter().map(|side| side.batch.oversize).sum()
    }
}

/// The records of one input that are not yet in a job.
struct Queue {
    reader: Reader,
    batch: Option<Arc<Batch>>,
    next: usize,
    taken: u64,
}

impl Queue {
    /// How many records are at hand, after reading more if there were none. 0 at the end.
    fn ready(&mut self) -> Result<usize> {
        if self.batch.is_none() {
            self.batch = self.reader.next_batch()?.map(Arc::new);
            self.next = 0;
        }
        Ok((self.batch.as_ref()).map_or(0, |batch| batch.records().len() - self.next))
    }

    /// Takes `count` of the records at hand.
    fn take(&mut self, count: usize, step: usize) -> Side {
        let batch = self.batch.take().expect("records are at hand");
        let first = self.next;
        self.next += count;
        self.taken += count as u64;
        self.batch = (self.next < batch.records().len()).then(|| Arc::clone(&batch));
        Side { batch, first, step }
    }
}

pub(crate) struct Jobs {
    first: Queue,
    second: Option<Queue>,
    interleaved: bool,
}

impl Jobs {
    pub fn open(reads: Reads, options: &Options) -> Result<Self> {
        let (first, second, interleaved) = match reads {
            Reads::Single(input) => (input, None, false),
            Reads::Paired(first, second) => (first, Some(second), false),
            Reads::Interleaved(input) => (input, None, true),
        };
        let open = 1 + u64::from(second.is_some());
        let queue = |input| {
            Ok(Queue {
                reader: Reader::open(
                    options.capped(input, open),
                    options.longest_record(),
                    options.workers(),
                )?,
                batch: None,
                next: 0,
                taken: 0,
            })
        };
        Ok(Self {
            first: queue(first)?,
            second: second.map(queue).transpose()?,
            interleaved,
        })
    }

    pub fn next_job(&mut self) -> Result<Option<Job>> {
        let first = &mut self.first;
        let ready = first.ready()?;
        let (sides, reads) = match &mut self.second {
            Some(second) => match (ready, second.ready()?) {
                (0, 0) => return Ok(None),
                (0, _) => return Err(ends_early(first, second)),
                (_, 0) => return Err(ends_early(second, first)),
                (_, mates) => {
                    let pairs = ready.min(mates);
                    (vec![first.take(pairs, 1), second.take(pairs, 1)], pairs)
                }
            },
            None if ready == 0 => return Ok(None),
            None if !self.interleaved => (vec![first.take(ready, 1)], ready),
            None if ready == 1 => {
                let read = first.take(1, 1);
                if first.ready()? == 0 {
                    let message = format!(
                        "record {} has no mate: interleaved pairs need an even number of records",
                        first.taken
                    );
                    return Err(Error::malformed(message).at(first.reader.name()));
                }
                (vec![read, first.take(1, 1)], 1)
            }
            None => {
                let reads = first.take(ready / 2 * 2, 2);
                let mates = Side {
                    batch: Arc::clone(&reads.batch),
                    first: reads.first + 1,
                    step: 2,
                };
                (vec![reads, mates], ready / 2)
            }
        };
        Ok(Some(Job { sides, reads }))
    }
}

fn ends_early(short: &Queue, long: &Queue) -> Error {
    let (number, other) = (short.taken + 1, long.reader.name().display());
    let message = format!(
        "record {number} is missing, though {other} has it: the mate files differ in length"
    );
    Error::malformed(message).at(short.reader.name())
}

/// Where the reads come from.
#[derive(Debug)]
pub enum Reads {
    /// Reads with no mates.
    Single(Input),
    /// First and second mates, in the same order.
    Paired(Input, Input),
    /// Each first mate is followed by its second.
    Interleaved(Input),
}
