//! The kernels for AVX2 and NEON, which load grams 16 bytes at a time and transpose them.

use bytemuck::cast;

use super::block::Probes;
use super::portable;
use super::shapes::{ByteTables, Gram, Minimizer, padded};
use super::shared::{hash_words, list_set_bits};
use super::vectors::{Halves, unrolled};

/// For each byte, the positions of its set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut bit = 0;
    while bit < 256 * 8 {
        let (byte, at) = (bit / 8, bit % 8);
        if byte >> at & 1 == 1 {
            table[byte][(byte as u32 & ((1 << at) - 1)).count_ones() as usize] = at as u8;
        }
        bit += 1;
    }
    table
};

/// For each stride up to 4, the shuffle that spreads 16 bytes over four grams' words. Computed in
/// a kernel, it would be put together again for every vector.
static SPREADS: [[u8; 32]; 5] = {
    let mut table = [[0; 32]; 5];
    let mut index = 0;
    while index < 5 * 32 {
        let (stride, at) = (index / 32, index % 32);
        table[stride][at] = (at / 4 % 4 * stride + at % 4) as u8;
        index += 1;
    }
    table
};

#[inline(always)]
fn half_at(bytes: &[u8], at: usize) -> [u8; 16] {
    *bytes[at..].first_chunk().expect("blocks are padded")
}

/// Hashes eight grams, loaded one by one and transposed into words.
#[inline(always)]
fn hash_scattered<const WORDS: usize>(
    cpu: impl Halves,
    gram: Gram,
    load: impl Fn(usize) -> [u8; 16],
) -> [u32; 8] {
    let words = cpu.transpose([
        cpu.join(load(0), load(4)),
        cpu.join(load(1), load(5)),
        cpu.join(load(2), load(6)),
        cpu.join(load(3), load(7)),
    ]);
    cast(hash_words(cpu, gram, &words[..WORDS]))
}

#[inline(always)]
pub(super) fn hash_strided(
    cpu: impl Halves,
    block: &[u8],
    count: usize,
    stride: usize,
    gram: Gram,
    hashes: &mut Probes,
) {
    let hashes = &mut hashes.as_chunks_mut().0[..count.div_ceil(8)];
    unrolled!(gram.words(), strided(cpu, block, stride, gram, hashes));
}

#[inline(always)]
fn strided<const WORDS: usize>(
    cpu: impl Halves,
    block: &[u8],
    stride: usize,
    gram: Gram,
    hashes: &mut [[u32; 8]],
) {
    assert!(stride <= 16);
    let groups = (hashes.iter_mut().enumerate())
        .map(|(index, hashes)| (hashes, &block[index * 8 * stride..][..128]));
    if let Some(&spread) = SPREADS.get(stride) {
        for (hashes, bytes) in groups {
            // One word of four neighbouring grams lies within 16 bytes.
            let mut words = [cpu.splat_word(0); WORDS];
            for (index, word) in words.iter_mut().enumerate() {
                let [low, high] = [index * 4, (index + stride) * 4];
                let halves = cpu.join(half_at(bytes, low), half_at(bytes, high));
                *word = cpu.shuffle(halves, cast(spread));
            }
            *hashes = cast(hash_words(cpu, gram, &words));
        }
    } else {
        for (hashes, bytes) in groups {
            *hashes = hash_scattered::<WORDS>(cpu, gram, |lane| half_at(bytes, lane * stride));
        }
    }
}

#[inline(always)]
pub(super) fn hash_grams(
    cpu: impl Halves,
    bytes: &[u8],
    positions: &[u32],
    gram: Gram,
    hashes: &mut [u32],
) {
    let (groups, rest) = positions.as_chunks();
    let (hash_groups, hash_rest) = hashes[..positions.len()].as_chunks_mut();
    unrolled!(
        gram.words(),
        scattered(cpu, bytes, groups, gram, hash_groups)
    );
    portable::hash_grams(bytes, rest, gram, hash_rest);
}

#[inline(always)]
fn scattered<const WORDS: usize>(
    cpu: impl Halves,
    bytes: &[u8],
    positions: &[[u32; 8]],
    gram: Gram,
    hashes: &mut [[u32; 8]],
) {
    let limit = bytes.len().saturating_sub(15).min(u32::MAX as usize) as u32;
    for (positions, hashes) in positions.iter().zip(hashes) {
        if cpu.are_all_below(cast(*positions), limit) {
            *hashes = hash_scattered::<WORDS>(cpu, gram, |lane| {
                let start = bytes.as_ptr().wrapping_add(positions[lane] as usize);
                // SAFETY: every position of the group has 16 bytes after it, as just checked.
                unsafe { start.cast::<[u8; 16]>().read() }
            });
        } else {
            portable::hash_grams(bytes, positions, gram, hashes);
        }
    }
}

