//! Survives the SIGBUS that comes of reading a mapped file which was cut short.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize, compiler_fence};
use std::sync::{LazyLock, OnceLock};

/// One flag for the process, since the zeros that mend a mapping are seen by every thread.
static FAULTED: AtomicBool = AtomicBool::new(false);
static PAGE_BYTES: AtomicUsize = AtomicUsize::new(0);

static LAST_WORDS: OnceLock<Vec<u8>> = OnceLock::new();

thread_local! {
    /// The address and length of the mapping that this thread is reading.
    static GUARDED: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

/// Installs the handler, once.
pub(super) fn are_caught() -> bool {
    static INSTALLED: LazyLock<bool> = LazyLock::new(|| {
        // SAFETY: all zeros is a valid action, and the handler has the form that the flag asks for.
        unsafe {
            PAGE_BYTES.store(libc::sysconf(libc::_SC_PAGESIZE) as usize, SeqCst);
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = mend as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO;
            libc::sigaction(libc::SIGBUS, &action, std::ptr::null_mut()) == 0
        }
    });
    *INSTALLED
}

/// Makes the loss of any other mapped page, such as an index's, end the process with `message` on
/// standard error and status 2. The first message stands.
pub fn exit_on_lost_page(message: Vec<u8>) {
    if are_caught() {
        LAST_WORDS.get_or_init(|| message);
    }
}

/// Whether some mapping may have shown zeros in place of its file.
pub(super) fn have_happened() -> bool {
    FAULTED.load(SeqCst)
}

/// Calls `read` on a mapping. Any page of it that is gone reads as zeros.
pub(super) fn guard<T>(map: &[u8], read: impl FnOnce(&[u8]) -> T) -> T {
    struct Guard;
    impl Drop for Guard {
        fn drop(&mut self) {
            compiler_fence(SeqCst);
            GUARDED.set((0, 0));
        }
    }
    let _guard = Guard;
    GUARDED.set((map.as_ptr() as usize, map.len()));
    compiler_fence(SeqCst);
    read(map)
}

extern "C" fn mend(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let ((start, len), page) = (GUARDED.get(), PAGE_BYTES.load(SeqCst));
    // SAFETY: the system passes a valid `info`, and these calls take no lock. The page that is
    // replaced belongs to a mapping which this thread holds, and is unmapped along with it.
    unsafe {
        let address = (*info).si_addr() as usize;
        if address.wrapping_sub(start) < len {
            FAULTED.store(true, SeqCst);
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            let first = (address / page * page) as *mut c_void;
            if libc::mmap(first, page, libc::PROT_READ, flags, -1, 0) != libc::MAP_FAILED {
                return;
            }
        }
        if let Some(message) = LAST_WORDS.get() {
            libc::write(2, message.as_ptr().cast(), message.len());
            libc::_exit(2);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
