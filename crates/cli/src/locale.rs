//! The character set of the user's locale, as the C library sees it.

use std::ffi::CStr;

/// Adopts the environment's character set, and says whether it is UTF-8.
///
/// Call it before any thread starts. A locale that is not installed counts as `C`.
#[allow(unsafe_code)]
pub fn adopt() -> bool {
    // SAFETY: no other thread runs yet, and `nl_langinfo` returns a string that ends in NUL and
    // stays valid until the locale next changes.
    unsafe {
        libc::setlocale(libc::LC_ALL, c"".as_ptr());
        // Messages are English, so the system's own must be too.
        libc::setlocale(libc::LC_MESSAGES, c"C".as_ptr());
        CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8"
    }
}
