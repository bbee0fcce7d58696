//! A keeper's first task: adding one room's own mounts to the shared tree, and then giving up its
//! privileges.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{CWD, FileType, XattrFlags, fstat, removexattr, setxattr};
use rustix::mount::{
    MountFlags, MoveMountFlags, OpenTreeFlags, UnmountFlags, move_mount, open_tree, unmount,
};
use rustix::net::{AddressFamily, SocketType, socket};
use rustix::process::{self, DumpableBehavior, Resource, Rlimit, getegid, geteuid};
use rustix::thread::{LinkNameSpaceType, UnshareFlags, move_into_link_name_space};

use super::layout::{Kind, Layout, Place};
use super::mounts::{self, CHECKOUT, PLAIN, QUEUES, ROOM, SCRATCHES, STORE, below};
use super::protocol::{Answer, Source, Step, Wanted};
use super::{duplicate, ids, usage};
use crate::confine::HARMLESS_DEVICES;
use crate::confine::linux::kernel::{self, Restriction, SingleThreaded};
use crate::confine::linux::landlock::{Allow, open};
use crate::process::spawn::BeforeExec;

/// The descriptors that a keeper opens before it gives up its privileges, and could not open later.
pub struct Furnished {
    pub network: Option<OwnedFd>,
    /// The folder that takes what is written to the copy of the project.
    pub upper: Option<OwnedFd>,
    /// The tmpfs that holds the room's own files.
    pub store: OwnedFd,
    pub mount_namespace: OwnedFd,
    /// The folder that lists the room's POSIX message queues. Without it the room is not reused.
    pub queues: Option<OwnedFd>,
}

/// Makes the mounts that do not depend on the test file, and returns the tmpfs that holds the
/// room's own files. `number` is the room's serial number in the run.
pub fn prepare(layout: &Layout, number: u64) -> Answer<OwnedFd> {
    let flags = MountFlags::NOSUID | MountFlags::NOEXEC;
    mounts::new("devpts", below(ROOM, "/dev/pts"), flags, "ptmxmode=666,mode=620")
        .cannot("mount /dev/pts")?;
    mounts::new("proc", below(ROOM, "/proc"), flags | PLAIN | MountFlags::RDONLY, "")
        .cannot("mount /proc")?;
    // Start each room's pids at a different number. Tests name files after their pid, as in
    // `out.$$`, and such names would collide in a granted folder that two rooms share.
    _ = fs::write("/proc/sys/kernel/ns_last_pid", (300 + number * 997 % 30_000).to_string());
    mount_private_folders(layout).cannot("mount the room's own /tmp")
}

/// Makes the mounts that depend on the test file, and gives up the keeper's privileges. `network`
/// is a network namespace to reuse.
pub fn finish(
    alone: SingleThreaded,
    layout: &Layout,
    wanted: &Wanted,
    store: OwnedFd,
    network: Option<OwnedFd>,
) -> Answer<Furnished> {
    let network = (!layout.net).then(|| join_network(alone, network));
    let network = network.transpose().cannot("make a network namespace")?;
    let upper = wanted.copy.and_then(|source| mount_copy(layout, wanted, source).transpose());
    let upper = upper.transpose().cannot("mount a copy of the project")?;
    mount_scratch(layout, wanted).cannot("mount the scratch folder")?;
    let mount_namespace = mount_namespace().cannot("open the room's mount namespace")?;
    let queues = layout.allows_reuse().then(|| mount_queues().ok()).flatten();
    lock_in(alone, layout, upper.is_some()).cannot("give up the room's privileges")?;
    Ok(Furnished { network, upper, store, mount_namespace, queues })
}

/// The mount namespace that this process is in.
pub fn mount_namespace() -> io::Result<OwnedFd> {
    Ok(File::open("/proc/self/ns/mnt")?.into())
}

/// Replaces the scratch folder in the room whose mount namespace this process is in.
pub fn swap_scratch(layout: &Layout, old: Option<&OsStr>, new: Option<&OsStr>) -> io::Result<()> {
    let root = below(ROOM, &layout.scratch_root);
    if let Some(old) = old.map(|name| root.join(name)) {
        unmount(&old, UnmountFlags::DETACH | UnmountFlags::NOFOLLOW)?;
        fs::remove_dir(old)?;
    }
    new.map_or(Ok(()), |name| mounts::bind(Path::new(SCRATCHES).join(name), root.join(name)))
}

