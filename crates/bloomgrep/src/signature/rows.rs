//! Each literal with the pattern that waits on it, as a list of fixed strings for the engine.

use bytemuck::{Pod, Zeroable};

use super::literals::Literal;
use super::sources::Source;
use crate::base::{Result, parallel};
use crate::engine::pattern::{Batch, InOrder, MapBatch, PatternSource, Span};
use crate::input::{CHUNK_SIZE, Region, Spool};

/// A list of this size needs no temporary file.
pub(super) const HELD_BYTES: u64 = 8 << 20;
const BATCH: usize = CHUNK_SIZE / size_of::<Row>();

/// A pattern with no useful literal waits on the empty one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Row {
    pub literal: Literal,
    pub source: Source,
}

/// A row's source is its id.
fn with_batch<T>(rows: &[Row], map: impl Fn(Batch<'_>) -> T) -> T {
    let span = |(index, row): (usize, &Row)| Span {
        start: (index * size_of::<Row>()) as u32,
        len: row.literal.len() as u32,
        id: row.source,
    };
    map(Batch {
        bytes: bytemuck::cast_slice(rows),
        spans: &rows.iter().enumerate().map(span).collect::<Vec<_>>(),
        extras: &[],
    })
}

pub(super) enum Rows {
    Spooled(Region),
    Held(Vec<Row>),
}

impl Rows {
    /// Many go to disk, to make room for the matcher that is built from them.
    pub fn set_aside(rows: Vec<Row>) -> Result<Self> {
        if size_of_val(&rows[..]) as u64 <= HELD_BYTES {
            return Ok(Self::Held(rows));
        }
        let mut spool = Spool::default();
        spool.append(bytemuck::cast_slice(&rows))?;
        spool.finish().map(Self::Spooled)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Spooled(region) => region.len() as usize / size_of::<Row>(),
            Self::Held(rows) => rows.len(),
        }
    }

    pub fn into_vec(self) -> Result<Vec<Row>> {
        match self {
            Self::Held(rows) => Ok(rows),
            Self::Spooled(ref region) => read(region, 0, self.len()),
        }
    }
}

fn read(region: &Region, first: usize, count: usize) -> Result<Vec<Row>> {
    let mut rows = vec![Row::zeroed(); count];
    region.read_at(
        (first * size_of::<Row>()) as u64,
        bytemuck::cast_slice_mut(&mut rows),
    )?;
    Ok(rows)
}

impl PatternSource for Rows {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        let work = |(): &mut (), first: usize| {
            let count = BATCH.min(self.len() - first);
            Ok(match self {
                Self::Spooled(region) => with_batch(&read(region, first, count)?, map),
                Self::Held(rows) => with_batch(&rows[first..][..count], map),
            })
        };
        parallel::try_ordered(threads, (0..self.len()).step_by(BATCH), work, |mapped| {
            in_order(mapped, 0);
            Ok(())
        })
    }
}
