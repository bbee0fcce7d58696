//! The back end that gives each test file a room: its own files, processes and network.
//!
//! Three kinds of process take part.
//!
//! - The *host* has many threads, so it may not enter a user namespace. It keeps a
//!   [`Room`] for each file.
//! - The *builder* is this program, started once more for the run. It enters a user
//!   namespace, and mounts the read-only tree that all the rooms share.
//! - A *keeper* is a copy of the builder, and process 1 of one room. It adds that room's
//!   own mounts, gives up its privileges, and starts the commands. When it ends, the
//!   kernel kills all that is left in the room.
//!
//! A room in which a file has left no trace serves the next file too; see `reuse`.

mod builder;
mod builder_handle;
mod channel;
mod duplicate;
mod furnishing;
mod group;
mod handle;
mod ids;
mod inventory;
mod keeper;
mod layout;
mod mounts;
mod protocol;
mod reuse;
mod traces;
mod usage;

use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex};

use super::landlock::Landlock;
use crate::confine::{Backend, Confinement, FileFolders, Guarantees, Layer, ProjectAccess, Rules};
use crate::lock::lock;
use crate::reason;
pub use builder::serve_if_keeper;
use builder_handle::Builder;
use channel::Channel;
use handle::Room;
use layout::Layout;
use protocol::{Source, Wanted};
use reuse::{Lease, Vacancies};

#[derive(Debug)]
pub struct Rooms {
    /// A keeper started in advance. It has made the mounts that do not depend on the test file.
    spare: Mutex<Option<Channel>>,
    vacancies: Arc<Vacancies>,
    builder: Builder,
    layout: Layout,
    /// What copies of the project are made from, or `None` if they cannot be made.
    source: Mutex<Option<Source>>,
    guarantees: Guarantees,
}

impl Rooms {
    /// Starts the builder, and has it make one room, as proof that it can.
    pub fn open(rules: &Rules, landlock: Option<Landlock>) -> Result<Self, String> {
        let layout = Layout::new(rules, landlock.filter(|landlock| landlock.allows_moves()));
        let builder = Builder::start().map_err(|error| reason(&error))?;
        let base = builder.build(&layout, rules).map_err(|error| reason(&error))?;

        let landlock = layout.landlock.map(|_| Layer::Landlock);
        let unguarded = base.real_folders.iter().filter(|folder| !layout.guards_pipes_in(folder));
        let gaps = unguarded.map(|folder| format!("write to named pipes in {}", folder.display()));
        let rooms = Self {
            guarantees: Guarantees {
                layers: [Layer::Room].into_iter().chain(landlock).chain([Layer::Seccomp]).collect(),
                gaps: gaps.collect(),
            },
            source: layout.checkout.as_ref().map(|_| Source::Checkout).into(),
            vacancies: Arc::default(),
            spare: Mutex::default(),
            builder,
            layout,
        };
        let proof = rooms.builder.start_keeper().and_then(|it| rooms.enter(it, &Wanted::default()));
        let proof = proof.map_err(|error| reason(&error))?;
        proof.close();
        rooms.vacancies.take_back(proof);
        Ok(rooms)
    }

    /// Makes a room with the spare keeper, and has the next spare started meanwhile.
    fn make(&self, wanted: &Wanted) -> io::Result<Room> {
        let keeper = {
            let mut spare = lock(&self.spare);
            let keeper = spare.take().map_or_else(|| self.builder.start_keeper(), Ok)?;
            *spare = self.builder.start_keeper().ok();
            keeper
        };
        self.enter(keeper, wanted)
    }

    /// Tells a new keeper which test file it serves, and waits until its room is ready.
    fn enter(&self, keeper: Channel, wanted: &Wanted) -> io::Result<Room> {
        let network = self.vacancies.network();
        // A send error is ignored. If the keeper has already failed, `Room::enter` reads its
        // reason.
        _ = keeper.send(wanted, network.as_ref().map(AsFd::as_fd).as_slice());
        Room::enter(keeper, &self.layout, wanted.clone())
    }

    /// A room that an earlier file has left like new, or else a new one.
    fn provide(&self, wanted: &Wanted) -> io::Result<Room> {
        let vacant = self.vacancies.room(wanted.copy);
        let reopened = vacant.and_then(|room| room.reopen(&self.builder, wanted.clone()).ok());
        reopened.map_or_else(|| self.make(wanted), Ok)
    }

    /// Chooses what the next copy of the project is made from. `failed` is the source that the
    /// caller just tried in vain. The fallbacks are the checkout, then a duplicate, then no copy.
    fn source(&self, failed: Option<Source>) -> Option<Source> {
        let checkout = self.layout.checkout.as_ref()?;
        let mut source = lock(&self.source);
        let has_failed = *source == failed;
        if *source == Some(Source::Checkout) && (has_failed || !ids::can_copy_up(checkout)) {
            let made = duplicate::make(checkout, &self.layout.scratch_root);
            *source = made.ok().map(|()| Source::Duplicate);
        } else if has_failed {
            *source = None;
        }
        *source
    }
}

impl Backend for Rooms {
    fn guarantees(&self) -> &Guarantees {
        &self.guarantees
    }

    fn confine(&self, file: FileFolders<'_>) -> io::Result<Box<dyn Confinement>> {
        let name = |path: &std::path::Path| path.file_name().map(Into::into);
        let mut wanted =
            Wanted { scratch: name(file.scratch), annex: name(file.annex), copy: None };
        loop {
            if file.project == ProjectAccess::Copy {
                wanted.copy = self.source(wanted.copy);
            }
            let room = self.provide(&wanted)?;
            if room.has_copy() || wanted.copy.is_none() {
                return Ok(Box::new(Lease::new(room, self.vacancies.clone())));
            }
        }
    }

    fn shut_down(&self) {
        self.vacancies.clear();
        self.builder.stop();
    }
}
