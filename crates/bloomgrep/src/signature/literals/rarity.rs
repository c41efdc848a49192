//! Guesses how often a literal would fire, from a sample of the text and from the list so far.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::literal::Literal;
use crate::engine::simd::MIXER;

const GRAM: usize = 4;
/// The rate of hits that costs as much, in a text of 100 MB, as putting a literal into the screen.
const LEAST_RATE: f32 = 2e-8;
/// Each further byte of a literal whose grams all occur in the sample makes it only a little
/// rarer, since logs repeat long phrases. This is an estimate.
const DECAY: f32 = 0.85;

pub(in crate::signature) struct Rarity {
    /// How often each hash of 1 to 4 bytes occurs in the sample.
    grams: Vec<u16>,
    sample_len: f32,
    /// How many patterns have chosen each hash of a literal. Threads race for it, which can change
    /// a choice, but never a result.
    chosen: Vec<AtomicU8>,
}

impl Rarity {
    /// `sample` must be in the case of the literals. `patterns` need only be a guess.
    pub fn new(sample: &[u8], patterns: usize) -> Self {
        // In a tiny sample, all that occurs would seem frequent.
        let sample_len = sample.len().max(4 << 10);
        let mut rarity = Self {
            grams: vec![0; sample_len * 8],
            sample_len: sample_len as f32,
            chosen: (0..patterns).map(|_| AtomicU8::new(0)).collect(),
        };
        for len in 1..=GRAM {
            for gram in sample.windows(len) {
                let place = rarity.place_of_gram(gram);
                rarity.grams[place] = rarity.grams[place].saturating_add(1);
            }
        }
        rarity
    }

    #[inline]
    fn place_of_gram(&self, gram: &[u8]) -> usize {
        place(
            gram.iter().fold(1, |key, &byte| key << 8 | u64::from(byte)),
            self.grams.len(),
        )
    }

    fn chosen(&self, literal: Literal) -> Option<&AtomicU8> {
        let key = literal.key();
        let key = (key as u64).wrapping_mul(MIXER).rotate_left(29) ^ (key >> 64) as u64;
        self.chosen.get(place(key, self.chosen.len()))
    }

    /// Hits for each byte of text.
    pub fn rate(&self, literal: Literal) -> f32 {
        let bytes = literal.bytes();
        if bytes.is_empty() {
            return f32::INFINITY;
        }
        let mut grams = bytes.windows(GRAM.min(bytes.len()));
        let fewest = grams.try_fold(u16::MAX, |fewest, gram| {
            Some(fewest.min(self.grams[self.place_of_gram(gram)])).filter(|&count| count > 0)
        });
        let rate = match fewest {
            Some(count) => {
                f32::from(count) / self.sample_len
                    * DECAY.powi(bytes.len().saturating_sub(GRAM) as i32)
            }
            None => usual_rate(bytes).min(0.5 / self.sample_len),
        };
        rate + LEAST_RATE
    }

    /// A factor on the rate, above 1 if many patterns would wait on this literal.
    #[inline]
    pub fn crowding(&self, literal: Literal) -> f32 {
        let others = self.chosen(literal).map_or(0, |count| count.load(Relaxed));
        // A few are chance.
        1.0 + (f32::from(others) / 4.0).powi(4)
    }

    pub fn choose(&self, literal: Literal) {
        if let Some(count) = self.chosen(literal) {
            count.store(count.load(Relaxed).saturating_add(1), Relaxed);
        }
    }
}

#[inline]
fn place(key: u64, len: usize) -> usize {
    ((u128::from(key.wrapping_mul(MIXER)) * len as u128) >> 64) as usize
}

/// A guess for text and machine code in general, from the bits of surprise in each byte.
fn usual_rate(bytes: &[u8]) -> f32 {
    static BITS: [u8; 256] = {
        let (mut bits, mut byte) = ([0; 256], 0);
        while byte < 256 {
            bits[byte] = match byte as u8 {
                0 | 0xff => 1,
                b' ' | 0xc2..=0xef => 2,
                b'a'..=b'z' | b'0'..=b'9' | b'.' | b'/' => 3,
                _ => 4,
            };
            byte += 1;
        }
        bits
    };
    let mut sum = u32::from(BITS[usize::from(bytes[0])]) + 1;
    // Later bytes add little beside `LEAST_RATE`, and count two bits each.
    for pair in bytes.windows(2).take(9) {
        sum += if pair[0] == pair[1] {
            1
        } else {
            BITS[usize::from(pair[1])].into()
        };
    }
    f32::from_bits((127 - sum - (bytes.len() as u32).saturating_sub(10) * 2) << 23)
}
