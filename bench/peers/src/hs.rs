//! Hyperscan, for the drivers that link to it.

#![allow(dead_code, reason = "each driver uses a part")]

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::ptr;

use anyhow::{Result, bail, ensure};

pub const HS_MODE_BLOCK: c_uint = 1;
const HS_FLAG_MULTILINE: c_uint = 4;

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
    fn hs_compile_multi(
        expressions: *const *const c_char,
        flags: *const c_uint,
        ids: *const c_uint,
        elements: c_uint,
        mode: c_uint,
        platform: *const c_void,
        database: *mut *mut c_void,
        error: *mut *mut CompileError,
    ) -> c_int;
    fn hs_alloc_scratch(database: *const c_void, scratch: *mut *mut c_void) -> c_int;
    fn hs_scan(
        database: *const c_void,
        data: *const u8,
        length: c_uint,
        flags: c_uint,
        scratch: *mut c_void,
        on_match: OnMatch,
        context: *mut c_void,
    ) -> c_int;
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
        // SAFETY: each array has `elements` entries, and a null platform means this machine.
        Self::new(|database, error| unsafe {
            hs_compile_lit_multi(
                starts.as_ptr(),
                flags.as_ptr(),
                ids.as_ptr(),
                lengths.as_ptr(),
                elements,
                mode,
                ptr::null(),
                database,
                error,
            )
        })
    }

    /// For block mode, with `^` and `$` matching at every line.
    pub fn compile_regexes(patterns: &[&[u8]]) -> Result<Self> {
        let elements = c_uint::try_from(patterns.len())?;
        let strings = patterns
            .iter()
            .map(|&p| CString::new(p))
            .collect::<Result<Vec<_>, _>>()?;
        let starts: Vec<*const c_char> = strings.iter().map(|s| s.as_ptr()).collect();
        let flags = vec![HS_FLAG_MULTILINE; patterns.len()];
        let ids: Vec<c_uint> = (0..elements).collect();
        // SAFETY: each array has `elements` entries, and a null platform means this machine.
        Self::new(|database, error| unsafe {
            hs_compile_multi(
                starts.as_ptr(),
                flags.as_ptr(),
                ids.as_ptr(),
                elements,
                HS_MODE_BLOCK,
                ptr::null(),
                database,
                error,
            )
        })
    }

    fn new(
        compile: impl FnOnce(*mut *mut c_void, *mut *mut CompileError) -> c_int,
    ) -> Result<Self> {
        let (mut database, mut scratch, mut error) =
            (ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
        if compile(&raw mut database, &raw mut error) != 0 {
            // SAFETY: a failed compile sets `error`, whose message is a C string.
            let message = unsafe { CStr::from_ptr((*error).message) };
            bail!("Hyperscan refuses the list: {}", message.to_string_lossy());
        }
        // SAFETY: the database was just compiled, and a null scratch asks for a new one.
        let status = unsafe { hs_alloc_scratch(database, &mut scratch) };
        ensure!(status == 0, "hs_alloc_scratch failed with status {status}");
        Ok(Self { database, scratch })
    }

    /// Scans one block, and calls `on_end` with the offset just past each match.
    pub fn scan<F: FnMut(usize)>(&mut self, text: &[u8], mut on_end: F) -> Result<()> {
        unsafe extern "C" fn call<F: FnMut(usize)>(
            _: c_uint,
            _: u64,
            end: u64,
            _: c_uint,
            on_end: *mut c_void,
        ) -> c_int {
            // SAFETY: `scan` passes its own `F`, which outlives the scan.
            unsafe { (*on_end.cast::<F>())(end as usize) };
            0
        }
        let (length, context) = (c_uint::try_from(text.len())?, (&raw mut on_end).cast());
        // SAFETY: the scratch belongs to this database, and serves one scan at a time.
        let status = unsafe {
            hs_scan(
                self.database,
                text.as_ptr(),
                length,
                0,
                self.scratch,
                call::<F>,
                context,
            )
        };
        ensure!(status == 0, "hs_scan failed with status {status}");
        Ok(())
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
