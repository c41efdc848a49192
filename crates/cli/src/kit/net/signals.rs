//! Signals that ask a long run to stop, or to load its signatures again.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub static STOP: AtomicBool = AtomicBool::new(false);
pub static RELOAD: AtomicBool = AtomicBool::new(false);

pub fn catch_stop() {
    catch(libc::SIGINT);
    catch(libc::SIGTERM);
}

pub fn catch_reload() {
    catch(libc::SIGHUP);
}

#[allow(unsafe_code)]
fn catch(signal: c_int) {
    // SAFETY: `note` only stores to an atomic, which is allowed in a handler.
    unsafe { libc::signal(signal, note as extern "C" fn(c_int) as libc::sighandler_t) };
}

extern "C" fn note(signal: c_int) {
    match signal {
        libc::SIGHUP => RELOAD.store(true, Relaxed),
        _ => STOP.store(true, Relaxed),
    }
}
