//! A two-bit tier in a file, from which it is mapped. `docs/reference/seq.md` gives the layout.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use bloomgrep_filters::{Kernel, WordFilter};
use bytemuck::cast_slice;
use memmap2::MmapOptions;

use super::packed::{SHORT_WORD, SLACK};
use super::places::Bucket;
use super::tier::{GramScreen, KmerTier, MAX_K};
use crate::base::{Error, Result};
use crate::engine::store::{Section, Table};

/// Each array starts on a cache line.
const LINE: usize = 64;

/// k, whether both strands match, the gram's length, the distinct k-mers, the sizes of the three
/// arrays, and the checksum of all those.
type Header = [u64; 8];

fn checksum(header: &Header) -> u64 {
    crc32fast::hash(cast_slice(&header[..7])).into()
}

fn damaged() -> Error {
    Error::malformed("the saved reference is damaged or cut short")
}

impl KmerTier {
    fn arrays(&self) -> [&[u8]; 3] {
        let words = self.screen.as_ref().map(|screen| screen.filter.words());
        [
            &self.reference,
            cast_slice(words.unwrap_or_default()),
            cast_slice(&self.buckets),
        ]
    }

    /// The memory that its arrays take.
    pub fn size(&self) -> u64 {
        self.arrays().iter().map(|own| own.len() as u64).sum()
    }

    /// Writes a whole number of cache lines.
    pub fn save(&self, out: &mut impl Write) -> io::Result<()> {
        let gram = self.screen.as_ref().map_or(0, |screen| screen.gram.0);
        let [reference, words, buckets] = self.arrays().map(<[u8]>::len);
        let fields = [
            self.k,
            self.both_strands.into(),
            gram,
            self.distinct,
            reference,
            words,
            buckets,
            0,
        ];
        let mut header: Header = fields.map(|field| field as u64);
        header[7] = checksum(&header);
        out.write_all(cast_slice(&header))?;
        self.arrays().into_iter().try_for_each(|array| {
            out.write_all(array)?;
            out.write_all(&[0; LINE][..array.len().wrapping_neg() % LINE])
        })
    }

    /// Maps the one that was saved at `offset`, which is a multiple of a cache line.
    pub fn open(file: &File, offset: u64, kernel: Kernel) -> Result<Self> {
        let mut header: Header = [0; _];
        (file.read_exact_at(bytemuck::cast_slice_mut(&mut header), offset))
            .map_err(|_| damaged())?;
        let [
            k,
            both_strands,
            gram,
            distinct,
            reference,
            words,
            buckets,
            _,
        ] = header;
        let is_sound = header[7] == checksum(&header)
            && (1..=MAX_K as u64).contains(&k)
            && gram <= k.min(SHORT_WORD as u64)
            && (gram == 0) == (words == 0)
            && reference >= SLACK as u64
            && buckets >= size_of::<Bucket>() as u64
            && reference.max(words).max(buckets) < 1 << 48;
        let mut end = LINE as u64;
        let [reference, words, buckets] = [reference, words, buckets].map(|len| {
            let offset = end;
            end += (len % (1 << 48)).next_multiple_of(LINE as u64);
            Section {
                offset,
                len,
                checksum: 0,
            }
        });
        if !is_sound || offset + end > file.metadata().map_err(Error::io)?.len() {
            return Err(damaged());
        }
        #[allow(unsafe_code)]
        // SAFETY: such a file is replaced, never changed. Whatever the bytes are, every use of them
        // is bounds-checked.
        let map = unsafe {
            MmapOptions::new()
                .offset(offset)
                .len(end as usize)
                .map(file)
        };
        let map = Arc::new(map.map_err(Error::io)?);
        let (k, gram, both_strands) = (k as usize, gram as usize, both_strands != 0);
        let screen = WordFilter::from_words(Table::mapped(&map, words)?).map(|filter| GramScreen {
            gram: (gram, both_strands),
            stride: k + 1 - gram,
            filter,
        });
        Ok(Self {
            k,
            kernel,
            screen,
            both_strands,
            reference: Table::mapped(&map, reference)?,
            buckets: Table::mapped(&map, buckets)?,
            distinct: distinct as usize,
        })
    }
}
