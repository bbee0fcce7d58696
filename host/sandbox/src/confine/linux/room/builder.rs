//! The builder: mounts what all the rooms of a run share, and then starts their keepers.

use std::fs;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::process::ExitCode;

use libc::{MOUNT_ATTR_NODEV, MOUNT_ATTR_NOSUID, MOUNT_ATTR_RDONLY};
use rustix::mount::{MountFlags, MountPropagationFlags, UnmountFlags, mount_change, unmount};
use rustix::process::{Signal, WaitOptions, chdir, geteuid, kill_process, pivot_root, wait};
use rustix::thread::{LinkNameSpaceType, UnshareFlags, move_into_link_name_space};

use super::channel::Channel;
use super::layout::{Kind, Layout, Place};
use super::mounts::{self, CHECKOUT, EMPTY, MACHINE, PLAIN, QUEUES, ROOM, SCRATCHES, STORE, below};
use super::protocol::{Answer, Base, Request, Step};
use super::{furnishing, keeper};
use crate::confine::linux::kernel::{SingleThreaded, restrict_mount};
use crate::confine::linux::seccomp::{Action, Filter};
use crate::confine::linux::supervisor::observed_calls;
use crate::confine::{HARMLESS_DEVICES, Link, PRIVATE_FOLDERS};

/// If this is `argv[0]`, provebox acts as the builder. Keepers have this name in `ps` too.
pub const NAME: &str = "provebox-keeper";

/// No program can create a socket or a named pipe in these folders, so they need no overlay.
const INERT: [&str; 4] = ["/gnu/store", "/nix/store", "/snap", "/sys"];

const DEVICE_LINKS: [(&str, &str); 5] = [
    ("/dev/fd", "/proc/self/fd"),
    ("/dev/ptmx", "pts/ptmx"),
    ("/dev/stderr", "/proc/self/fd/2"),
    ("/dev/stdin", "/proc/self/fd/0"),
    ("/dev/stdout", "/proc/self/fd/1"),
];

/// If this process was started as the builder, does its work and gives its exit status.
pub fn serve_if_keeper() -> Option<ExitCode> {
    (std::env::args_os().next()? == NAME).then(|| match serve() {
        Ok(()) => ExitCode::SUCCESS,
        Err(_) => ExitCode::FAILURE,
    })
}

fn serve() -> io::Result<()> {
    let host = Channel(rustix::stdio::stdin());
    let alone = SingleThreaded::check()?;
    _ = rustix::thread::set_name(c"provebox-keeper");
    let entered = alone.unshare(UnshareFlags::NEWUSER | UnshareFlags::NEWNS);
    host.send(&entered.cannot("make a user namespace"), &[])?;

    let (layout, _) = host.receive::<Layout>()?;
    let built = build(&layout).and_then(|base| Ok((filter(&layout, &base)?, base)));
    match built {
        Ok((listener, base)) => {
            host.send(&Answer::Ok(base), listener.as_ref().map(AsFd::as_fd).as_slice())?;
        }
        Err(why) => return host.send(&Answer::<Base>::Err(why), &[]),
    }

    serve_requests(alone, &layout, &host)
}

/// Serves the host's requests until it hangs up, and then ends the keepers that are left.
fn serve_requests(
    alone: SingleThreaded,
    layout: &Layout,
    host: &Channel<impl AsFd>,
) -> io::Result<()> {
    let (mut keepers, mut started) = (Vec::new(), 0);
    while let Ok((request, mut descriptors)) = host.receive() {
        match request {
            Request::Keeper => {
                let channel = Channel(descriptors.require()?);
                let keep = || keeper::keep(alone, layout, started, &channel);
                match alone.fork_into_namespaces(keep).cannot("make namespaces for a room") {
                    Ok(keeper) => keepers.push(keeper),
                    Err(why) => _ = channel.send(&Answer::<()>::Err(why), &[]),
                }
                started += 1;
            }
            Request::Swap { old, new } => {
                let swap = || furnishing::swap_scratch(layout, old.as_deref(), new.as_deref());
                let swapped = visit(&descriptors.require()?, swap)?;
                _ = host.send(&swapped.cannot("swap the scratch folder"), &[]);
            }
        }
        while let Ok(Some((ended, _))) = wait(WaitOptions::NOHANG) {
            keepers.retain(|&keeper| keeper != ended);
        }
    }
    keepers.into_iter().for_each(|keeper| _ = kill_process(keeper, Signal::KILL));
    while wait(WaitOptions::empty()).is_ok() {}
    Ok(())
}

/// Does a task in a room's mount namespace, where the keeper can no longer mount anything.
/// The outer error means that the builder cannot go on, since it might not be back in its own.
fn visit(room: &OwnedFd, task: impl FnOnce() -> io::Result<()>) -> io::Result<io::Result<()>> {
    let enter = |namespace: &OwnedFd| {
        move_into_link_name_space(namespace.as_fd(), Some(LinkNameSpaceType::Mount))
    };
    let own = furnishing::mount_namespace()?;
    if let Err(error) = enter(room) {
        return Ok(Err(error.into()));
    }
    let done = task();
    enter(&own)?;
    Ok(done)
}

