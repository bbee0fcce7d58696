//! Locking a keeper into its room, with no more rights than its commands are to inherit.

use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;

use rustix::mount::mount_move;
use rustix::process::{self, DumpableBehavior, Resource, Rlimit, getegid, geteuid};
use rustix::thread::UnshareFlags;

use super::layout::{Kind, Layout};
use super::mounts::{self, ROOM, SHELL, below};
use super::protocol::Answer;
use super::{ids, usage};
use crate::confine::HARMLESS_DEVICES;
use crate::confine::error::Step;
use crate::confine::linux::kernel::{self, Restriction};
use crate::confine::linux::landlock::{Allow, open};
use crate::process::spawn::BeforeExec;

pub fn lock_in(layout: &Layout, has_copy: bool) -> Answer<()> {
    // The room's own /proc is read-only, and the other one goes with the old root.
    let own_process = mounts::open("/proc/self")?;
    detach_old_root()?;
    limit_processes(layout, own_process)?;
    // This hides nothing, for the shell holds only the room. It is here because the kernel refuses
    // a process in a `chroot` any new user namespace, and so all mounting.
    process::chroot(ROOM).cannot("make the room the root")?;
    mounts::enter("/")?;
    let ruleset = ruleset(layout, has_copy)?;
    let restriction = Restriction(ruleset.as_ref().map(AsFd::as_fd));
    restriction.apply().cannot("give up the keeper's privileges")?;
    // This stops commands from reading the keeper's memory, or opening its descriptors in /proc.
    process::set_dumpable_behavior(DumpableBehavior::NotDumpable).cannot("hide the keeper's memory")
}

/// Leaves nothing in the mount namespace but the room. The old root has every file's scratch
/// folder, the real checkout and the machine's /proc.
fn detach_old_root() -> Answer<()> {
    mount_move(ROOM, below(SHELL, ROOM)).cannot("move the room to its new root")?;
    mounts::enter(SHELL)?;
    // This stacks the old root on top of the new one, so it needs no mount point.
    process::pivot_root(".", ".").cannot("pivot to the room's new root")?;
    mounts::detach(".")
}

/// RLIMIT_NPROC counts a user's processes per user namespace, so a new namespace gives this room
/// its own count. The kernel never applies that limit to root.
fn limit_processes(layout: &Layout, own_process: OwnedFd) -> Answer<()> {
    let (user, group) = (geteuid(), getegid());
    if user.is_root() {
        return Ok(());
    }
    kernel::unshare(UnshareFlags::NEWUSER).cannot("make the room's user namespace")?;
    ids::map_one(&own_process, user, group)?;
    let Rlimit { current, maximum } = process::getrlimit(Resource::Nproc);
    let most = usage::most_tasks(layout.processes);
    let lowered = |old: Option<u64>| Some(old.map_or(most, |old| old.min(most)));
    let limit = Rlimit { current: lowered(current), maximum: lowered(maximum) };
    process::setrlimit(Resource::Nproc, limit).cannot("limit the room's processes")
}

/// A Landlock ruleset that allows the same as the room's mounts do, as a second line of defence.
fn ruleset(layout: &Layout, has_copy: bool) -> Answer<Option<OwnedFd>> {
    let Some(landlock) = layout.landlock else { return Ok(None) };
    let granted = layout.places.iter().filter(|place| place.kind == Kind::Write);
    let mut writable: Vec<&Path> = granted.map(|place| &*place.path).collect();
    writable.extend(HARMLESS_DEVICES.iter().chain(&["/dev/pts", "/dev/ptmx"]).map(Path::new));
    for folder in layout.private_folders() {
        writable.push(folder);
    }
    writable.extend(layout.checkout.as_deref().filter(|_| has_copy));
    writable.push(&layout.scratch_root);

    let writable = writable.into_iter().filter_map(|path| Some((open(path).ok()?, Allow::Write)));
    let rules: Vec<_> = writable.chain([(mounts::open("/")?, Allow::Read)]).collect();
    let rules = rules.iter().map(|(file, allow)| (file.as_fd(), *allow));
    landlock.ruleset(rules, true).map(Some).cannot("make a Landlock ruleset")
}
