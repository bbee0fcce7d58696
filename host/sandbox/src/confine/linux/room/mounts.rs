//! The tree that the builder and the keepers work in, and the calls that change it. Each mount is
//! logged, and each call names itself when it fails.

use std::ffi::CString;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use rustix::fs::{CWD, FileType, fstat};
use rustix::io::Errno;
use rustix::mount::{self, MountFlags, MoveMountFlags, OpenTreeFlags, UnmountFlags};
use tracing::debug;

use super::protocol::Answer;
use crate::confine::Link;
use crate::confine::error::Step;
use crate::confine::linux::{kernel, landlock};

/// Becomes the root of each room. Commands see nothing beside it.
pub const ROOM: &str = "/room";
/// Becomes the root of each room's mount namespace. It holds only a mount point for [`ROOM`].
pub const SHELL: &str = "/shell";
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
pub fn new(kind: &str, at: impl AsRef<Path>, flags: MountFlags, options: &str) -> Answer<()> {
    let at = at.as_ref();
    let mount = || io::Result::Ok(mount::mount(kind, at, kind, flags, &*CString::new(options)?)?);
    mount().cannot(format_args!("mount {kind} at {}", at.display()))?;
    debug!(kind, ?at, options, "mounted a file system");
    Ok(())
}

/// Shows a file, or a folder and the mounts inside it, in a second place.
pub fn bind(source: impl AsRef<Path>, at: impl AsRef<Path>) -> Answer<()> {
    let (source, at) = (source.as_ref(), at.as_ref());
    make_point(at, inspect(source)?.is_dir())?;
    let bound = mount::mount_bind_recursive(source, at);
    bound.cannot(format_args!("mount {} at {}", source.display(), at.display()))?;
    debug!(?source, ?at, "mounted a path");
    Ok(())
}

/// Adds `MOUNT_ATTR_*` flags to the mount at a path, and to those below it if `recursive`.
pub fn restrict(at: impl AsRef<Path>, attributes: u64, recursive: bool) -> Answer<()> {
    let at = at.as_ref();
    let restricted = kernel::restrict_mount(at, attributes, recursive);
    restricted.cannot(format_args!("restrict the mount at {}", at.display()))
}

/// A copy of a path and the mounts inside it, for [`attach`]. `None` if there is no such path.
pub fn copy_of(path: &Path) -> Answer<Option<OwnedFd>> {
    use OpenTreeFlags as Flags;
    let flags = Flags::OPEN_TREE_CLONE | Flags::OPEN_TREE_CLOEXEC | Flags::AT_RECURSIVE;
    match mount::open_tree(CWD, path, flags) {
        Err(Errno::NOENT) => Ok(None),
        tree => tree.map(Some).cannot(format_args!("copy the mounts at {}", path.display())),
    }
}

pub fn attach(tree: OwnedFd, at: &Path) -> Answer<()> {
    let top = fstat(&tree).cannot(format_args!("inspect the mount for {}", at.display()))?;
    make_point(at, FileType::from_raw_mode(top.st_mode).is_dir())?;
    let moved = mount::move_mount(tree, "", CWD, at, MoveMountFlags::MOVE_MOUNT_F_EMPTY_PATH);
    moved.cannot(format_args!("attach a mount at {}", at.display()))?;
    debug!(?at, "attached a mount");
    Ok(())
}

/// Removes the mount at a path, and those inside it. Files that are open there stay usable.
pub fn detach(at: impl AsRef<Path>) -> Answer<()> {
    let at = at.as_ref();
    let detached = mount::unmount(at, UnmountFlags::DETACH | UnmountFlags::NOFOLLOW);
    detached.cannot(format_args!("detach the mount at {}", at.display()))?;
    debug!(?at, "detached a mount");
    Ok(())
}

/// Creates an empty file or folder as a mount point, unless one exists.
pub fn make_point(at: impl AsRef<Path>, is_folder: bool) -> Answer<()> {
    let at = at.as_ref();
    let made = if is_folder {
        fs::create_dir_all(at)
    } else if at.exists() {
        Ok(())
    } else {
        make_parent(at).and_then(|()| File::create_new(at).map(drop))
    };
    made.cannot(format_args!("make the mount point {}", at.display()))
}

pub fn make_folder(parent: impl AsRef<Path>, name: &str, mode: u32) -> Answer<PathBuf> {
    let folder = parent.as_ref().join(name);
    fs::create_dir_all(&folder)
        .and_then(|()| fs::set_permissions(&folder, Permissions::from_mode(mode)))
        .cannot(format_args!("make the folder {}", folder.display()))?;
    Ok(folder)
}

/// Makes a link in the room, unless it is there.
pub fn link(Link { path, target }: &Link) -> Answer<()> {
    let at = below(ROOM, path);
    match make_parent(&at).map(|()| symlink(target, &at)) {
        Ok(Err(error)) if error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
        made => made.flatten().cannot(format_args!("make the link {}", at.display())),
    }
}

pub fn enter(folder: impl AsRef<Path>) -> Answer<()> {
    let folder = folder.as_ref();
    rustix::process::chdir(folder).cannot(format_args!("enter {}", folder.display()))
}

/// A descriptor that names a path, and cannot read it.
pub fn open(path: impl AsRef<Path>) -> Answer<OwnedFd> {
    let path = path.as_ref();
    landlock::open(path).cannot(format_args!("open {}", path.display()))
}

pub fn inspect(path: &Path) -> Answer<fs::Metadata> {
    path.metadata().cannot(format_args!("inspect {}", path.display()))
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
