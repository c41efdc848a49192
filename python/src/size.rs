//! Sizes of memory, as people write them.

use pyo3::prelude::*;

/// The bytes in a size such as `64M` or `1.5 GiB`, in powers of 1,024.
#[pyfunction]
pub fn size_in_bytes(text: &str) -> Option<u64> {
    // parse-size gets only the unit: it refuses `.5G` and sizes beyond `u64`, and rounds `1.2G` up.
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f64 = text[..text.len() - rest.len()].parse().ok()?;
    let unit = rest.strip_prefix(' ').unwrap_or(rest);
    if !unit.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return None;
    }
    let binary = parse_size::Config::new().with_binary();
    Some((number * binary.parse_size(format!("1{unit}")).ok()? as f64) as u64)
}
