//! NEON twins of the filters' inner loops.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::portable::{self, BIT_MIXER, BIT_SHIFTS, Block, WORD_MIXERS, probe_in_vectors};

#[target_feature(enable = "neon")]
pub(super) fn probe_words(words: &[u32], hashes: &[u32], hits: &mut [u64]) {
    let Some(last) = words.len().checked_sub(1) else {
        return;
    };
    // The low bit of each lane says whether its word has all of its hash's bits.
    let test = |hashes: [u32; 4]| {
        let fetched = cast(hashes.map(|hash| words[hash as usize & last]));
        let mixed = vmulq_n_u32(cast(vrev32q_u16(cast(hashes))), BIT_MIXER);
        let mut all = vdupq_n_u32(1);
        for shift in BIT_SHIFTS {
            // A negative count shifts to the right.
            let bit = vshlq_u32(mixed, vdupq_n_s32(-(shift as i32)));
            let bit = vandq_u32(bit, vdupq_n_u32(31));
            all = vandq_u32(all, vshlq_u32(fetched, vnegq_s32(cast(bit))));
        }
        all
    };
    probe_in_vectors::<8, u8>(words, hashes, hits, |&hashes| {
        let [low, high] = cast(hashes);
        let both = vsliq_n_u32::<4>(test(low), test(high));
        vaddvq_u32(vshlq_u32(both, cast([0, 1, 2, 3]))) as u8
    });
}

#[inline]
#[target_feature(enable = "neon")]
fn block_bits(hash: u32) -> [uint32x4_t; 2] {
    let bits = |mixers| {
        let places = vshrq_n_u32::<27>(vmulq_n_u32(mixers, hash));
        vshlq_u32(vdupq_n_u32(1), cast(places))
    };
    let [low, high] = cast(WORD_MIXERS);
    [bits(low), bits(high)]
}

#[inline]
#[target_feature(enable = "neon")]
fn holds([low, high]: [uint32x4_t; 2], bits: [uint32x4_t; 2]) -> bool {
    vmaxvq_u32(vorrq_u32(vbicq_u32(bits[0], low), vbicq_u32(bits[1], high))) == 0
}

#[target_feature(enable = "neon")]
pub(super) fn probe_blocks(blocks: &[Block], hashes: &[u64], hits: &mut [u64]) {
    portable::probe(blocks, hashes, hits, |block, hash| {
        holds(cast(*block), block_bits(hash))
    });
}

#[target_feature(enable = "neon")]
pub(super) fn fill_blocks(blocks: &mut [Block], hashes: &[u64]) -> usize {
    portable::fill(blocks, hashes, |block, hash| {
        let ([low, high], bits) = (cast(*block), block_bits(hash));
        *block = cast([vorrq_u32(low, bits[0]), vorrq_u32(high, bits[1])]);
        !holds([low, high], bits)
    })
}
