//! The saved form: a magic number, a version, the filter's fields and a checksum of all that.
//!
//! Numbers are 64-bit and little-endian. A reader allocates only for bytes that it holds.

use xxhash_rust::xxh3::xxh3_64;

use crate::Error;
use crate::hash::HashFamily;

const MAGIC: &[u8; 8] = b"BGFILTER";
const VERSION: u64 = 1;

/// A filter that has a saved form. Unnameable outside the crate, which seals `Filter`.
pub trait Saved: Sized {
    fn write(&self, out: &mut Writer);
    fn read(input: &mut Reader<'_>) -> Result<Self, Error>;
}

pub(crate) fn save(filter: &impl Saved) -> Vec<u8> {
    let mut out = Writer(MAGIC.to_vec());
    out.number(VERSION);
    filter.write(&mut out);
    out.number(xxh3_64(&out.0));
    out.0
}

pub(crate) fn load<F: Saved>(bytes: &[u8]) -> Result<F, Error> {
    let rest = bytes.strip_prefix(MAGIC);
    let mut input = Reader(rest.ok_or_else(|| Error::bytes("these bytes are not a saved filter"))?);
    let version = input.number()?;
    if version != VERSION {
        let problem = format!("it has format version {version}, and this release reads {VERSION}");
        return Err(Error::bytes(problem));
    }
    let (fields, checksum) = input.0.split_last_chunk().ok_or_else(cut_short)?;
    if xxh3_64(&bytes[..bytes.len() - 8]) != u64::from_le_bytes(*checksum) {
        return Err(Error::bytes("it is damaged or cut short: wrong checksum"));
    }
    let mut input = Reader(fields);
    let filter = F::read(&mut input).map_err(|error| match error {
        Error::Bytes { .. } => error,
        _ => Error::bytes(error.to_string()),
    })?;
    if !input.0.is_empty() {
        return Err(Error::bytes("bytes follow its end"));
    }
    Ok(filter)
}

fn cut_short() -> Error {
    Error::bytes("it is cut short")
}

pub struct Writer(Vec<u8>);

impl Writer {
    pub(crate) fn number(&mut self, number: u64) {
        self.0.extend(number.to_le_bytes());
    }

    pub(crate) fn words<const N: usize>(&mut self, words: impl Iterator<Item = [u8; N]>) {
        self.0.reserve(words.size_hint().0 * N + 8);
        words.for_each(|word| self.0.extend(word));
    }

    pub(crate) fn string(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend(bytes);
    }

    pub(crate) fn header<H: HashFamily>(&mut self, kind: &str, family: &H) {
        self.string(kind.as_bytes());
        self.string(H::NAME.as_bytes());
        self.number(family.seed());
    }
}

pub struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn take(&mut self, length: u64) -> Result<&'a [u8], Error> {
        let length = usize::try_from(length).map_err(|_| cut_short())?;
        self.0.split_off(..length).ok_or_else(cut_short)
    }

    pub(crate) fn number(&mut self) -> Result<u64, Error> {
        let (number, rest) = self.0.split_first_chunk().ok_or_else(cut_short)?;
        self.0 = rest;
        Ok(u64::from_le_bytes(*number))
    }

    /// A count of hashes, which the caller still has to check against its limit.
    pub(crate) fn hashes(&mut self) -> Result<u32, Error> {
        Ok(self.number()?.try_into().unwrap_or(u32::MAX))
    }

    pub(crate) fn string(&mut self) -> Result<&'a [u8], Error> {
        let length = self.number()?;
        self.take(length)
    }

    pub(crate) fn expect(&mut self, what: &str, expected: &str) -> Result<(), Error> {
        let found = self.string()?;
        if found == expected.as_bytes() {
            return Ok(());
        }
        let found = found[..found.len().min(40)].escape_ascii();
        Err(Error::bytes(format!(
            "its {what} is {found}, not {expected}"
        )))
    }

    pub(crate) fn header<H: HashFamily>(&mut self, kind: &str) -> Result<H, Error> {
        self.expect("kind", kind)?;
        self.expect("hash family", H::NAME)?;
        Ok(H::from_seed(self.number()?))
    }
}
