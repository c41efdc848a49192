//! Removes unfinished files when a signal ends the process.
//!
//! signal-hook does not serve here. It cannot tell whether a signal is ignored, and its way to die
//! of a signal crashes the first process of a container.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, Ordering::SeqCst};
use std::sync::{Once, OnceLock};
use std::{mem, ptr};

const SIGNALS: [c_int; 5] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGPIPE,
    libc::SIGTERM,
    libc::SIGXFSZ,
];

/// A list that only grows, so that a handler can walk it without a lock.
struct Link(OnceLock<(CString, Box<Link>)>);

static FILES: Link = Link(OnceLock::new());
static POSTPONING: AtomicBool = AtomicBool::new(false);
static POSTPONED: AtomicI32 = AtomicI32::new(0);
/// A bit for each signal that the command has taken over.
static TAKEN_OVER: AtomicU32 = AtomicU32::new(0);

/// A signal that is ignored, as under nohup, or that the command handles itself, is left alone.
/// A file without a name still needs the handlers, for [`without_interruption`].
pub fn remove_on_signal(path: Option<&Path>) {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| SIGNALS.into_iter().for_each(install));
    let Some(Ok(path)) = path.map(|path| CString::new(path.as_os_str().as_bytes())) else {
        return;
    };
    let mut entry = (path, Box::new(Link(OnceLock::new())));
    let mut link = &FILES;
    while let Err(refused) = link.0.set(entry) {
        (entry, link) = (refused, &link.0.wait().1);
    }
}

/// Leaves `signal` to the command. signal-hook goes on calling the handler that it replaces, which
/// would otherwise remove the files and end the process.
pub fn keep_on_signal(signal: c_int) {
    TAKEN_OVER.fetch_or(1 << signal, SeqCst);
}

/// Lets a signal take effect only after `step`.
pub fn without_interruption<T>(step: impl FnOnce() -> T) -> T {
    POSTPONING.store(true, SeqCst);
    let result = step();
    POSTPONING.store(false, SeqCst);
    match POSTPONED.load(SeqCst) {
        0 => {}
        signal => handle(signal),
    }
    result
}

fn install(signal: c_int) {
    // SAFETY: all zeros is a valid `sigaction`, and `handle` is safe to run in a signal.
    unsafe {
        let mut old: libc::sigaction = mem::zeroed();
        if libc::sigaction(signal, ptr::null(), &mut old) == 0 && old.sa_sigaction == libc::SIG_DFL
        {
            libc::signal(signal, handle as extern "C" fn(c_int) as libc::sighandler_t);
        }
    }
}

extern "C" fn handle(signal: c_int) {
    if TAKEN_OVER.load(SeqCst) & (1 << signal) != 0 {
        return;
    }
    POSTPONED.store(signal, SeqCst);
    if POSTPONING.load(SeqCst) {
        return;
    }
    let mut link = &FILES;
    while let Some((path, next)) = link.0.get() {
        // SAFETY: the string is never freed, and `unlink` may be called in a handler.
        unsafe { libc::unlink(path.as_ptr()) };
        link = next;
    }
    // SAFETY: both may be called in a handler. The default action then ends the process.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