fn mount_queues() -> io::Result<OwnedFd> {
    mounts::new("mqueue", QUEUES, PLAIN, "")?;
    open(Path::new(QUEUES))
}

fn join_network(alone: SingleThreaded, reused: Option<OwnedFd>) -> io::Result<OwnedFd> {
    if let Some(network) = reused {
        move_into_link_name_space(network.as_fd(), Some(LinkNameSpaceType::Network))?;
        return Ok(network);
    }
    alone.unshare(UnshareFlags::NEWNET)?;
    kernel::raise_loopback(socket(AddressFamily::INET, SocketType::DGRAM, None)?.as_fd())?;
    Ok(File::open("/proc/self/ns/net")?.into())
}

fn mount_private_folders(layout: &Layout) -> io::Result<OwnedFd> {
    mounts::new("tmpfs", STORE, PLAIN, &usage::store_options(layout.disk))?;
    for (index, folder) in layout.private_folders().enumerate() {
        let own = make_folder(Path::new(STORE), &index.to_string(), 0o1777)?;
        let lifted = lift(layout.outermost_in(folder))?;
        rustix::mount::mount_bind(own, below(ROOM, folder))?;
        put_back(lifted)?;
        layout.links.iter().filter(|it| it.path.starts_with(folder)).try_for_each(mounts::link)?;
    }
    open(Path::new(STORE))
}

/// Gives the overlay's upper folder, or `None` if no overlay of this source can be had.
fn mount_copy(layout: &Layout, wanted: &Wanted, source: Source) -> io::Result<Option<OwnedFd>> {
    let Some(checkout) = &layout.checkout else { return Ok(None) };
    let lower = match source {
        Source::Checkout => CHECKOUT.into(),
        Source::Duplicate => below(SCRATCHES, duplicate::NAME),
    };
    let is_real = |place: &&Place| place.kind != Kind::Read && place.path.starts_with(checkout);
    let lifted = lift(layout.places.iter().filter(is_real))?;
    let overlay = |parent: &Path| {
        let upper = make_folder(parent, "upper", lower.metadata()?.permissions().mode())?;
        let work = make_folder(parent, "work", 0o700)?;
        let [lower, upper_name, work] = [&lower, &upper, &work].map(|path| path.display());
        let layers = format!("lowerdir={lower},upperdir={upper_name},workdir={work}");
        let options = format!("{layers},userxattr,volatile,xino=off");
        mounts::new("overlay", below(ROOM, checkout), PLAIN, &options)?;
        open(&upper)
    };

    // An overlay needs extended attributes on its upper layer to replace a folder. tmpfs has them
    // only from Linux 6.6, so on older kernels the upper layer goes on disk, in the annex.
    let on_disk = wanted.annex.as_ref().filter(|_| !has_attributes(Path::new(STORE)));
    let on_disk = on_disk.map(|name| Path::new(SCRATCHES).join(name));
    let on_disk =
        on_disk.filter(|annex| fs::create_dir_all(annex).is_ok() && has_attributes(annex));
    let upper = on_disk.into_iter().chain([STORE.into()]).find_map(|parent| overlay(&parent).ok());
    if upper.is_some() {
        put_back(lifted)?;
    }
    Ok(upper)
}

fn has_attributes(folder: &Path) -> bool {
    const NAME: &str = "user.provebox";
    setxattr(folder, NAME, b"", XattrFlags::empty())
        .and_then(|()| removexattr(folder, NAME))
        .is_ok()
}

/// Hides the parent of all scratch folders under an empty one, since a grant may have exposed it.
/// Then mounts this file's own scratch folder there.
fn mount_scratch(layout: &Layout, wanted: &Wanted) -> io::Result<()> {
    let root = below(ROOM, &layout.scratch_root);
    mounts::bind(make_folder(Path::new(STORE), "scratch", 0o700)?, root)?;
    swap_scratch(layout, None, wanted.scratch.as_deref())
}

