//! Sizes of memory, as people write them.

use pyo3::prelude::*;

/// The bytes in a size such as `64M` or `1.5 GiB`, in powers of 1,024.
#[pyfunction]
pub fn size_in_bytes(text: &str) -> Option<u64> {
    bloomgrep::internal::size_in_bytes(text)
}
