//! Each kernel's contract, and the choice among its twins.
// Each processor compiles away some of the jumps in `dispatch!`.
#![allow(unused_labels)]

use bloomgrep_filters::Kernel;

use super::block::{BLOCK, PADDING, Probes, for_each_bit};
use super::shapes::{ByteTables, Gram, Minimizer};
use super::sweep::{GramTables, Sweep};
use super::vectors::Vectors;

/// Calls the twin of a kernel that `$kernel` runs. The module says where the vector twins are:
/// all in `shared`, `halves` or `sweep`, or that for AVX-512 in `avx512` and the others in `halves`.
macro_rules! dispatch {
    ($kernel:expr, shared::$name:ident $arguments:tt) => {'done: {
        #[cfg(target_arch = "x86_64")]
        dispatch!(@try 'done, super::avx512::Avx512::of($kernel), shared::$name $arguments);
        dispatch!(@rest $kernel, shared::$name $arguments)
    }};
    ($kernel:expr, halves::$name:ident $arguments:tt) => {
        dispatch!(@rest $kernel, halves::$name $arguments)
    };
    ($kernel:expr, sweep::$name:ident $arguments:tt) => {
        dispatch!(@rest $kernel, sweep::$name $arguments)
    };
    ($kernel:expr, avx512::$name:ident $arguments:tt) => {'done: {
        #[cfg(target_arch = "x86_64")]
        if super::avx512::Avx512::of($kernel).is_some() {
            // SAFETY: a `Kernel` exists only for instructions that the CPU has.
            break 'done unsafe { super::avx512::$name $arguments };
        }
        dispatch!(@rest $kernel, halves::$name $arguments)
    }};
    (@rest $kernel:expr, $module:ident::$name:ident $arguments:tt) => {'done: {
        #[cfg(target_arch = "x86_64")]
        dispatch!(@try 'done, super::avx2::Avx2::of($kernel), $module::$name $arguments);
        #[cfg(target_arch = "aarch64")]
        dispatch!(@try 'done, super::neon::Neon::of($kernel), $module::$name $arguments);
        super::portable::$name $arguments
    }};
    (@try $done:lifetime, $cpu:expr, $module:ident::$name:ident($($argument:expr),*)) => {
        if let Some(cpu) = $cpu {
            break $done cpu.run(#[inline(always)] || super::$module::$name(cpu, $($argument),*));
        }
    };
}

/// Hashes the gram at the last of every `stride` positions. Returns the number of hashes.
pub(crate) fn hash_strided(
    kernel: Kernel,
    block: &[u8],
    len: usize,
    (stride, gram): (usize, Gram),
    hashes: &mut Probes,
) -> usize {
    assert!(len <= BLOCK && block.len() >= len + PADDING && (1..=16).contains(&stride));
    let (block, count) = (&block[stride - 1..], len.div_ceil(stride));
    dispatch!(
        kernel,
        avx512::hash_strided(block, count, stride, gram, hashes)
    );
    count
}

/// Finds every position that is some window's minimizer, and hashes the gram there. Returns
/// their number. A few may belong only to windows past `len`.
pub(crate) fn hash_minimizers(
    kernel: Kernel,
    block: &[u8],
    len: usize,
    (shape, gram): (Minimizer, Gram),
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    assert!(len <= BLOCK && block.len() >= len + PADDING);
    let len = (len + shape.width() - 1).next_multiple_of(64);
    dispatch!(
        kernel,
        avx512::hash_minimizers(block, len, shape, gram, positions, hashes)
    )
}

/// Finds every position that does not follow one of `name_bytes`, and hashes the gram there.
/// Returns their number. `after_name` tells of the byte before the block.
pub(crate) fn hash_name_starts(
    kernel: Kernel,
    block: &[u8],
    len: usize,
    (name_bytes, after_name, gram): (&ByteTables, bool, Gram),
    positions: &mut Probes,
    hashes: &mut Probes,
) -> usize {
    let mut marks = [0; BLOCK / 64];
    let marks = &mut marks[..len.div_ceil(64)];
    match_bytes(kernel, block, len, name_bytes, marks);
    let mut carry = u64::from(after_name);
    for mark in marks.iter_mut() {
        (*mark, carry) = (!(*mark << 1 | carry), *mark >> 63);
    }
    if let Some(last) = marks.last_mut() {
        *last &= u64::MAX >> (len.next_multiple_of(64) - len);
    }
    dispatch!(
        kernel,
        avx512::hash_marked(block, marks, gram, positions, hashes)
    )
}

/// Sets the bit of each position that `tables` passes, for `len` rounded up to 64 positions.
pub(crate) fn match_bytes(
    kernel: Kernel,
    block: &[u8],
    len: usize,
    tables: &ByteTables,
    hits: &mut [u64],
) {
    assert!(block.len() >= len + PADDING);
    let hits = &mut hits[..len.div_ceil(64)];
    dispatch!(kernel, shared::match_bytes(block, tables, hits));
}

/// The first position from `from` on that `tables` passes, of those where its window fits. There
/// must be 16 of those in `text`. Needs no padding.
#[inline]
pub(crate) fn find_bytes(
    kernel: Kernel,
    text: &[u8],
    from: usize,
    tables: &ByteTables,
) -> Option<usize> {
    dispatch!(kernel, halves::find_bytes(text, from, tables))
}

/// Lists the positions of the set bits among a block's probes.
pub(crate) fn list_set_bits<'a>(
    kernel: Kernel,
    words: &[u64],
    positions: &'a mut Probes,
) -> &'a [u32] {
    let filled = dispatch!(kernel, halves::filled_words(&words[..words.len().min(64)]));
    let mut count = 0;
    if words.len() <= 64 && filled.count_ones() as usize * 16 <= words.len() {
        for_each_bit(&[filled], |index| {
            for_each_bit(&[words[index]], |bit| {
                positions[count] = (index * 64 + bit) as u32;
                count += 1;
            });
        });
    } else {
        count = dispatch!(kernel, shared::list_set_bits(words, positions));
    }
    &positions[..count]
}

