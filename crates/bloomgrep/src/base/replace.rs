//! Replaces a file so that its path always leads to the whole old one or the whole new one.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::io::Errno;
use tempfile::TempPath;

use super::files::{check_stored, if_supported};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file on its way to a path. Where the system allows, it has no name until it is complete, so
/// that not even a kill leaves it behind.
#[derive(Debug)]
pub struct Draft {
    file: File,
    name: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    /// An empty file, with the owner and permissions of the one that it will replace.
    pub fn new(path: &Path) -> io::Result<Self> {
        // A symbolic link stays one.
        let target = follow_links(path)?.map_or_else(|| fs::canonicalize(path), Ok)?;
        let folder = folder_of(&target);
        let (file, name) = match unnamed::create(folder) {
            Some(file) => (file, None),
            None => {
                let named = names()
                    .permissions(Permissions::from_mode(0o666))
                    .tempfile_in(folder);
                let (file, name) = named?.into_parts();
                (file, Some(name))
            }
        };
        if let Ok(old) = fs::metadata(&target) {
            // Only some users may give a file away, and some file systems have no permissions.
            let _ = fchown(&file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&file, None, Some(old.gid())));
            let _ = file.set_permissions(old.permissions());
            #[cfg(target_os = "linux")]
            copy_access_list(&target, &file)?;
        }
        Ok(Self { file, name, target })
    }

    /// Where the content goes.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// The path that it will have.
    pub fn target(&self) -> &Path {
        &self.target
    }

    /// The name that a killed process would leave behind, if it has one.
    #[cfg(feature = "internal")]
    pub fn temporary_name(&self) -> Option<&Path> {
        self.name.as_deref()
    }

    /// Gives the file its path.
    pub fn place(self) -> io::Result<()> {
        // What is there must not give way to a file whose bytes may yet be lost.
        if self.target.exists() {
            if_supported(&self.file, File::sync_all)?;
        }
        check_stored(&self.file)?;
        let name = match self.name {
            Some(name) => name,
            None => {
                let link = |name: &Path| unnamed::link(&self.file, name);
                (names().make_in(folder_of(&self.target), link)?).into_temp_path()
            }
        };
        name.persist(&self.target)?;
        check_stored(&self.file)
    }

    /// Like [`place`](Self::place), and the result outlasts a power cut.
    pub fn place_durably(self) -> io::Result<()> {
        if_supported(&self.file, File::sync_all)?;
        let folder = folder_of(self.target()).to_owned();
        self.place()?;
        // A folder may let files be made in it, and not be read itself.
        File::open(folder).map_or(Ok(()), |folder| {
            if_supported(&folder, File::sync_all).map(drop)
        })
    }
}

/// Follows links, also to a file that is not there yet. `None` is a name for an open descriptor,
/// such as /dev/stdout, whose file must not be replaced.
pub fn follow_links(name: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = std::path::absolute(name)?;
    for _ in 0..MAX_LINKS {
        let parts = path.parent().zip(path.file_name());
        let Some((folder, file)) = parts.filter(|_| !path.as_os_str().as_bytes().ends_with(b"/"))
        else {
            return Err(Errno::ISDIR.into());
        };
        let folder = folder.canonicalize()?;
        if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
            return Ok(None);
        }
        path = folder.join(file);
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(Errno::LOOP.into())
}

/// With such a list, the mode's bits for the group are a mask, and alone would let the group in.
#[cfg(target_os = "linux")]
fn copy_access_list(old: &Path, new: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    const NAME: &str = "system.posix_acl_access";
    let mut list = vec![0; 64 << 10];
    match getxattr(old, NAME, &mut list[..]) {
        Ok(len) => Ok(fsetxattr(new, NAME, &list[..len], XattrFlags::empty())?),
        // The new file may have had one from its folder.
        Err(_) => fremovexattr(new, NAME).or(Ok(())),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".bloomgrep-");
    names
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, io};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(
            CWD,
            handle(file),
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_link_stays_one_even_before_its_file_exists() {
        let folder = tempfile::tempdir().unwrap();
        let (link, real) = (folder.path().join("link"), folder.path().join("real"));
        std::os::unix::fs::symlink("real", &link).unwrap();
        for content in ["first", "second"] {
            let draft = Draft::new(&link).unwrap();
            draft.file().write_all(content.as_bytes()).unwrap();
            draft.place_durably().unwrap();
            assert!(link.is_symlink());
            assert_eq!(fs::read_to_string(&real).unwrap(), content);
        }
    }
}
