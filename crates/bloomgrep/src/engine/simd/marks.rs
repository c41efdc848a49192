//! Finding a byte close by, where a call and a choice of kernel would cost more than the search.
//!
//! It uses only the vectors that every processor of its family has.

/// A bit for each of `bytes` that equals `wanted`.
#[inline(always)]
pub(crate) fn marks_of(wanted: u8, bytes: &[u8; 64]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    let marks = {
        use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_movemask_epi8, _mm_set1_epi8};
        bytes.as_chunks::<16>().0.iter().rfold(0, |marks, &part| {
            let part = bytemuck::cast(part);
            // SAFETY: every x86-64 processor has SSE2.
            let own =
                unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(part, _mm_set1_epi8(wanted as i8))) };
            marks << 16 | own as u64
        })
    };
    #[cfg(target_arch = "aarch64")]
    let marks = {
        use super::vectors::Vectors;
        let cpu = super::neon::Neon::ALWAYS;
        let half = |at| cpu.equal_bytes(cpu.load(bytes, at), cpu.splat_byte(wanted));
        half(32) << 32 | half(0)
    };
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let marks = portable_marks_of(wanted, bytes);
    marks
}

#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
fn portable_marks_of(wanted: u8, bytes: &[u8; 64]) -> u64 {
    (bytes.iter()).rfold(0, |marks, &byte| marks << 1 | u64::from(byte == wanted))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_equal_those_of_the_portable_twin() {
        let (mut rng, alphabet) = (fastrand::Rng::with_seed(0), [0, b'\n', 0x8a, 0xff]);
        for wanted in alphabet.repeat(50) {
            let bytes = std::array::from_fn(|_| alphabet[rng.usize(..4)]);
            assert_eq!(marks_of(wanted, &bytes), portable_marks_of(wanted, &bytes));
        }
    }
}