/// Hashes the gram at each position. Needs no padding.
pub(crate) fn hash_grams(
    kernel: Kernel,
    bytes: &[u8],
    positions: &[u32],
    gram: Gram,
    hashes: &mut [u32],
) {
    dispatch!(kernel, halves::hash_grams(bytes, positions, gram, hashes));
}

/// Moves each position from the start of a window to its minimizer. Needs no padding.
pub(crate) fn find_minimizers(
    kernel: Kernel,
    bytes: &[u8],
    (shape, gram): (Minimizer, Gram),
    positions: &mut [u32],
) {
    dispatch!(
        kernel,
        halves::find_minimizers(bytes, shape, gram.fold(), positions)
    );
}

/// Packs `text` into two bits a base. `packed` needs one byte more than a quarter of its length.
pub(crate) fn pack_bases(kernel: Kernel, text: &[u8], packed: &mut [u8]) {
    dispatch!(kernel, shared::pack_bases(text, packed));
}

/// Hashes the gram of `len` packed bases that begins each word.
pub(crate) fn hash_bases(
    kernel: Kernel,
    words: &[u64],
    (len, both_strands): (usize, bool),
    hashes: &mut [u32],
) {
    dispatch!(kernel, shared::hash_bases(words, len, both_strands, hashes));
}

/// Fills `words` with the [`short_word`]s at `first` and at every `stride` bases after it.
/// 64 bytes must follow the last.
pub(crate) fn short_words(
    kernel: Kernel,
    packed: &[u8],
    (first, stride): (usize, usize),
    words: &mut [u64],
) {
    dispatch!(kernel, avx512::short_words(packed, first, stride, words));
}

/// Lists the positions of the LFs in at most one block. Needs no padding.
pub(crate) fn find_newlines<'a>(
    kernel: Kernel,
    block: &[u8],
    positions: &'a mut Probes,
) -> &'a [u32] {
    let count = dispatch!(kernel, shared::find_newlines(block, positions));
    &positions[..count]
}

/// Takes steps that start before `end`, until a group passes. Returns that step's verdicts, a byte
/// for each position, or 0. Needs no padding.
#[inline]
pub(crate) fn sweep_to_hit(
    kernel: Kernel,
    tables: &GramTables,
    text: &[u8],
    end: usize,
    sweep: &mut Sweep,
) -> u64 {
    dispatch!(kernel, sweep::sweep_to_hit(tables, text, end, sweep))
}

/// Takes the steps that start within `len` positions, which must lie in the text. Writes their
/// verdicts, and lists the places of those that are not zero. Returns their number.
pub(crate) fn sweep_block(
    kernel: Kernel,
    tables: &GramTables,
    text: &[u8],
    len: usize,
    sweep: &mut Sweep,
    (verdicts, positions): (&mut [u8], &mut Probes),
) -> usize {
    let verdicts = &mut verdicts[..len.next_multiple_of(32)];
    verdicts[len..].fill(0);
    dispatch!(
        kernel,
        sweep::sweep_block(tables, text, len, sweep, verdicts, positions)
    )
}

/// Runs `work`, with what is inlined into it compiled for the instructions of `kernel`.
#[inline(always)]
pub(crate) fn compiled_for<T>(kernel: Kernel, work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = super::avx2::Avx2::of(kernel) {
        return cpu.run(work);
    }
    let _ = kernel;
    work()
}

/// Replaces `bits` with one for each byte of `text`, set if `tables` passes it, and then a word of
/// zeros. Needs no padding.
pub(crate) fn mark_bytes(kernel: Kernel, text: &[u8], tables: &ByteTables, bits: &mut Vec<u64>) {
    let (padded, words) = (
        text.len().saturating_sub(PADDING) / 64 * 64,
        text.len().div_ceil(64),
    );
    bits.resize(words + 1, 0);
    if padded > 0 {
        match_bytes(kernel, text, padded, tables, bits);
    }
    let (mut tail, rest) = ([0; 2 * PADDING + 64], &text[padded..]);
    tail[..rest.len()].copy_from_slice(rest);
    match_bytes(kernel, &tail, rest.len(), tables, &mut bits[padded / 64..]);
    bits[words] = 0;
    bits[text.len() / 64] &= (1 << (text.len() % 64)) - 1;
}
