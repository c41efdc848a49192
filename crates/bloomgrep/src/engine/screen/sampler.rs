//! Which positions stage 1 probes.

use crate::engine::simd::{Gram, Minimizer};

/// Which positions stage 1 probes. Each way meets every occurrence of a window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sampler {
    /// Every position, in [`ByteTables`] for this many bytes.
    Bytes(usize),
    /// Every n-th position. A pattern inserts n neighbouring grams.
    Stride(usize),
    /// Positions picked by content. A pattern inserts one gram.
    Minimizer(Minimizer),
    /// Positions where an indicator may start. A pattern's window is its start.
    /// Only for [`Boundary::Indicator`](crate::Boundary::Indicator).
    NameStarts,
    /// Each line's field. A pattern's window is all of it, however long.
    /// Only for boundaries that [have fields](crate::engine::pattern::Edges::has_fields).
    Fields,
}

impl Sampler {
    /// How many windows share one probe.
    pub fn width(self) -> usize {
        match self {
            Self::Bytes(_) | Self::NameStarts | Self::Fields => 1,
            Self::Stride(stride) => stride,
            Self::Minimizer(shape) => shape.width(),
        }
    }

    /// Whether windows start where their patterns do. Such a tier serves only its kind of boundary.
    pub fn is_anchored(self) -> bool {
        matches!(self, Self::NameStarts | Self::Fields)
    }

    pub fn keys_per_pattern(self) -> usize {
        if let Self::Stride(stride) = self {
            stride
        } else {
            1
        }
    }

    /// Probes for each byte of text.
    pub fn density(self) -> f64 {
        match self {
            Self::Minimizer(shape) => shape.density(),
            // These are guesses at a typical log or table, not measurements.
            Self::NameStarts => 1.0 / 6.0,
            Self::Fields => 1.0 / 64.0,
            _ => 1.0 / self.width() as f64,
        }
    }

    /// The longest gram that fits in a window at every position that may be probed.
    pub fn gram_len(self, window: usize) -> usize {
        match self {
            Self::Bytes(lanes) => lanes,
            _ => (window + 1 - self.width()).min(Gram::MAX_LEN),
        }
    }
}

/// What stage 1 holds for a whole field.
#[inline]
pub(super) fn field_gram(hash: u64) -> u32 {
    (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}
