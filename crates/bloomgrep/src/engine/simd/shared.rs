//! The steps that are the same on every processor.

use bloomgrep_filters::prefetch;

use super::block::{BLOCK, Probes};
use super::shapes::{ByteTables, GRAM_MIXER, Gram, padded};
use super::vectors::{Vectors, unrolled};

/// Hashes one gram in each word, from vectors of the grams' first words, second words and so on.
#[inline(always)]
pub(super) fn hash_words<V: Vectors>(cpu: V, gram: Gram, words: &[V::Vector]) -> V::Vector {
    let mut hash = cpu.splat_word(0);
    for (index, &word) in words.iter().enumerate() {
        let mut word = cpu.or(word, cpu.splat_byte(gram.fold()));
        if index == words.len() - 1 {
            word = cpu.and(word, cpu.splat_word(gram.last_word_mask()));
        }
        hash = cpu.multiply_words(cpu.xor(hash, word), cpu.splat_word(GRAM_MIXER));
        hash = cpu.xor(hash, cpu.upper_halves(hash));
    }
    hash
}

#[inline(always)]
pub(super) fn match_bytes(cpu: impl Vectors, block: &[u8], tables: &ByteTables, hits: &mut [u64]) {
    unrolled!(tables.lanes.len(), match_lanes(cpu, block, tables, hits));
}

#[inline(always)]
fn match_lanes<const LANES: usize>(
    cpu: impl Vectors,
    block: &[u8],
    tables: &ByteTables,
    hits: &mut [u64],
) {
    let lanes: [_; LANES] = std::array::from_fn(|index| tables.lanes[index]);
    let fold = cpu.splat_byte(tables.fold);
    for (index, hits) in hits.iter_mut().enumerate() {
        // A mapped file is not in the cache yet.
        prefetch(block, index * 64 + BLOCK);
        let (bytes, width, mut found) = (&block[index * 64..][..96], size_of_val(&fold), 0);
        for part in 0..64 / width {
            let mut groups = cpu.splat_byte(u8::MAX);
            for lane in &lanes {
                let bytes = cpu.or(cpu.load(bytes, part * width + lane.offset % 32), fold);
                groups = cpu.and(groups, cpu.look_up_low(lane.low, bytes));
                groups = cpu.and(groups, cpu.look_up_high(lane.high, bytes));
            }
            found |= cpu.filled_bytes(groups) << (part * width);
        }
        *hits = found;
    }
}

#[inline(always)]
pub(super) fn find_newlines<V: Vectors>(cpu: V, block: &[u8], positions: &mut Probes) -> usize {
    let (vectors, newline) = (block.chunks_exact(V::BYTES), cpu.splat_byte(b'\n'));
    let (rest, mut base, mut count) = (padded::<64>(vectors.remainder()), 0, 0);
    for bytes in vectors {
        let mask = cpu.equal_bytes(cpu.load(bytes, 0), newline);
        count = cpu.push_set_bits(mask, base, positions, count);
        base += V::BYTES;
    }
    let mask = cpu.equal_bytes(cpu.load(&rest, 0), newline);
    cpu.push_set_bits(mask, base, positions, count)
}

#[inline(always)]
pub(super) fn list_set_bits<V: Vectors>(cpu: V, words: &[u64], positions: &mut Probes) -> usize {
    let mut count = 0;
    for (index, &word) in words.iter().enumerate() {
        for part in 0..64 / V::BYTES {
            let mask = word >> (part * V::BYTES) & u64::MAX >> (64 - V::BYTES);
            count = cpu.push_set_bits(mask, index * 64 + part * V::BYTES, positions, count);
        }
    }
    count
}

#[inline(always)]
pub(super) fn pack_bases(_: impl Vectors, text: &[u8], packed: &mut [u8]) {
    super::bases::pack_bases(text, packed);
}

#[inline(always)]
pub(super) fn hash_bases(
    _: impl Vectors,
    words: &[u64],
    len: usize,
    both: bool,
    hashes: &mut [u32],
) {
    super::bases::hash_bases(words, len, both, hashes);
}
