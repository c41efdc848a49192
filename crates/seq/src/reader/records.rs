//! Cuts a text into batches, whichever of the two formats it has.

use std::io::Read;
use std::path::{Path, PathBuf};

use bloomgrep::internal::{CHUNK_SIZE, Recycler, Span, read_ahead, read_some};
use bloomgrep::{Error, ErrorKind, Input, Result};
use memchr::memchr2;

use super::batch::{Batch, Record, Storage};
use super::fasta::Fasta;
use super::fastq;

/// Keeps every position in a batch within 32 bits.
pub(crate) const MAX_RECORD: usize = 2 << 30;

/// Enough of a text to name its format.
const HEAD: usize = 8;

#[derive(Clone, Copy)]
enum Format {
    Fasta,
    Fastq,
}

pub(crate) struct Reader {
    name: PathBuf,
    source: Box<dyn Read + Send>,
    pub(super) chunk_size: usize,
    longest: usize,
    format: Option<Format>,
    fasta: Fasta,
    lines: Vec<Span>,
    /// The start of the record that the last batch did not reach the end of.
    carry: Vec<u8>,
    stock: Recycler<Storage>,
    records: u64,
    at_end: bool,
    /// Reported once the records before it have been handed out.
    failure: Option<Error>,
}

impl Reader {
    /// Records longer than `longest` bytes will be refused. With several `threads`, decompression
    /// runs ahead.
    pub fn open(input: Input, longest: usize, threads: usize) -> Result<Self> {
        let name = input.name().to_owned();
        Ok(Self {
            name,
            source: read_ahead(input, threads)?,
            chunk_size: CHUNK_SIZE,
            longest,
            format: None,
            fasta: Fasta::default(),
            lines: Vec::new(),
            carry: Vec::new(),
            stock: Recycler::default(),
            records: 0,
            at_end: false,
            failure: None,
        })
    }

    /// Hands out long FASTA sequences in pieces, of which only the first has a header.
    pub fn in_pieces(mut self) -> Self {
        self.fasta.in_pieces = true;
        self
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// At least one record, or `None` at the end.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let mut batch = Batch {
            storage: self.stock.lease(),
            oversize: 0,
        };
        let Storage { text, records } = &mut *batch.storage;
        records.clear();
        let mut filled = self.carry.len();
        grow(text, filled)?;
        text[..filled].copy_from_slice(&self.carry);
        self.carry.clear();
        self.carry.shrink_to(self.chunk_size);

