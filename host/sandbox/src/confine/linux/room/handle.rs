//! The host's handle to one room.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use rustix::fs::{Mode, OFlags, ResolveFlags, fstat, openat2};
use rustix::process::{Signal, pidfd_send_signal};
use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, unlockpt};
use walkdir::{DirEntry, WalkDir};

use super::builder_handle::Builder;
use super::channel::Channel;
use super::group::KeptGroup;
use super::inventory::Inventory;
use super::layout::Layout;
use super::protocol::{Answer, Closed, Order, Ready, Started, Wanted};
use crate::confine::{Confinement, StandIn, View, view};
use crate::limits::Limit;
use crate::lock::lock;
use crate::process::{Group, Launch, Spawner, Streams, Terminal};

/// Dropping it kills the keeper, and with it all that is in the room.
#[derive(Debug)]
pub struct Room {
    view: View,
    stand_ins: Vec<StandIn>,
    /// The folder that the copy of the project covers, and the upper layer of its overlay, which
    /// receives the writes.
    copy: Option<(PathBuf, OwnedFd)>,
    wanted: Wanted,
    network: Option<OwnedFd>,
    mount_namespace: OwnedFd,
    /// The room's own files before this test file. `None` if the room cannot be reused.
    inventory: Option<Inventory>,
    /// What the keeper found at the end of this test file. No command starts after that.
    closed: OnceLock<Closed>,
    /// Declared last, so that the host closes its descriptors into the room before the keeper is
    /// killed. The last process to use a mount has to wait for its removal.
    keeper: Keeper,
}

#[derive(Debug)]
struct Keeper {
    channel: Mutex<Channel>,
    pidfd: OwnedFd,
}

impl Room {
    /// Waits for the keeper at the other end of this channel to be ready.
    pub fn enter(channel: Channel, layout: &Layout, wanted: Wanted) -> io::Result<Self> {
        channel.limit_sends()?;
        let (ready, mut descriptors) = channel.await_answer::<Answer<Ready>>()?;
        let Ready { has_network, has_copy } = ready.map_err(io::Error::other)?;
        let (root, mount_namespace) = (descriptors.require()?, descriptors.require()?);
        let (store, pidfd) = (descriptors.require()?, descriptors.require()?);
        let network = has_network.then(|| descriptors.require()).transpose()?;
        let upper = has_copy.then(|| descriptors.require()).transpose()?;
        // An upper layer on disk is removed with the first file's scratch folder.
        let device = |folder| fstat(folder).map(|found| found.st_dev);
        let is_in_store = upper.iter().all(|upper| device(upper) == device(&store));
        let terminals = view::find(&root, Path::new("/dev/pts"))?;
        let inventory =
            (layout.allows_reuse() && is_in_store).then(|| Inventory::take(vec![store, terminals]));
        let copy = layout.checkout.clone().zip(upper);

        // Open the stand-in folders now, before any command could rename or replace them.
        let stand_in = |path: &Path, is_copy| {
            let folder = view::find(&root, path)?;
            let real = view::name_of(&folder);
            Ok(StandIn { path: path.into(), real, is_copy, _held: folder })
        };
        let private = layout.private_folders().map(|path| stand_in(path, false));
        let stand_ins = private.chain(copy.iter().map(|(path, _)| stand_in(path, true)));
        Ok(Self {
            stand_ins: stand_ins.collect::<io::Result<_>>()?,
            view: View::Rooted(root),
            keeper: Keeper { channel: channel.into(), pidfd },
            copy,
            wanted,
            network,
            mount_namespace,
            inventory,
            closed: OnceLock::new(),
        })
    }

    pub fn wanted(&self) -> &Wanted {
        &self.wanted
    }

    /// Whether it is closed, and nothing in it but the scratch folder shows that it was used.
    pub fn is_like_new(&self) -> bool {
        self.closed.get().is_some_and(|closed| closed.is_like_new)
            && self.inventory.as_ref().is_some_and(Inventory::is_unchanged)
    }

