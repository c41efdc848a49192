//! The candidate lines of one feed-forward batch, held until the surviving patterns are known.

use std::ops::Range;

use super::options::Options;
use super::select::{Extent, Origin};
use crate::base::Result;
use crate::input::{Buffers, Chunk, Content, Part, Region, Spool};

/// Adjacent lines to keep from a chunk.
pub(super) struct Run {
    pub range: Range<usize>,
    /// The number of lines before it in the chunk, if lines are numbered.
    pub line: u64,
}

/// A thinned chunk in the spool: its text, then the origin of each run.
pub(super) struct Stored {
    start: u64,
    text_len: usize,
    runs: usize,
    pub extent: Extent,
}

/// Collects thinned chunks, joining those of one input up to the size of a whole chunk.
pub(super) struct Held {
    spool: Spool,
    parts: Vec<Part<Stored>>,
    /// The encoded origins of the last part, which may still grow.
    origins: Vec<u8>,
    chunk_size: usize,
    max_bytes: u64,
    max_parts: usize,
}

impl Held {
    pub(super) fn new(options: &Options) -> Self {
        let chunk_size = options.framing.chunk_size;
        Self {
            spool: Spool::default(),
            parts: Vec::new(),
            origins: Vec::new(),
            chunk_size,
            max_bytes: options.held_chunks * chunk_size as u64,
            max_parts: options.held_parts,
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.spool.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.spool.len() >= self.max_bytes || self.parts.len() >= self.max_parts
    }

    /// Makes room for `part`, whose lines are then added with [`keep`](Self::keep).
    pub(super) fn begin(&mut self, part: Part<()>) -> Result<()> {
        if let Some(last) = self.parts.last_mut()
            && last.input == part.input
            && part.lines().is_some()
            && last
                .lines()
                .is_some_and(|stored| stored.text_len < self.chunk_size)
        {
            last.closes = part.closes;
            return Ok(());
        }
        self.seal()?;
        let start = self.spool.len();
        let empty = Stored {
            start,
            text_len: 0,
            runs: 0,
            extent: Extent::default(),
        };
        self.parts.push(part.then(|()| Ok(empty)));
        Ok(())
    }

    pub(super) fn keep(&mut self, chunk: &Chunk, runs: &[Run], extent: &Extent) -> Result<()> {
        let Some(Content::Lines(stored)) = self.parts.last_mut().map(|last| &mut last.content)
        else {
            unreachable!("lines are kept only after their part has begun");
        };
        for run in runs {
            let origin = Origin {
                start: stored.text_len,
                offset: chunk.offset + run.range.start as u64,
                line: stored.extent.lines + run.line,
            };
            self.origins
                .extend_from_slice(encode(origin).as_flattened());
            self.spool.append(&chunk.text()[run.range.clone()])?;
            stored.text_len += run.range.len();
        }
        stored.runs += runs.len();
        stored.extent.extend(extent);
        Ok(())
    }

    fn seal(&mut self) -> Result<()> {
        self.spool.append(&self.origins)?;
        self.origins.clear();
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<(Region, Vec<Part<Stored>>)> {
        self.seal()?;
        Ok((self.spool.finish()?, self.parts))
    }
}

impl Stored {
    /// Reads the text back, and replaces `origins`.
    pub(super) fn load(
        &self,
        spool: &Region,
        buffers: &Buffers,
        origins: &mut Vec<Origin>,
    ) -> Result<Chunk> {
        let len = self.text_len + self.runs * size_of::<Encoded>();
        let mut buffer = buffers.lease();
        (spool.read_range(self.start..self.start + len as u64, &mut buffer))
            .map_err(|error| error.at(tempfile::env::temp_dir()))?;
        let (words, _) = buffer[self.text_len..len].as_chunks();
        origins.clear();
        origins.extend(words.as_chunks().0.iter().map(decode));
        Ok(Chunk::new(buffer, 0..self.text_len, 0))
    }
}

type Encoded = [[u8; 8]; 3];

fn encode(origin: Origin) -> Encoded {
    [origin.start as u64, origin.offset, origin.line].map(u64::to_ne_bytes)
}

fn decode(encoded: &Encoded) -> Origin {
    let [start, offset, line] = encoded.map(u64::from_ne_bytes);
    Origin {
        start: start as usize,
        offset,
        line,
    }
}
