//! Cutting a stream of keys into batches.

/// Keys whose cache misses overlap. A `u8` numbers them.
pub(super) const BATCH: usize = 256;

#[inline]
pub(super) fn in_batches<T>(
    size: usize,
    mut items: impl Iterator<Item = T>,
    mut visit: impl FnMut(&[T]),
) {
    let mut batch = Vec::new();
    loop {
        batch.clear();
        fill(&mut batch, items.by_ref().take(size));
        visit(&batch);
        if batch.len() < size {
            return;
        }
    }
}

#[inline]
#[allow(unsafe_code)]
fn fill<T>(batch: &mut Vec<T>, items: impl Iterator<Item = T>) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq") {
        // SAFETY: the CPU has these instructions.
        return unsafe { fill_avx512(batch, items) };
    }
    batch.extend(items);
}

/// Drawing an item hashes a key. With 64-bit vector multiplies, the compiler can hash eight keys
/// of a fixed length at once.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq")]
fn fill_avx512<T>(batch: &mut Vec<T>, items: impl Iterator<Item = T>) {
    batch.extend(items);
}
