//! The tree that the builder and the keepers work in, and the calls that mount things there.

use std::ffi::CString;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use rustix::mount::{self, MountFlags};

use crate::confine::Link;

/// Becomes the root of each room. Commands see nothing beside it.
pub const ROOM: &str = "/room";
/// The machine's root, until the shared tree is built.
pub const MACHINE: &str = "/machine";
/// The folder of all scratch folders.
pub const SCRATCHES: &str = "/scratches";
/// What copies of the project are made from.
pub const CHECKOUT: &str = "/checkout";
/// Where each keeper mounts the tmpfs that holds its room's own files.
pub const STORE: &str = "/store";
/// Where each keeper mounts the list of its room's POSIX message queues.
pub const QUEUES: &str = "/queues";
/// An empty folder. An overlay without an upper layer needs two lower ones, and this is the second.
pub const EMPTY: &str = "/empty";

pub const PLAIN: MountFlags = MountFlags::NOSUID.union(MountFlags::NODEV);

/// Where an absolute path lies below another root.
pub fn below(root: &str, path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    Path::new(root).join(path.strip_prefix("/").unwrap_or(path))
}

/// Mounts a new file system of this kind.
pub fn new(kind: &str, at: impl AsRef<Path>, flags: MountFlags, options: &str) -> io::Result<()> {
    Ok(mount::mount(kind, at.as_ref(), kind, flags, Some(CString::new(options)?.as_c_str()))?)
}

/// Shows a file, or a folder and the mounts inside it, in a second place.
pub fn bind(source: impl AsRef<Path>, at: impl AsRef<Path>) -> io::Result<()> {
    make_point(at.as_ref(), source.as_ref().metadata()?.is_dir())?;
    Ok(mount::mount_bind_recursive(source.as_ref(), at.as_ref())?)
}

/// Creates an empty file or folder as a mount point, unless one exists.
pub fn make_point(at: &Path, is_folder: bool) -> io::Result<()> {
    if is_folder {
        fs::create_dir_all(at)
    } else if at.exists() {
        Ok(())
    } else {
        at.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::create_new(at).map(drop)
    }
}

/// Makes a link in the room, unless it is there.
pub fn link(Link { path, target }: &Link) -> io::Result<()> {
    let at = below(ROOM, path);
    at.parent().map_or(Ok(()), fs::create_dir_all)?;
    match symlink(target, at) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
        made => made,
    }
}
