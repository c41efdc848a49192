//! The system calls of a walk, for paths of any length.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::fs::{CWD, Mode, OFlags, openat};

/// Longer paths are opened piece by piece.
const MAX_PATH: usize = libc::PATH_MAX as usize - 1;

/// Never waits, even if the file has just been replaced with a pipe.
pub fn open_file(path: &Path, follow: bool) -> io::Result<File> {
    open(path, OFlags::NONBLOCK | OFlags::NOCTTY, follow).map(File::from)
}

pub fn open_directory(path: &Path, follow: bool) -> io::Result<File> {
    open(path, OFlags::DIRECTORY, follow).map(File::from)
}

/// Like [`fs::metadata`], and also for a readable file deep in a tree.
pub fn metadata(path: &Path) -> io::Result<Metadata> {
    match path.as_os_str().len() {
        ..=MAX_PATH => fs::metadata(path),
        _ => open_file(path, true)?.metadata(),
    }
}

fn open(path: &Path, flags: OFlags, follow: bool) -> io::Result<OwnedFd> {
    let step = |from: &Option<OwnedFd>, piece: &[u8], flags| {
        let from = from.as_ref().map_or(CWD, AsFd::as_fd);
        let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC;
        openat(from, OsStr::from_bytes(piece), flags, Mode::empty())
    };
    let (mut from, mut rest) = (None, path.as_os_str().as_bytes());
    while rest.len() > MAX_PATH
        && let Some(slash) = rest[..MAX_PATH].iter().rposition(|&byte| byte == b'/')
    {
        from = Some(step(&from, &rest[..=slash], OFlags::DIRECTORY)?);
        rest = &rest[slash + 1..];
    }
    let links = if follow {
        OFlags::empty()
    } else {
        OFlags::NOFOLLOW
    };
    Ok(step(&from, rest, flags | links)?)
}

/// Whether inode numbers say where files lie on a disk.
#[cfg(target_os = "linux")]
pub fn has_inode_order(directory: BorrowedFd<'_>) -> bool {
    const TMPFS: u32 = 0x0102_1994;
    const NFS: u32 = 0x6969;
    const CIFS: u32 = 0xff53_4d42;
    !rustix::fs::fstatfs(directory).is_ok_and(|fs| matches!(fs.f_type as u32, TMPFS | NFS | CIFS))
}

#[cfg(not(target_os = "linux"))]
pub fn has_inode_order(_directory: BorrowedFd<'_>) -> bool {
    true
}