fn build(layout: &Layout) -> Answer<Base> {
    change_root(&layout.scratch_root).cannot("mount in a user namespace")?;
    make_skeleton(layout).cannot("make the room's own folders")?;
    let mut base = Base::default();
    for place in &layout.places {
        match show(place, layout.net, &mut base) {
            // The socket may have been removed since it was listed, or belong to another user.
            Err(_) if place.kind == Kind::Socket => {}
            shown => shown.cannot(format_args!("mount {}", place.path.display()))?,
        }
    }
    for folder in &layout.direct {
        let at = below(ROOM, folder);
        let bound = mounts::bind(below(MACHINE, folder), &at);
        let flags = MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV | MOUNT_ATTR_NOSUID;
        bound
            .and_then(|()| restrict_mount(&at, flags, true))
            .cannot(format_args!("mount {folder}"))?;
    }
    leave_the_machine(layout).cannot("finish the room")?;
    base.shows_sockets &= !layout.net;
    Ok(base)
}

/// Pivots to an empty tmpfs as the root, with the machine's root at [`MACHINE`]. `folder` is only
/// the temporary mount point, and can be any existing folder.
fn change_root(folder: &Path) -> io::Result<()> {
    mount_change("/", MountPropagationFlags::PRIVATE | MountPropagationFlags::REC)?;
    mounts::new("tmpfs", folder, PLAIN, "mode=755")?;
    chdir(folder)?;
    let folders = [ROOM, MACHINE, STORE, QUEUES, EMPTY];
    folders.iter().try_for_each(|name| fs::create_dir(below(".", name)))?;
    pivot_root(".", below(".", MACHINE))?;
    chdir("/")?;
    mounts::bind(ROOM, ROOM)
}

fn make_skeleton(layout: &Layout) -> io::Result<()> {
    let own = PRIVATE_FOLDERS.iter().chain(&["/dev/pts", "/proc"]).map(Path::new);
    own.chain([&*layout.scratch_root]).try_for_each(|it| fs::create_dir_all(below(ROOM, it)))?;
    for device in HARMLESS_DEVICES {
        let Ok(found) = below(MACHINE, device).metadata() else { continue };
        mounts::bind(below(MACHINE, device), below(ROOM, device))?;
        // If we own the device, a command could `chmod` it. A read-only mount prevents that, and
        // still allows writes to the device.
        if found.uid() == geteuid().as_raw() {
            restrict_mount(&below(ROOM, device), MOUNT_ATTR_RDONLY, false)?;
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
fn show(place: &Place, net: bool, base: &mut Base) -> io::Result<()> {
    let (source, at) = (below(MACHINE, &place.path), below(ROOM, &place.path));
    let kind = source.metadata()?.file_type();
    let is_device = place.path.starts_with("/dev") && !place.path.starts_with("/dev/shm");
    let may_hold_sockets = kind.is_dir() && !INERT.iter().any(|it| place.path.starts_with(it));
    if place.kind == Kind::Read && may_hold_sockets && !net {
        if !is_device && overlay(&source, &at).is_ok() {
            return Ok(());
        }
        base.real_folders.push(place.path.clone().into());
    }
    base.shows_sockets |= may_hold_sockets || kind.is_socket();

    mounts::bind(source, &at)?;
    let read_only = if place.kind == Kind::Write { 0 } else { MOUNT_ATTR_RDONLY };
    let no_devices = if is_device { 0 } else { MOUNT_ATTR_NODEV };
    restrict_mount(&at, read_only | no_devices | MOUNT_ATTR_NOSUID, true)
}

fn overlay(source: &Path, at: &Path) -> io::Result<()> {
    fs::create_dir_all(at)?;
    // Mount options cannot safely quote a path, so enter the folder and call it `.`.
    chdir(source)?;
    let options = format!("lowerdir=.:{EMPTY},xino=off");
    let mounted = mounts::new("overlay", at, PLAIN | MountFlags::RDONLY, &options);
    chdir("/")?;
    mounted
}

/// Unmounts the machine's root, after binding the few folders that keepers need. Each keeper copies
/// the mount table, so every other mount would slow the making of each room.
fn leave_the_machine(layout: &Layout) -> io::Result<()> {
    restrict_mount(Path::new(ROOM), MOUNT_ATTR_RDONLY, false)?;
    mounts::bind(below(MACHINE, "/proc"), "/proc")?;
    mounts::bind(below(MACHINE, &layout.scratch_root), SCRATCHES)?;
    if let Some(checkout) = &layout.checkout {
        mounts::bind(below(MACHINE, checkout), CHECKOUT)?;
        restrict_mount(Path::new(CHECKOUT), MOUNT_ATTR_RDONLY, true)?;
    }
    Ok(unmount(MACHINE, UnmountFlags::DETACH)?)
}

/// Installs the filter that keepers and commands inherit. Gives its listener, if it needs one.
fn filter(layout: &Layout, base: &Base) -> Answer<Option<OwnedFd>> {
    let mut filter = Filter::new();
    filter.refuse_changes_to_the_limits_of_process_1();
    if !layout.net {
        filter.refuse_unusual_sockets();
    }
    if base.shows_sockets {
        filter.refuse_unix_datagrams();
    }

    let mut supervised = filter.clone();
    if base.shows_sockets {
        supervised.all(Action::Ask, [libc::SYS_connect, libc::SYS_listen]);
    }
    if layout.is_observed {
        supervised.all(Action::Ask, observed_calls());
    }
    let installed = supervised.install().or_else(|error| {
        if layout.is_observed {
            return Err(error);
        }
        // The kernel allows a process one seccomp listener, and some container runtimes have
        // already installed theirs. Connections cannot be checked then, so refuse Unix sockets.
        filter.refuse_unix_sockets();
        filter.install()
    });
    installed.cannot("install a seccomp filter")
}