    /// Opens a room that is like new again, for another file that wants the same copy.
    pub fn reopen(mut self, builder: &Builder, wanted: Wanted) -> io::Result<Self> {
        let old = std::mem::replace(&mut self.wanted, wanted).scratch;
        builder.swap_scratch(&self.mount_namespace, old, self.wanted.scratch.clone())?;
        self.inventory.iter_mut().for_each(Inventory::retake);
        self.closed.take();
        Ok(self)
    }

    /// Destroys the room, and gives its network namespace if that never carried a packet.
    pub fn into_unused_network(self) -> Option<OwnedFd> {
        self.network.filter(|_| self.closed.get().is_some_and(|closed| closed.is_network_unused))
    }

    pub fn has_copy(&self) -> bool {
        self.copy.is_some()
    }
}

impl Spawner for Room {
    fn spawn(&self, launch: &Launch, streams: Streams) -> io::Result<Box<dyn Group>> {
        let (ours, theirs) = Channel::pair()?;
        let Streams { stdin, stdout, stderr, terminal } = streams;
        let order = Order::Spawn { launch: launch.clone(), has_terminal: terminal.is_some() };
        let owned = [Some(theirs), Some(stdout), Some(stderr), terminal, stdin];
        let descriptors: Vec<_> = owned.iter().flatten().map(AsFd::as_fd).collect();
        let keeper = lock(&self.keeper.channel);
        if self.closed.get().is_some() {
            return Err(io::Error::other("its test file has ended"));
        }
        let sent = keeper.send(&order, &descriptors);
        drop(keeper);
        drop(owned);
        let started = sent.and_then(|()| ours.await_answer::<Started>());
        started.inspect_err(|_| self.keeper.kill())?.0.map_err(io::Error::from_raw_os_error)?;
        Ok(Box::new(KeptGroup::new(ours)))
    }

    fn open_terminal(&self) -> io::Result<Terminal> {
        let View::Rooted(root) = &self.view else { return Terminal::open() };
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let how = ResolveFlags::IN_ROOT | ResolveFlags::NO_SYMLINKS;
        let ours = openat2(root, "/dev/pts/ptmx", flags, Mode::empty(), how)?;
        unlockpt(&ours)?;
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        Ok(Terminal { theirs: ioctl_tiocgptpeer(&ours, flags)?, ours })
    }
}

impl Confinement for Room {
    fn view(&self) -> &View {
        &self.view
    }

    fn stand_ins(&self) -> &[StandIn] {
        &self.stand_ins
    }

    fn close(&self) -> Option<Limit> {
        let channel = lock(&self.keeper.channel);
        let close = || {
            let answer = channel.send(&Order::Close, &[]).and_then(|()| channel.await_answer());
            answer.inspect_err(|_| self.keeper.kill()).map_or_else(|_| Closed::default(), |it| it.0)
        };
        self.closed.get_or_init(close).exceeded
    }

    fn changes(&self) -> Vec<PathBuf> {
        let Some((checkout, upper)) = &self.copy else { return Vec::new() };
        let upper = view::name_of(upper).join(".");
        let entries = WalkDir::new(&upper).min_depth(1).sort_by_file_name().into_iter().flatten();
        let mut paths: Vec<_> = entries.map(DirEntry::into_path).collect();
        // Leave out each folder that has an entry below it: the overlay made the folder only to
        // hold that entry.
        paths.reverse();
        paths.dedup_by(|folder, inner| inner.starts_with(folder));
        paths
            .iter()
            .rev()
            .filter_map(|it| Some(checkout.join(it.strip_prefix(&upper).ok()?)))
            .collect()
    }
}

impl Keeper {
    fn kill(&self) {
        // It fails only if the keeper has ended.
        _ = pidfd_send_signal(&self.pidfd, Signal::KILL);
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.kill();
    }
}
