//! The host's handle to one room.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustix::fs::{Mode, OFlags, ResolveFlags, openat2};
use rustix::process::{Signal, pidfd_send_signal};
use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, unlockpt};
use walkdir::{DirEntry, WalkDir};

use super::channel::Channel;
use super::group::KeptGroup;
use super::layout::Layout;
use super::lock;
use super::protocol::{Answer, Closed, Order, Ready, Started};
use crate::confine::{Confinement, StandIn, View, view};
use crate::limits::Limit;
use crate::process::{Group, Launch, Spawner, Streams, Terminal};

/// Network namespaces that an earlier room left unused, and that can be reused. Making a new one
/// takes longer than making all the rest of a room.
pub type Networks = Mutex<Vec<OwnedFd>>;

/// Dropping it kills the keeper, and with it all that is in the room.
#[derive(Debug)]
pub struct Room {
    view: View,
    stand_ins: Vec<StandIn>,
    /// The folder that the copy of the project covers, and the upper layer of its overlay, which
    /// receives the writes.
    copy: Option<(PathBuf, OwnedFd)>,
    network: Mutex<Option<OwnedFd>>,
    networks: Arc<Networks>,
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
    pub fn enter(channel: Channel, layout: &Layout, networks: Arc<Networks>) -> io::Result<Self> {
        channel.limit_sends()?;
        let (ready, mut descriptors) = channel.await_answer::<Answer<Ready>>()?;
        let Ready { has_network, has_copy } = ready.map_err(io::Error::other)?;
        let (root, pidfd) = (descriptors.require()?, descriptors.require()?);
        let network = has_network.then(|| descriptors.require()).transpose()?;
        let upper = has_copy.then(|| descriptors.require()).transpose()?;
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
            network: network.into(),
            keeper: Keeper { channel: channel.into(), pidfd },
            copy,
            networks,
        })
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
        let sent = lock(&self.keeper.channel).send(&order, &descriptors);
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
        let closed = channel.send(&Order::Close, &[]).and_then(|()| channel.await_answer());
        let (Closed { exceeded, is_network_unused }, _) =
            closed.inspect_err(|_| self.keeper.kill()).ok()?;
        lock(&self.networks).extend(lock(&self.network).take().filter(|_| is_network_unused));
        exceeded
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
