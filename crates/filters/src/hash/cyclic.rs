//! The rolling family.

use std::fmt;
use std::sync::Arc;

use super::family::{HashFamily, Sealed};
use super::mixing::{combine, mix, random};
use crate::key::{Key, Rolled};

/// Two cyclic polynomials, combined as in [`KirschMitzenmacher`](super::KirschMitzenmacher).
/// Moving a window by one byte takes the same time at any width.
///
/// The words have 64 bits, so swapping two bytes that lie 64 apart does not change a hash.
///
/// ```
/// use bloomgrep_filters::{ClassicBloom, Filter, hash::CyclicPolynomial};
///
/// let family = CyclicPolynomial::new(1);
/// let mut filter = ClassicBloom::new(4096, 4, family.clone())?;
/// filter.insert("heron");
/// let hits = filter.contains_all(family.windows(b"a heron waits", 5));
/// assert_eq!(hits.iter().position(|&hit| hit), Some(2));
/// # Ok::<(), bloomgrep_filters::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct CyclicPolynomial {
    seed: u64,
    words: Arc<[[u64; 2]; 256]>,
}

impl CyclicPolynomial {
    /// The functions that `seed` picks.
    pub fn new(seed: u64) -> Self {
        let pair = |byte| [0, 1].map(|half| random(mix(seed), 2 * byte as u64 + half));
        let words = Arc::new(std::array::from_fn(pair));
        Self { seed, words }
    }

    /// Every run of `width` bytes in `text`, from the left, already hashed. None if `width` is 0.
    #[inline]
    pub fn windows<'t>(&self, text: &'t [u8], width: usize) -> impl Iterator<Item = Window<'t>> {
        let text = if width == 0 { &[] } else { text };
        let last = width.saturating_sub(1);
        // Between windows, `shared` covers the bytes that both have.
        let mut shared = self.values(&text[..last.min(text.len())]);
        text.windows(last + 1).map(move |bytes| {
            let values = self.push(shared, bytes[last]);
            let leaving = self.words[usize::from(bytes[0])];
            shared = [0, 1].map(|half| values[half] ^ leaving[half].rotate_left(last as u32));
            let seed = self.seed;
            Window {
                bytes,
                rolled: Rolled { seed, values },
            }
        })
    }

    #[inline]
    fn push(&self, values: [u64; 2], byte: u8) -> [u64; 2] {
        let words = self.words[usize::from(byte)];
        [0, 1].map(|half| values[half].rotate_left(1) ^ words[half])
    }

    #[inline]
    fn values(&self, bytes: &[u8]) -> [u64; 2] {
        bytes
            .iter()
            .fold([0; 2], |values, &byte| self.push(values, byte))
    }
}

impl HashFamily for CyclicPolynomial {
    fn seed(&self) -> u64 {
        self.seed
    }

    #[inline]
    fn hashes(&self, key: impl Key) -> impl Fn(u32) -> u64 {
        combine(match key.rolled() {
            Some(rolled) if rolled.seed == self.seed => rolled.values,
            _ => self.values(key.key_bytes().as_ref()),
        })
    }
}

impl Sealed for CyclicPolynomial {
    const NAME: &'static str = "cyclic-polynomial";

    fn from_seed(seed: u64) -> Self {
        Self::new(seed)
    }
}

impl Default for CyclicPolynomial {
    fn default() -> Self {
        Self::new(0)
    }
}

impl fmt::Debug for CyclicPolynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("CyclicPolynomial");
        f.field("seed", &self.seed).finish()
    }
}

/// A [`Key`] from [`CyclicPolynomial::windows`]. A filter with another family or seed hashes its
/// bytes afresh.
///
/// ```
/// use bloomgrep_filters::hash::CyclicPolynomial;
///
/// let last = CyclicPolynomial::new(1).windows(b"heron", 3).last();
/// assert_eq!(last.unwrap().bytes(), b"ron");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Window<'t> {
    bytes: &'t [u8],
    rolled: Rolled,
}

impl<'t> Window<'t> {
    /// The part of the text that the window covers.
    pub fn bytes(&self) -> &'t [u8] {
        self.bytes
    }
}

impl Key for Window<'_> {
    #[inline]
    fn key_bytes(&self) -> impl AsRef<[u8]> {
        self.bytes
    }

    #[inline]
    fn rolled(&self) -> Option<Rolled> {
        Some(self.rolled)
    }
}
