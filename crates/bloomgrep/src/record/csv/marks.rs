//! The separators outside quotes, found 64 bytes at a time.

use std::sync::LazyLock;

use bloomgrep_filters::Kernel;

use crate::engine::simd::{BLOCK, ByteTables, Probes, list_set_bits, mark_bytes};

static QUOTE: LazyLock<ByteTables> = LazyLock::new(|| ByteTables::of_bytes(*b"\""));
static LINE_ENDS: LazyLock<ByteTables> = LazyLock::new(|| ByteTables::of_bytes(*b"\r\n"));

pub(super) struct Marks {
    // A bit for each byte.
    quotes: Vec<u64>,
    delimiters: Vec<u64>,
    line_ends: Vec<u64>,
    listed: Box<Probes>,
    /// The places of the delimiters and line ends that [`list`](Self::list) found.
    pub separators: Vec<u32>,
    /// Those of the line ends alone.
    pub row_ends: Vec<u32>,
}

impl Default for Marks {
    fn default() -> Self {
        Self {
            quotes: Vec::new(),
            delimiters: Vec::new(),
            line_ends: Vec::new(),
            listed: Box::new([0; _]),
            separators: Vec::new(),
            row_ends: Vec::new(),
        }
    }
}

/// Sets each bit that has an odd number of set ones at or below it.
#[inline(always)]
fn prefix_parity(bits: u64) -> u64 {
    [1, 2, 4, 8, 16, 32]
        .iter()
        .fold(bits, |bits, shift| bits ^ bits << shift)
}

impl Marks {
    pub fn read(&mut self, kernel: Kernel, text: &[u8], delimiter: &ByteTables) {
        mark_bytes(kernel, text, &QUOTE, &mut self.quotes);
        mark_bytes(kernel, text, delimiter, &mut self.delimiters);
        mark_bytes(kernel, text, &LINE_ENDS, &mut self.line_ends);
    }

    /// Lists the separators from the row at `start` up to the first quote that is out of place.
    #[inline(always)]
    pub fn list(&mut self, kernel: Kernel, start: usize) {
        self.separators.clear();
        self.row_ends.clear();
        let signs =
            |index: usize| self.quotes[index] | self.delimiters[index] | self.line_ends[index];
        let (mut wanted, mut is_inside, mut after_sign) =
            (u64::MAX << (start % 64), 0, 1 << (start % 64));
        let (mut separators, mut row_ends) = ([0; BLOCK / 64], [0; BLOCK / 64]);
        let mut parities = [0; BLOCK / 64];
        let words = self.quotes.len() - 1;
        for first in (start / 64..words).step_by(BLOCK / 64) {
            let (mut len, mut misplaced) = (0, 0);
            // In a pass of its own this is done in vectors. A first word may begin with another row.
            let block = &self.quotes[first..words.min(first + BLOCK / 64)];
            for (parity, &quotes) in parities.iter_mut().zip(block) {
                *parity = prefix_parity(quotes);
            }
            parities[0] = prefix_parity(block[0] & wanted);
            while len < block.len() && misplaced == 0 {
                let index = first + len;
                let quotes = block[len] & wanted;
                let inside = parities[len % (BLOCK / 64)] ^ is_inside;
                // A quote opens after a separator and closes before one, or is half of a pair.
                let (may_open, may_close) = (
                    signs(index) << 1 | after_sign,
                    signs(index) >> 1 | signs(index + 1) << 63,
                );
                misplaced = quotes & !(inside & may_open | !inside & may_close);
                let outside = !inside & wanted & misplaced.wrapping_sub(1) & !misplaced;
                row_ends[len] = self.line_ends[index] & outside;
                separators[len] = self.delimiters[index] & outside | row_ends[len];
                (wanted, is_inside, after_sign) =
                    (u64::MAX, (inside as i64 >> 63) as u64, signs(index) >> 63);
                len += 1;
            }
            for (bits, places) in [
                (&separators, &mut self.separators),
                (&row_ends, &mut self.row_ends),
            ] {
                let listed = list_set_bits(kernel, &bits[..len], &mut self.listed);
                places.extend(listed.iter().map(|at| at + 64 * first as u32));
            }
            if misplaced != 0 {
                return;
            }
        }
    }
}
