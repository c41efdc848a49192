//! Says that a test cannot run here, since the harness can only call it passed.

use std::io::{self, Write};
use std::thread;

/// Names the calling test and `reason`, on a line of its own.
pub fn announce(reason: &str) {
    // The harness may have left its own line open, and other tests write at the same time.
    let line = format!(
        "\nSKIPPED: {}: {reason}\n",
        thread::current().name().unwrap()
    );
    // Unlike eprintln!, this is not hidden for a test that passes.
    io::stderr().write_all(line.as_bytes()).unwrap();
}
