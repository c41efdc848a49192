//! Families that read the key once, with XXH3.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::family::{HashFamily, seeded_family};
use super::mixing::{combine, random};
use crate::Key;

seeded_family! {
    /// The family to use unless there is a reason not to: XXH3, mixed afresh for each function.
    ///
    /// ```
    /// use bloomgrep_filters::hash::{Fast, HashFamily};
    ///
    /// assert_ne!(Fast::new(1).hashes("heron")(0), Fast::new(2).hashes("heron")(0));
    /// ```
    Fast, "fast"
}

impl HashFamily for Fast {
    const MIXES_DIGEST: bool = true;

    fn seed(&self) -> u64 {
        self.seed
    }

    #[inline]
    fn hashes(&self, key: impl Key) -> impl Fn(u32) -> u64 {
        let digest = self.digest(key);
        move |index| random(digest, index.into())
    }

    #[inline(always)]
    fn digest(&self, key: impl Key) -> u64 {
        xxh3_64_with_seed(key.key_bytes().as_ref(), self.seed)
    }
}

seeded_family! {
    /// Kirsch and Mitzenmacher's combination: function `i` is `a + i·b`, for two hashes of the key.
    ///
    /// A filter of `m` bits and `n` members gains a false-positive rate of the order of `n/m²`,
    /// which shows only in small filters with very low rates.
    ///
    /// ```
    /// use bloomgrep_filters::hash::{HashFamily, KirschMitzenmacher};
    ///
    /// let family = KirschMitzenmacher::new(1);
    /// let hash = family.hashes("heron");
    /// assert_eq!(hash(2).wrapping_sub(hash(1)), hash(1).wrapping_sub(hash(0)));
    /// ```
    KirschMitzenmacher, "kirsch-mitzenmacher"
}

impl HashFamily for KirschMitzenmacher {
    fn seed(&self) -> u64 {
        self.seed
    }

    #[inline]
    fn hashes(&self, key: impl Key) -> impl Fn(u32) -> u64 {
        let digest = Fast::new(self.seed).digest(key);
        combine([digest, random(digest, 0)])
    }
}
