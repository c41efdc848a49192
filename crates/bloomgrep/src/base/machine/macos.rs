//! The answers of macOS, from sysctl.

use std::ffi::CStr;
use std::ptr::null_mut;

/// The bytes of a core's own cache (level 2), or of the shared one (level 3).
///
/// Apple's processors have no level 3. Their fast cores share a large level 2, of which a core's
/// part counts as its own.
pub fn cache_size(level: u32) -> Option<usize> {
    let second = number(c"hw.perflevel0.l2cachesize").or_else(|| number(c"hw.l2cachesize"));
    let bytes = match (level, number(c"hw.l3cachesize")) {
        (2, None) => second? / number(c"hw.perflevel0.cpusperl2").unwrap_or(4),
        (2, Some(_)) => second?,
        (_, third) => third.or(second)?,
    };
    bytes.try_into().ok()
}

/// Bytes that this process could still get.
pub fn available_memory() -> Option<u64> {
    let percent = number(c"kern.memorystatus_level").unwrap_or(50).min(100);
    Some(number(c"hw.memsize")? / 100 * percent)
}

/// A value of 32 or 64 bits. Zero is how the system says that it has none.
#[allow(unsafe_code)]
fn number(name: &CStr) -> Option<u64> {
    let (mut bytes, mut len) = ([0; 8], 8);
    let value = bytes.as_mut_ptr().cast();
    // SAFETY: the name ends in NUL, and the system writes at most `len` bytes.
    let status = unsafe { libc::sysctlbyname(name.as_ptr(), value, &mut len, null_mut(), 0) };
    Some(u64::from_le_bytes(bytes)).filter(|&number| status == 0 && number > 0)
}
