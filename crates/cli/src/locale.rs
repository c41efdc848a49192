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

/// Whether `text` is UTF-8 to the GNU C library, which allows code points of up to 31 bits.
pub fn is_utf8(mut text: &[u8]) -> bool {
    while let Err(error) = str::from_utf8(text) {
        text = &text[error.valid_up_to()..];
        let len = match text {
            [0xf4..=0xf7, ..] => 4,
            [0xf8, 0x88..=0xbf, ..] | [0xf9..=0xfb, ..] => 5,
            [0xfc, 0x84..=0xbf, ..] | [0xfd, ..] => 6,
            _ => return false,
        };
        if !(text.get(1..len)).is_some_and(|rest| rest.iter().all(|byte| byte & 0xc0 == 0x80)) {
            return false;
        }
        text = &text[len..];
    }
    true
}
