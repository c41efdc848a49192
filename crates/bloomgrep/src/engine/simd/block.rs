//! The sizes that all kernels agree on, and walking the bits that they set.

/// The most window starts in a block. The size is an unmeasured choice: a larger block spreads the
/// cost of starting each pass, and a smaller one keeps its hashes in the innermost cache.
pub(crate) const BLOCK: usize = 4096;
/// Readable bytes that must follow a block. Kernels round their work up to whole steps, of as much
/// as 256 bytes, so this must cover the furthest read of any of them. It is a bound, not a tuned
/// value.
pub(crate) const PADDING: usize = 448;

/// Room for the probes of one block, and for the spare lanes that kernels write after them.
pub(crate) type Probes = [u32; BLOCK + 192];

#[inline(always)]
pub(crate) fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in words.iter().enumerate() {
        let mut word = word;
        while word != 0 {
            visit(index * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}
