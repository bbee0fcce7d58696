//! The builder's first task: mounting the read-only tree that all the rooms of a run share.

use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use libc::{MOUNT_ATTR_NODEV, MOUNT_ATTR_NOSUID, MOUNT_ATTR_RDONLY};
use rustix::mount::{MountFlags, MountPropagationFlags, mount_change};
use rustix::process::{geteuid, pivot_root};
use tracing::debug;

use super::layout::{Kind, Layout, Place};
use super::mounts::{
    self, CHECKOUT, EMPTY, MACHINE, PLAIN, QUEUES, ROOM, SCRATCHES, SHELL, STORE, below,
};
use super::protocol::{Answer, Base};
use crate::confine::error::Step;
use crate::confine::{HARMLESS_DEVICES, Link, PRIVATE_FOLDERS};

/// No program can create a socket or a named pipe in these folders, so they need no overlay.
const INERT: [&str; 4] = ["/gnu/store", "/nix/store", "/snap", "/sys"];

const DEVICE_LINKS: [(&str, &str); 5] = [
    ("/dev/fd", "/proc/self/fd"),
    ("/dev/ptmx", "pts/ptmx"),
    ("/dev/stderr", "/proc/self/fd/2"),
    ("/dev/stdin", "/proc/self/fd/0"),
    ("/dev/stdout", "/proc/self/fd/1"),
];

pub fn build(layout: &Layout) -> Answer<Base> {
    change_root(&layout.scratch_root)?;
    make_skeleton(layout)?;
    let mut base = Base::default();
    for place in &layout.places {
        match show(place, layout.net, &mut base) {
            // The socket may have been removed since it was listed, or belong to another user.
            Err(why) if place.kind == Kind::Socket => debug!(%why, "left a socket out"),
            shown => shown?,
        }
    }
    for folder in &layout.direct {
        let at = below(ROOM, folder);
        mounts::bind(below(MACHINE, folder), &at)?;
        mounts::restrict(at, MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV | MOUNT_ATTR_NOSUID, true)?;
    }
    leave_the_machine(layout)?;
    base.shows_sockets &= !layout.net;
    Ok(base)
}

/// Pivots to an empty tmpfs as the root, with the machine's root at [`MACHINE`]. `folder` is only
/// the temporary mount point, and can be any existing folder.
fn change_root(folder: &Path) -> Answer<()> {
    let private = MountPropagationFlags::PRIVATE | MountPropagationFlags::REC;
    mount_change("/", private).cannot("make the mounts of a user namespace private")?;
    mounts::new("tmpfs", folder, PLAIN, "mode=755")?;
    mounts::enter(folder)?;
    for name in [ROOM, MACHINE, STORE, QUEUES, EMPTY] {
        mounts::make_point(below(".", name), true)?;
    }
    pivot_root(".", below(".", MACHINE)).cannot("pivot to an empty root")?;
    mounts::enter("/")?;
    mounts::make_point(below(SHELL, ROOM), true)?;
    mounts::bind(SHELL, SHELL)?;
    mounts::bind(ROOM, ROOM)
}

fn make_skeleton(layout: &Layout) -> Answer<()> {
    let own = PRIVATE_FOLDERS.iter().chain(&["/dev/pts", "/proc"]).map(Path::new);
    for folder in own.chain([&*layout.scratch_root]) {
        mounts::make_point(below(ROOM, folder), true)?;
    }
    for device in HARMLESS_DEVICES {
        let Ok(found) = below(MACHINE, device).metadata() else { continue };
        mounts::bind(below(MACHINE, device), below(ROOM, device))?;
        // If we own the device, a command could `chmod` it. A read-only mount prevents that, and
        // still allows writes to the device.
        if found.uid() == geteuid().as_raw() {
            mounts::restrict(below(ROOM, device), MOUNT_ATTR_RDONLY, false)?;
        }
    }
    let devices =
        DEVICE_LINKS.map(|(path, target)| Link { path: path.into(), target: target.into() });
    devices.iter().chain(&layout.links).try_for_each(mounts::link)
}

/// Mounts a place at its usual path.
///
/// A read-only mount does not stop a connection to a socket in it, or a write to a named pipe. Seen
/// through an overlay, sockets and pipes are cut off from the real ones. So a read-only folder is
/// mounted as an overlay, unless the network is allowed, or other mounts inside the folder make an
/// overlay impossible.
fn show(place: &Place, net: bool, base: &mut Base) -> Answer<()> {
    let (source, at) = (below(MACHINE, &place.path), below(ROOM, &place.path));
    let kind = mounts::inspect(&source)?.file_type();
    let is_device = place.path.starts_with("/dev") && !place.path.starts_with("/dev/shm");
    let may_hold_sockets = kind.is_dir() && !INERT.iter().any(|it| place.path.starts_with(it));
    if place.kind == Kind::Read && may_hold_sockets && !net {
        if !is_device {
            match overlay(&source, &at) {
                Ok(()) => return Ok(()),
                Err(why) => debug!(%why, "the real folder is shown instead of an overlay"),
            }
        }
        base.real_folders.push(place.path.clone().into());
    }
    base.shows_sockets |= may_hold_sockets || kind.is_socket();

    mounts::bind(source, &at)?;
    let read_only = if place.kind == Kind::Write { 0 } else { MOUNT_ATTR_RDONLY };
    let no_devices = if is_device { 0 } else { MOUNT_ATTR_NODEV };
    mounts::restrict(at, read_only | no_devices | MOUNT_ATTR_NOSUID, true)
}

fn overlay(source: &Path, at: &Path) -> Answer<()> {
    mounts::make_point(at, true)?;
    // Mount options cannot safely quote a path, so enter the folder and call it `.`.
    mounts::enter(source)?;
    let options = format!("lowerdir=.:{EMPTY},xino=off");
    let mounted = mounts::new("overlay", at, PLAIN | MountFlags::RDONLY, &options);
    mounts::enter("/")?;
    mounted
}

/// Unmounts the machine's root, after binding the few folders that keepers need. Each keeper copies
/// the mount table, so every other mount would slow the making of each room.
fn leave_the_machine(layout: &Layout) -> Answer<()> {
    mounts::restrict(ROOM, MOUNT_ATTR_RDONLY, false)?;
    mounts::restrict(SHELL, MOUNT_ATTR_RDONLY, false)?;
    mounts::bind(below(MACHINE, "/proc"), "/proc")?;
    mounts::bind(below(MACHINE, &layout.scratch_root), SCRATCHES)?;
    if let Some(checkout) = &layout.checkout {
        mounts::bind(below(MACHINE, checkout), CHECKOUT)?;
        mounts::restrict(CHECKOUT, MOUNT_ATTR_RDONLY, true)?;
    }
    mounts::detach(MACHINE)
}
