//! Looking at files as a command will see them.

use std::fs::Metadata;
use std::io;
#[cfg(target_os = "linux")]
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};
#[cfg(target_os = "linux")]
use rustix::fs::{Mode, OFlags, ResolveFlags, openat2};

/// The files as a command sees them.
#[derive(Debug)]
pub enum View {
    /// The same files as the host sees.
    Machine,
    /// The files of a room, below this root folder. Symbolic links and `..` cannot lead out of it.
    #[cfg(target_os = "linux")]
    Rooted(OwnedFd),
}

impl View {
    /// The path without its links.
    pub fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        match self {
            Self::Machine => path.canonicalize(),
            #[cfg(target_os = "linux")]
            Self::Rooted(root) => {
                let [top, found] = [root, &find(root, path)?].map(|fd| name_of(fd).read_link());
                let (top, found) = (top?, found?);
                Ok(Path::new("/").join(found.strip_prefix(top).map_err(io::Error::other)?))
            }
        }
    }

    /// Follows links.
    pub fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        match self {
            Self::Machine => path.metadata(),
            #[cfg(target_os = "linux")]
            Self::Rooted(root) => std::fs::File::from(find(root, path)?).metadata(),
        }
    }

    /// Whether the path leads to anything.
    pub fn exists(&self, path: &Path) -> bool {
        self.ask(path, Path::exists)
    }

    /// Whether the path leads to a folder.
    pub fn is_folder(&self, path: &Path) -> bool {
        self.ask(path, Path::is_dir)
    }

    /// Whether the path leads to a file that may be executed.
    pub fn is_executable(&self, path: &Path) -> bool {
        self.ask(path, |path| access(path, Access::EXEC_OK).is_ok() && path.is_file())
    }

    /// Whether this is a room. There a forbidden read fails because the file is missing, and a
    /// forbidden write because the mount is read-only.
    pub fn is_room(&self) -> bool {
        !matches!(self, Self::Machine)
    }

    /// Whether the path leads to something that may be written to.
    pub fn is_writable(&self, path: &Path) -> bool {
        self.ask(path, |path| access(path, Access::WRITE_OK).is_ok())
    }

    /// Calls `question` with a path by which the host can reach the file that a command sees at
    /// `path`.
    fn ask(&self, path: &Path, question: impl FnOnce(&Path) -> bool) -> bool {
        match self {
            Self::Machine => question(path),
            #[cfg(target_os = "linux")]
            Self::Rooted(root) => find(root, path).is_ok_and(|file| question(&name_of(&file))),
        }
    }
}

/// Finds a file below a root, without opening it for reading or writing.
#[cfg(target_os = "linux")]
pub fn find(root: impl AsFd, path: &Path) -> io::Result<OwnedFd> {
    let how = ResolveFlags::IN_ROOT | ResolveFlags::NO_MAGICLINKS;
    let open = || openat2(&root, path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty(), how);
    // `openat2` fails with EAGAIN on a `..` if anything on the machine was renamed during the
    // lookup.
    let mut tries = std::iter::repeat_with(open).take(100);
    let settled = tries.find(|result| !matches!(result, Err(rustix::io::Errno::AGAIN)));
    Ok(settled.unwrap_or_else(open)?)
}

/// A path that leads to an open file, for as long as it is open.
#[cfg(target_os = "linux")]
pub fn name_of(file: &impl AsRawFd) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}
