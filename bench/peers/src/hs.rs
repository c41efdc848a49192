//! Hyperscan's literal compiler, for the drivers that link to it.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::ptr;

use anyhow::{Result, bail, ensure};

#[repr(C)]
struct CompileError {
    message: *const c_char,
    expression: c_int,
}

pub type OnMatch = unsafe extern "C" fn(c_uint, u64, u64, c_uint, *mut c_void) -> c_int;

#[link(name = "hs")]
unsafe extern "C" {
    fn hs_compile_lit_multi(
        expressions: *const *const c_char,
        flags: *const c_uint,
        ids: *const c_uint,
        lengths: *const usize,
        elements: c_uint,
        mode: c_uint,
        platform: *const c_void,
        database: *mut *mut c_void,
        error: *mut *mut CompileError,
    ) -> c_int;
    fn hs_alloc_scratch(database: *const c_void, scratch: *mut *mut c_void) -> c_int;
}

/// A database and its scratch space, both left for the process's exit to free.
pub struct Scanner {
    pub database: *mut c_void,
    pub scratch: *mut c_void,
}

impl Scanner {
    pub fn compile(patterns: &[&[u8]], mode: c_uint) -> Result<Self> {
        let elements = c_uint::try_from(patterns.len())?;
        let starts: Vec<*const c_char> = patterns.iter().map(|p| p.as_ptr().cast()).collect();
        let lengths: Vec<usize> = patterns.iter().map(|p| p.len()).collect();
        let flags = vec![0; patterns.len()];
        let ids: Vec<c_uint> = (0..elements).collect();
        let (mut database, mut scratch, mut error) =
            (ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
        // SAFETY: each array has `elements` entries, and a null platform means this machine.
        let status = unsafe {
            hs_compile_lit_multi(
                starts.as_ptr(),
                flags.as_ptr(),
                ids.as_ptr(),
                lengths.as_ptr(),
                elements,
                mode,
                ptr::null(),
                &mut database,
                &mut error,
            )
        };
        if status != 0 {
            // SAFETY: a failed compile sets `error`, whose message is a C string.
            let message = unsafe { CStr::from_ptr((*error).message) };
            bail!("Hyperscan refuses the list: {}", message.to_string_lossy());
        }
        // SAFETY: the database was just compiled, and a null scratch asks for a new one.
        let status = unsafe { hs_alloc_scratch(database, &mut scratch) };
        ensure!(status == 0, "hs_alloc_scratch failed with status {status}");
        Ok(Self { database, scratch })
    }
}

/// Counts a match.
///
/// # Safety
/// `total` must point to a `u64` that outlives the scan.
pub unsafe extern "C" fn add_one(
    _: c_uint,
    _: u64,
    _: u64,
    _: c_uint,
    total: *mut c_void,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { *total.cast::<u64>() += 1 };
    0
}