fn make_folder(parent: &Path, name: &str, mode: u32) -> io::Result<PathBuf> {
    let folder = parent.join(name);
    fs::create_dir_all(&folder)?;
    fs::set_permissions(&folder, Permissions::from_mode(mode))?;
    Ok(folder)
}

/// Clones the mounts of places that a new mount is about to hide, so that `put_back` can mount them
/// again on top of it.
fn lift<'a>(places: impl Iterator<Item = &'a Place>) -> io::Result<Vec<(PathBuf, OwnedFd)>> {
    use OpenTreeFlags as Flags;
    let flags = Flags::OPEN_TREE_CLONE | Flags::OPEN_TREE_CLOEXEC | Flags::AT_RECURSIVE;
    let lift = |place: &Place| {
        let at = below(ROOM, &place.path);
        match open_tree(CWD, &at, flags) {
            Ok(tree) => Some(Ok((at, tree))),
            // Someone has removed it since the run began.
            Err(rustix::io::Errno::NOENT) => None,
            Err(error) => Some(Err(error.into())),
        }
    };
    places.filter_map(lift).collect()
}

fn put_back(lifted: Vec<(PathBuf, OwnedFd)>) -> io::Result<()> {
    lifted.into_iter().try_for_each(|(at, tree)| {
        mounts::make_point(&at, FileType::from_raw_mode(fstat(&tree)?.st_mode).is_dir())?;
        Ok(move_mount(tree, "", CWD, at, MoveMountFlags::MOVE_MOUNT_F_EMPTY_PATH)?)
    })
}

/// Leaves the keeper with no more rights than its commands are to inherit.
fn lock_in(alone: SingleThreaded, layout: &Layout, has_copy: bool) -> io::Result<()> {
    // RLIMIT_NPROC counts a user's processes per user namespace, so a new namespace gives this room
    // its own count. The kernel never applies that limit to root.
    let (user, group) = (geteuid(), getegid());
    if !user.is_root() {
        alone.unshare(UnshareFlags::NEWUSER)?;
        ids::map_one(Path::new("/proc/self"), user, group)?;
        let Rlimit { current, maximum } = process::getrlimit(Resource::Nproc);
        let most = usage::most_tasks(layout.processes);
        let lowered = |old: Option<u64>| Some(old.map_or(most, |old| old.min(most)));
        let limit = Rlimit { current: lowered(current), maximum: lowered(maximum) };
        process::setrlimit(Resource::Nproc, limit)?;
    }
    // After `chroot` the kernel refuses new user namespaces, and so all mounting.
    process::chroot(ROOM)?;
    process::chdir("/")?;
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    Restriction(ruleset(layout, has_copy)?.as_ref().map(AsFd::as_fd)).apply()?;
    // This stops commands from reading the keeper's memory, or opening its descriptors in /proc.
    Ok(process::set_dumpable_behavior(DumpableBehavior::NotDumpable)?)
}

/// A Landlock ruleset that allows the same as the room's mounts do, as a second line of defence.
fn ruleset(layout: &Layout, has_copy: bool) -> io::Result<Option<OwnedFd>> {
    let Some(landlock) = layout.landlock else { return Ok(None) };
    let granted = layout.places.iter().filter(|place| place.kind == Kind::Write);
    let mut writable: Vec<&Path> = granted.map(|place| &*place.path).collect();
    writable.extend(HARMLESS_DEVICES.iter().chain(&["/dev/pts", "/dev/ptmx"]).map(Path::new));
    layout.private_folders().for_each(|folder| writable.push(folder));
    writable.extend(layout.checkout.as_deref().filter(|_| has_copy));
    writable.push(&layout.scratch_root);

    let writable = writable.into_iter().filter_map(|path| Some((open(path).ok()?, Allow::Write)));
    let rules: Vec<_> = writable.chain([(open(Path::new("/"))?, Allow::Read)]).collect();
    landlock.ruleset(rules.iter().map(|(file, allow)| (file.as_fd(), *allow)), true).map(Some)
}
