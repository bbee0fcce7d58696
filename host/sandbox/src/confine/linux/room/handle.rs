//! The host's handle to one room.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustix::fs::{Mode, OFlags, ResolveFlags, fstat, openat2};
use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, unlockpt};
use tracing::debug;
use walkdir::{DirEntry, WalkDir};

use super::channel::Channel;
use super::group::KeptGroup;
use super::inventory::Inventory;
use super::keeper_handle::Keeper;
use super::layout::Layout;
use super::protocol::{Answer, Closed, Order, Ready, Wanted};
use super::traces::Trace;
use crate::confine::error::Step;
use crate::confine::{Confinement, Fault, StandIn, View, view};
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
    /// The room's own files before this test file, or why the room will not be reused.
    inventory: Result<Inventory, Trace>,
    /// What the keeper found at the end of this test file. No command starts after that.
    closed: Mutex<Option<Answer<Closed>>>,
    /// Declared last, so that the host closes its descriptors into the room before the keeper is
    /// killed. The last process to use a mount has to wait for its removal.
    keeper: Arc<Keeper>,
}

impl Room {
    /// Tells a new keeper which test file it serves, and waits until its room is ready. `network`
    /// is a network namespace to reuse.
    pub fn make(
        keeper: Keeper,
        layout: &Layout,
        wanted: Wanted,
        network: Option<OwnedFd>,
    ) -> Answer<Self> {
        let (Ready { has_network, has_copy }, mut descriptors) =
            keeper.ask(&wanted, network.as_ref().map(AsFd::as_fd).as_slice())?;
        let (root, mount_namespace) = (descriptors.require()?, descriptors.require()?);
        let (store, pidfd) = (descriptors.require()?, descriptors.require()?);
        keeper.process.pidfd.get_or_init(|| pidfd);
        let network = if has_network { Some(descriptors.require()?) } else { None };
        let upper = if has_copy { Some(descriptors.require()?) } else { None };

        let find = |path: &Path| {
            view::find(&root, path).cannot(format_args!("find {} in the room", path.display()))
        };
        let device = |folder| fstat(folder).map(|found| found.st_dev);
        let inventory = if !layout.allows_reuse() {
            Err(Trace::NeverReused)
        } else if upper.iter().any(|upper| device(upper) != device(&store)) {
            // An upper layer on disk is removed with the first file's scratch folder.
            Err(Trace::CopyOnDisk)
        } else {
            Ok(Inventory::take(vec![store, find(Path::new("/dev/pts"))?]))
        };
        let copy = layout.checkout.clone().zip(upper);

        // Open the stand-in folders now, before any command could rename or replace them.
        let stand_in = |path: &Path, is_copy| {
            let folder = find(path)?;
            let real = view::name_of(&folder);
            Ok(StandIn { path: path.into(), real, is_copy, _held: folder })
        };
        let private = layout.private_folders().map(|path| stand_in(path, false));
        let stand_ins = private.chain(copy.iter().map(|(path, _)| stand_in(path, true)));
        let stand_ins = stand_ins.collect::<Answer<_>>()?;
        debug!(room = keeper.process.room, scratch = ?wanted.scratch, has_copy, "made a room");
        Ok(Self {
            stand_ins,
            view: View::Rooted(root),
            keeper: keeper.into(),
            copy,
            wanted,
            network,
            mount_namespace,
            inventory,
            closed: Mutex::default(),
        })
    }

    /// Its serial number in the run.
    pub fn number(&self) -> u64 {
        self.keeper.process.room
    }

    pub fn wanted(&self) -> &Wanted {
        &self.wanted
    }

    /// Fails unless it is closed, and nothing in it but the scratch folder shows that it was used.
    pub fn check_like_new(&self) -> Result<(), Trace> {
        let inventory = self.inventory.as_ref().map_err(|&trace| trace)?;
        match self.closed().ok_or(Trace::Unclosed)?.trace {
            Some(trace) => Err(trace),
            None if inventory.is_unchanged() => Ok(()),
            None => Err(Trace::Files),
        }
    }

    /// Opens a room that is like new again, for another file that wants the same copy.
    pub fn reopen(mut self, wanted: Wanted) -> Answer<Self> {
        self.keeper.check()?;
        let old = std::mem::replace(&mut self.wanted, wanted).scratch;
        let builder = &self.keeper.process.builder;
        builder.swap_scratch(&self.mount_namespace, old, self.wanted.scratch.clone())?;
        if let Ok(inventory) = &mut self.inventory {
            inventory.retake();
        }
        self.closed = Mutex::default();
        debug!(room = self.number(), scratch = ?self.wanted.scratch, "reused a room");
        Ok(self)
    }

    /// Destroys the room, and gives its network namespace if that never carried a packet.
    pub fn into_unused_network(self) -> Option<OwnedFd> {
        if self.closed()?.is_network_unused { self.network } else { None }
    }

    fn closed(&self) -> Option<Closed> {
        lock(&self.closed).clone()?.ok()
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
        let closed = lock(&self.closed);
        if closed.is_some() {
            return Err(Fault::Closed.into());
        }
        self.keeper.tell(&order, &descriptors)?;
        drop((closed, owned));
        Ok(Box::new(KeptGroup::await_start(ours, Arc::downgrade(&self.keeper))?))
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

    fn close(&self) -> Answer<Option<Limit>> {
        let close = || {
            let (closed, _) = self.keeper.ask::<Closed>(&Order::Close, &[])?;
            debug!(room = self.number(), exceeded = ?closed.exceeded, "closed a room");
            Ok(closed)
        };
        Ok(lock(&self.closed).get_or_insert_with(close).clone()?.exceeded)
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
