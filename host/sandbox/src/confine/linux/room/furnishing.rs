//! A keeper's first task: adding one room's own mounts to the shared tree.

use std::fs::{self, File};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{XattrFlags, removexattr, setxattr};
use rustix::mount::MountFlags;
use rustix::net::{AddressFamily, SocketType, socket};
use rustix::thread::{LinkNameSpaceType, UnshareFlags, move_into_link_name_space};
use tracing::debug;

use super::layout::{Kind, Layout, Place};
use super::mounts::{self, CHECKOUT, PLAIN, QUEUES, ROOM, SCRATCHES, STORE, below};
use super::protocol::{Answer, Source, Wanted};
use super::{duplicate, scratch, usage};
use crate::confine::error::Step;
use crate::confine::linux::kernel;

/// The descriptors that a keeper opens before it is locked in, and could not open later.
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

/// Makes the mounts that do not depend on the test file. `number` is the room's serial number in
/// the run.
pub fn prepare(layout: &Layout, number: u64) -> Answer<()> {
    let flags = MountFlags::NOSUID | MountFlags::NOEXEC;
    mounts::new("devpts", below(ROOM, "/dev/pts"), flags, "ptmxmode=666,mode=620")?;
    mounts::new("proc", below(ROOM, "/proc"), flags | PLAIN | MountFlags::RDONLY, "")?;
    // Start each room's pids at a different number. Tests name files after their pid, as in
    // `out.$$`, and such names would collide in a granted folder that two rooms share.
    let last_pid = 300 + number * 997 % 30_000;
    if let Err(error) = fs::write("/proc/sys/kernel/ns_last_pid", last_pid.to_string()) {
        debug!(%error, "cannot choose the room's first process number");
    }
    mount_private_folders(layout)
}

/// Makes the mounts that depend on the test file. `network` is a network namespace to reuse.
pub fn finish(layout: &Layout, wanted: &Wanted, network: Option<OwnedFd>) -> Answer<Furnished> {
    let network = if layout.net { None } else { Some(join_network(network)?) };
    let upper = mount_copy(layout, wanted)?;
    scratch::mount(layout, wanted.scratch.as_deref())?;
    let queues = if layout.allows_reuse() { mount_queues() } else { None };
    let (store, mount_namespace) = (mounts::open(STORE)?, scratch::mount_namespace()?);
    Ok(Furnished { network, upper, store, mount_namespace, queues })
}

fn mount_queues() -> Option<OwnedFd> {
    let queues = mounts::new("mqueue", QUEUES, PLAIN, "").and_then(|()| mounts::open(QUEUES));
    queues.inspect_err(|why| debug!(%why, "the room's message queues cannot be listed")).ok()
}

fn join_network(reused: Option<OwnedFd>) -> Answer<OwnedFd> {
    if let Some(network) = reused {
        move_into_link_name_space(network.as_fd(), Some(LinkNameSpaceType::Network))
            .cannot("enter the network namespace of an earlier room")?;
        return Ok(network);
    }
    kernel::unshare(UnshareFlags::NEWNET).cannot("make a network namespace")?;
    let socket = socket(AddressFamily::INET, SocketType::DGRAM, None).cannot("open a socket")?;
    kernel::raise_loopback(socket.as_fd()).cannot("bring up the room's loopback")?;
    File::open("/proc/self/ns/net").map(Into::into).cannot("open the network namespace")
}

fn mount_private_folders(layout: &Layout) -> Answer<()> {
    mounts::new("tmpfs", STORE, PLAIN, &usage::store_options(layout.disk))?;
    for (index, folder) in layout.private_folders().enumerate() {
        let own = mounts::make_folder(STORE, &index.to_string(), 0o1777)?;
        let lifted = lift(layout.outermost_in(folder))?;
        mounts::bind(own, below(ROOM, folder))?;
        put_back(lifted)?;
        layout.links.iter().filter(|it| it.path.starts_with(folder)).try_for_each(mounts::link)?;
    }
    Ok(())
}

/// Gives the overlay's upper folder, or `None` if no copy is wanted or none can be had.
fn mount_copy(layout: &Layout, wanted: &Wanted) -> Answer<Option<OwnedFd>> {
    let (Some(checkout), Some(source)) = (&layout.checkout, wanted.copy) else { return Ok(None) };
    let lower = match source {
        Source::Checkout => CHECKOUT.into(),
        Source::Duplicate => below(SCRATCHES, duplicate::NAME),
    };
    let is_real = |place: &&Place| place.kind != Kind::Read && place.path.starts_with(checkout);
    let lifted = lift(layout.places.iter().filter(is_real))?;

    // An overlay needs extended attributes on its upper layer to replace a folder. tmpfs has them
    // only from Linux 6.6, so on older kernels the upper layer goes on disk, in the annex.
    let on_disk = wanted.annex.as_ref().filter(|_| !has_attributes(Path::new(STORE)));
    let on_disk = on_disk.map(|name| Path::new(SCRATCHES).join(name));
    let on_disk =
        on_disk.filter(|annex| fs::create_dir_all(annex).is_ok() && has_attributes(annex));
    for parent in on_disk.into_iter().chain([STORE.into()]) {
        match overlay(&lower, &parent, &below(ROOM, checkout)) {
            Ok(upper) => return put_back(lifted).map(|()| Some(upper)),
            Err(why) => debug!(?source, ?parent, %why, "cannot mount a copy of the project"),
        }
    }
    Ok(None)
}

/// Mounts a writable overlay of `lower`, and gives its upper folder, which is made in `parent`.
fn overlay(lower: &Path, parent: &Path, at: &Path) -> Answer<OwnedFd> {
    let upper = mounts::make_folder(parent, "upper", mounts::inspect(lower)?.permissions().mode())?;
    let work = mounts::make_folder(parent, "work", 0o700)?;
    let [lower, upper_name, work] = [lower, &upper, &work].map(Path::display);
    let layers = format!("lowerdir={lower},upperdir={upper_name},workdir={work}");
    mounts::new("overlay", at, PLAIN, &format!("{layers},userxattr,volatile,xino=off"))?;
    mounts::open(upper)
}

fn has_attributes(folder: &Path) -> bool {
    const NAME: &str = "user.provebox";
    setxattr(folder, NAME, b"", XattrFlags::empty())
        .and_then(|()| removexattr(folder, NAME))
        .is_ok()
}

/// Copies the mounts of places that a new mount is about to hide, so that `put_back` can mount them
/// again on top of it.
fn lift<'a>(places: impl Iterator<Item = &'a Place>) -> Answer<Vec<(PathBuf, OwnedFd)>> {
    let mut lifted = Vec::new();
    for place in places {
        let at = below(ROOM, &place.path);
        match mounts::copy_of(&at)? {
            Some(tree) => lifted.push((at, tree)),
            None => debug!(path = ?place.path, "a path has been removed since the run began"),
        }
    }
    Ok(lifted)
}

fn put_back(lifted: Vec<(PathBuf, OwnedFd)>) -> Answer<()> {
    lifted.into_iter().try_for_each(|(at, tree)| mounts::attach(tree, &at))
}
