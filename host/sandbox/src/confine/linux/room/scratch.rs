//! The one scratch folder that a room shows.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;

use rustix::io::Errno;
use rustix::thread::{LinkNameSpaceType, move_into_link_name_space};

use super::layout::Layout;
use super::mounts::{self, ROOM, SCRATCHES, STORE, below};
use super::protocol::Answer;
use crate::confine::error::Step;

/// For a new keeper. Hides the parent of all scratch folders under an empty one, since a grant may
/// have exposed it. Then mounts the scratch folder with this name there.
pub fn mount(layout: &Layout, name: Option<&OsStr>) -> Answer<()> {
    let parent = below(ROOM, &layout.scratch_root);
    mounts::bind(mounts::make_folder(STORE, "scratch", 0o700)?, &parent)?;
    match name {
        Some(name) => mounts::bind(Path::new(SCRATCHES).join(name), parent.join(name)),
        None => Ok(()),
    }
}

/// For the builder. Replaces the scratch folder in the room that has this mount namespace, where
/// the keeper can no longer mount anything.
///
/// The outer error means that the builder cannot go on, since it might not be back in its own.
pub fn swap(
    layout: &Layout,
    room: &OwnedFd,
    old: Option<&OsStr>,
    new: Option<&OsStr>,
) -> Answer<Answer<()>> {
    let own = mount_namespace()?;
    let swapped = enter_and_swap(layout, room, old, new);
    enter(&own).cannot("return from a room's mount namespace")?;
    Ok(swapped)
}

/// The mount namespace that this process is in.
pub fn mount_namespace() -> Answer<OwnedFd> {
    File::open("/proc/self/ns/mnt").map(Into::into).cannot("open the mount namespace")
}

fn enter_and_swap(
    layout: &Layout,
    room: &OwnedFd,
    old: Option<&OsStr>,
    new: Option<&OsStr>,
) -> Answer<()> {
    let parent = below(ROOM, &layout.scratch_root);
    // A room has no way to the other scratch folders, so the new one has to be carried in.
    let carry = |name| {
        let tree = mounts::copy_of(&Path::new(SCRATCHES).join(name))?;
        Answer::Ok((tree.ok_or(Errno::NOENT).cannot("find the scratch folder")?, parent.join(name)))
    };
    let new = new.map(carry).transpose()?;
    enter(room).cannot("enter a room's mount namespace")?;
    if let Some(old) = old.map(|name| parent.join(name)) {
        mounts::detach(&old)?;
        fs::remove_dir(&old).cannot(format_args!("remove the mount point {}", old.display()))?;
    }
    match new {
        Some((tree, at)) => mounts::attach(tree, &at),
        None => Ok(()),
    }
}

fn enter(namespace: &OwnedFd) -> Result<(), Errno> {
    move_into_link_name_space(namespace.as_fd(), Some(LinkNameSpaceType::Mount))
}
