//! Counts all overlapping matches with Hyperscan, in block mode.

#[path = "../hs.rs"]
mod hs;

use std::ffi::{c_int, c_uint, c_void};

use anyhow::{Result, ensure};
use bloomgrep_peers::Job;
use hs::{OnMatch, Scanner, add_one};

const HS_MODE_BLOCK: c_uint = 1;

unsafe extern "C" {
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

fn main() -> Result<()> {
    let job = Job::from_args()?;
    let Scanner { database, scratch } = Scanner::compile(&job.patterns()?, HS_MODE_BLOCK)?;
    job.scan(|text| {
        let (length, mut total) = (c_uint::try_from(text.len())?, 0u64);
        let context = (&raw mut total).cast();
        // SAFETY: the scratch belongs to this database, and serves one scan at a time.
        let status = unsafe {
            hs_scan(
                database,
                text.as_ptr(),
                length,
                0,
                scratch,
                add_one,
                context,
            )
        };
        ensure!(status == 0, "hs_scan failed with status {status}");
        Ok(total)
    })
}