        while records.is_empty() {
            if let Some(failure) = self.failure.take() {
                return Err(failure.at(&self.name));
            }
            if self.at_end {
                return Ok(None);
            }
            if filled > self.longest {
                return Err(self.too_long().at(&self.name));
            }
            // Growing by a share keeps the parsing of a long record linear.
            let wanted = filled
                + self
                    .chunk_size
                    .max(filled / 2)
                    .min(self.longest + 1 - filled);
            grow(text, wanted + 2)?;
            let read = self.fill(text, &mut filled, wanted);
            let parsed = self.parse(text, &mut filled, records);
            self.records += records.iter().filter(|record| record.has_header()).count() as u64;
            match parsed.and_then(|used| read.map(|()| used)) {
                Ok(used) if records.is_empty() => {
                    text.copy_within(used..filled, 0);
                    filled -= used;
                }
                Ok(used) => self.carry.extend_from_slice(&text[used..filled]),
                Err(failure) => self.failure = Some(self.numbered(failure)),
            }
        }
        if text.len() > 4 * self.chunk_size {
            batch.oversize = text.len();
            self.lines = Vec::new();
        }
        Ok(Some(batch))
    }

    /// Reads until there are `wanted` bytes. The last line is given its end if it has none.
    fn fill(&mut self, text: &mut [u8], filled: &mut usize, wanted: usize) -> Result<()> {
        while *filled < wanted && !self.at_end {
            let len = read_some(&mut self.source, &mut text[*filled..wanted]).map_err(Error::io)?;
            self.at_end = len == 0;
            *filled += len;
        }
        if self.at_end && !text[..*filled].ends_with(b"\n") {
            text[*filled] = b'\n';
            *filled += 1;
        }
        Ok(())
    }

    fn parse(
        &mut self,
        text: &mut [u8],
        filled: &mut usize,
        records: &mut Vec<Record>,
    ) -> Result<usize> {
        if self.format.is_none() {
            let blank = *filled - text[..*filled].trim_ascii_start().len();
            text.copy_within(blank..*filled, 0);
            *filled -= blank;
            self.format = sniff(&text[..*filled], self.at_end).map_err(Error::malformed)?;
        }
        let parsed = match self.format {
            None => Ok(0),
            Some(Format::Fasta) => self.fasta.parse(&text[..*filled], self.at_end, records),
            Some(Format::Fastq) => {
                // The last line may be an empty quality with no line end.
                if self.at_end {
                    text[*filled] = b'\n';
                    *filled += 1;
                }
                fastq::parse(&text[..*filled], self.at_end, &mut self.lines, records)
            }
        };
        parsed.map_err(Error::malformed)
    }

    /// Says in which record a fault of the file's content lies.
    fn numbered(&self, failure: Error) -> Error {
        if failure.kind() != ErrorKind::Malformed || self.format.is_none() {
            return failure;
        }
        let number = self.records + u64::from(!self.fasta.continues);
        Error::malformed(format!("record {number}: {failure}"))
    }

    fn too_long(&self) -> Error {
        let (number, longest) = (self.records + 1, self.longest);
        Error::limit(match longest {
            MAX_RECORD => format!("record {number} is longer than the limit of 2 GiB"),
            _ => format!(
                "record {number} is longer than the {longest} bytes that the memory cap \
                 allows; raise the cap"
            ),
        })
    }
}

/// Whether a text that starts with `head` is meant as FASTA or FASTQ.
pub(crate) fn has_records(head: &[u8]) -> bool {
    matches!(head.trim_ascii_start().first(), Some(b'>' | b'@'))
}

/// The format of a text that starts with `head`. `None` if that is too little to tell.
fn sniff(head: &[u8], at_end: bool) -> std::result::Result<Option<Format>, String> {
    if head.is_empty() || (head.len() < HEAD && !at_end) {
        return Ok(None);
    }
    let aligned =
        |name| format!("this is {name}, not FASTA or FASTQ; `samtools fastq` converts it");
    let format = match head {
        [b'B', b'A', b'M', 1, ..] => return Err(aligned("BAM")),
        [b'C', b'R', b'A', b'M', 1..=4, ..] => return Err(aligned("CRAM")),
        _ if head.starts_with(b"@HD\tVN:") || head.starts_with(b"@SQ\tSN:") => {
            return Err(aligned("SAM"));
        }
        [b'>', ..] => Format::Fasta,
        [b'@', ..] => Format::Fastq,
        _ => {
            let found = head[0].escape_ascii();
            return Err(format!(
                "not FASTA or FASTQ: it starts with '{found}', not '>' or '@'"
            ));
        }
    };
    let line_end = memchr2(b'\n', b'\r', head).unwrap_or(head.len());
    match head[line_end..].iter().position(|&byte| byte != b'\r') {
        None => Ok(None),
        Some(at) if head[line_end + at] == b'\n' => Ok(Some(format)),
        Some(_) => Err("lines end with CR alone; convert them to LF".into()),
    }
}

fn grow(text: &mut Vec<u8>, len: usize) -> Result<()> {
    if let Some(more) = len.checked_sub(text.len()) {
        let refused = |_| Error::limit(format!("no memory for a record of {len} bytes"));
        text.try_reserve_exact(more).map_err(refused)?;
        text.resize(len, 0);
    }
    Ok(())
}