#[inline(always)]
pub(super) fn find_minimizers(
    cpu: impl Halves,
    bytes: &[u8],
    shape: Minimizer,
    fold: u8,
    positions: &mut [u32],
) {
    let outside: [u8; 32] = std::array::from_fn(|at| if at < shape.ranks() { 0 } else { 255 });
    let picked: [u8; 33] = std::array::from_fn(|at| at as u8 % shape.width() as u8);
    for position in positions {
        let window = &bytes[*position as usize..];
        let ranks = match window.first_chunk() {
            Some(window) => cpu.ranks(window, fold),
            None => cpu.ranks(&padded(window), fold),
        };
        let ranks = cpu.or(ranks, cast(outside));
        let least = cpu.equal_bytes(ranks, cpu.least_byte(ranks)) as u32;
        *position += u32::from(picked[least.trailing_zeros() as usize]);
    }
}

/// [`Vectors::push_set_bits`](super::vectors::Vectors::push_set_bits), by table.
#[inline(always)]
pub(super) fn push_set_bits(
    cpu: impl Halves,
    mask: u32,
    base: usize,
    positions: &mut Probes,
    count: usize,
) -> usize {
    let room: &mut [u32; 40] = positions[count..]
        .first_chunk_mut()
        .expect("probes have spare room");
    for (index, byte) in mask.to_le_bytes().into_iter().enumerate() {
        let before = (mask & ((1 << (index * 8)) - 1)).count_ones() as usize;
        let found = cpu.widen(SET_BITS[usize::from(byte)], (base + index * 8) as u32);
        room[before..before + 8].copy_from_slice(&cast::<_, [u32; 8]>(found));
    }
    count + mask.count_ones() as usize
}

#[inline(always)]
pub(super) fn hash_minimizers(
    cpu: impl Halves,
    block: &[u8],
    len: usize,
    shape: Minimizer,
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let mut count = 0;
    portable::select(
        len,
        shape,
        #[inline(always)]
        |row| {
            let rows = row.as_chunks_mut::<32>().0.iter_mut();
            for (row, bytes) in rows.zip(block.array_windows().step_by(32)) {
                *row = cast(cpu.ranks(bytes, gram.fold()));
            }
        },
        #[inline(always)]
        |base, &own, &best| {
            let mask = cpu.equal_bytes(cast(own), cast(best));
            count = cpu.push_set_bits(mask, base, positions, count);
        },
    );
    hash_grams(cpu, block, &positions[..count], gram, hashes);
    count
}

#[inline(always)]
pub(super) fn hash_marked(
    cpu: impl Halves,
    block: &[u8],
    marks: &[u64],
    gram: Gram,
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let count = list_set_bits(cpu, marks, positions);
    hash_grams(cpu, block, &positions[..count], gram, hashes);
    count
}

#[inline(always)]
pub(super) fn filled_words(cpu: impl Halves, words: &[u64]) -> u64 {
    let (vectors, rest) = words.as_chunks();
    let mut filled = portable::filled_words(rest);
    for &words in vectors.iter().rev() {
        filled = filled << 4 | cpu.filled_numbers(words);
    }
    filled
}

/// With no permute across a whole vector, plain loads are as good.
#[inline(always)]
pub(super) fn short_words(
    _: impl Halves,
    packed: &[u8],
    first: usize,
    stride: usize,
    words: &mut [u64],
) {
    portable::short_words(packed, first, stride, words);
}

#[inline(always)]
pub(super) fn find_bytes(
    cpu: impl Halves,
    text: &[u8],
    from: usize,
    tables: &ByteTables,
) -> Option<usize> {
    unrolled!(tables.lanes.len(), find_lanes(cpu, text, from, tables))
}

/// Near the end of the text, the two halves overlap each other or what came before.
#[inline(always)]
fn find_lanes<const LANES: usize>(
    cpu: impl Halves,
    text: &[u8],
    from: usize,
    tables: &ByteTables,
) -> Option<usize> {
    let (lanes, fold) = (&tables.lanes[..LANES], cpu.splat_byte(tables.fold));
    let (mut at, last) = (from, text.len() - lanes[LANES - 1].offset - 16);
    while at < last + 16 {
        let (low, high) = (at.min(last), (at + 16).min(last));
        let mut groups = cpu.splat_byte(u8::MAX);
        for lane in lanes {
            let bytes = cpu.join(
                half_at(text, low + lane.offset),
                half_at(text, high + lane.offset),
            );
            let bytes = cpu.or(bytes, fold);
            groups = cpu.and(groups, cpu.look_up_low(lane.low, bytes));
            groups = cpu.and(groups, cpu.look_up_high(lane.high, bytes));
        }
        let halves = cpu.filled_bytes(groups);
        let hits = (halves & 0xffff | halves >> 16 << (high - low)) >> (at - low);
        if hits != 0 {
            return Some(at + hits.trailing_zeros() as usize);
        }
        at += 32;
    }
    None
}
