//! System calls on files whose failures are easy to lose, or to make too much of.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, IntoRawFd};

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

/// Reports the failures of earlier writes that NFS and disk quotas keep until a file is closed.
pub fn check_stored(file: impl AsFd) -> io::Result<()> {
    let copy = file.as_fd().try_clone_to_owned()?.into_raw_fd();
    #[allow(unsafe_code)]
    // SAFETY: the descriptor is a new one, which nothing else closes.
    let failure = (unsafe { libc::close(copy) } != 0).then(io::Error::last_os_error);
    failure
        .filter(|error| error.kind() != io::ErrorKind::Interrupted)
        .map_or(Ok(()), Err)
}

/// Makes a call that some file systems lack, such as a lock or a flush. False if this one does.
pub(crate) fn if_supported(
    file: &File,
    call: impl Fn(&File) -> io::Result<()>,
) -> io::Result<bool> {
    const LACKING: [Errno; 6] = [
        Errno::NOSYS,
        Errno::NOTSUP,
        Errno::OPNOTSUPP,
        Errno::NOLCK,
        Errno::INVAL,
        Errno::NOTTY,
    ];
    loop {
        return match call(file) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error)
                if Errno::from_io_error(&error).is_some_and(|own| LACKING.contains(&own)) =>
            {
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        };
    }
}

/// About how many files a search may hold open, beside its lists and a walk's folders.
pub(crate) fn spare_descriptors() -> usize {
    getrlimit(Resource::Nofile)
        .current
        .map_or(usize::MAX, |limit| limit.saturating_sub(16) as usize / 2)
}
