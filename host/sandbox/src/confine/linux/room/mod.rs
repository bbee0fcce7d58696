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
//!
//! The builder and the keepers are the *helpers*. They print nothing. Why one has failed reaches
//! the host through `last_words` and `peer`, and what it does through `log`.

mod builder;
mod builder_handle;
mod channel;
mod command;
mod duplicate;
mod furnishing;
mod group;
mod handle;
mod ids;
mod inventory;
mod keeper;
mod keeper_handle;
mod last_words;
mod layout;
mod locking;
mod log;
mod mounts;
mod peer;
mod protocol;
mod reuse;
mod scratch;
mod traces;
mod tree;
mod usage;

use std::io;
use std::sync::{Arc, Mutex};

use tracing::debug;

use super::landlock::Landlock;
use crate::confine::{Backend, Confinement, FileFolders, Guarantees, Layer, ProjectAccess, Rules};
use crate::lock::lock;
pub use builder::serve_if_keeper;
use builder_handle::Builder;
use handle::Room;
use keeper_handle::Keeper;
use layout::Layout;
use protocol::{Answer, Source, Wanted};
use reuse::{Lease, Vacancies};

#[derive(Debug)]
pub struct Rooms {
    /// A keeper started in advance. It has made the mounts that do not depend on the test file.
    spare: Mutex<Option<Keeper>>,
    vacancies: Arc<Vacancies>,
    builder: Arc<Builder>,
    layout: Layout,
    /// What copies of the project are made from, or `None` if they cannot be made.
    source: Mutex<Option<Source>>,
    guarantees: Guarantees,
}

impl Rooms {
    /// Starts the builder, and has it make one room, as proof that it can.
    pub fn open(rules: &Rules, landlock: Option<Landlock>) -> Answer<Self> {
        let layout = Layout::new(rules, landlock.filter(|landlock| landlock.allows_moves()));
        if landlock.is_some() && layout.landlock.is_none() {
            debug!("rooms do without Landlock, since this version refuses moves between folders");
        }
        let builder = Arc::new(Builder::start(layout.is_logged)?);
        let base = builder.build(&layout, rules)?;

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
        let proof =
            Room::make(Keeper::start(&rooms.builder)?, &rooms.layout, Wanted::default(), None)?;
        proof.close()?;
        rooms.vacancies.take_back(proof);
        Ok(rooms)
    }

    /// Makes a room with the spare keeper, and has the next spare started meanwhile.
    fn make(&self, wanted: &Wanted) -> Answer<Room> {
        let keeper = {
            let mut spare = lock(&self.spare);
            let keeper = match spare.take() {
                Some(keeper) if keeper.check().is_ok() => keeper,
                _ => Keeper::start(&self.builder)?,
            };
            // If this fails, the next room tries again, and reports the error.
            *spare = Keeper::start(&self.builder).ok();
            keeper
        };
        Room::make(keeper, &self.layout, wanted.clone(), self.vacancies.network())
    }

    /// A room that an earlier file has left like new, or else a new one.
    fn provide(&self, wanted: &Wanted) -> Answer<Room> {
        if let Some(vacant) = self.vacancies.room(wanted.copy) {
            let number = vacant.number();
            match vacant.reopen(wanted.clone()) {
                Ok(room) => return Ok(room),
                Err(why) => debug!(room = number, %why, "a room is not reused"),
            }
        }
        self.make(wanted)
    }

    /// Chooses what the next copy of the project is made from. `failed` is the source that the
    /// caller just tried in vain. The fallbacks are the checkout, then a duplicate, then no copy.
    fn source(&self, failed: Option<Source>) -> Option<Source> {
        let checkout = self.layout.checkout.as_ref()?;
        let mut source = lock(&self.source);
        let has_failed = *source == failed;
        if *source == Some(Source::Checkout) && (has_failed || !ids::can_copy_up(checkout)) {
            let made = duplicate::make(checkout, &self.layout.scratch_root);
            debug!(?made, "an overlay cannot use the project itself, so it was to be duplicated");
            *source = made.ok().map(|()| Source::Duplicate);
        } else if has_failed {
            debug!("no copy of the project can be made, so it stays read-only");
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
        lock(&self.spare).take();
        self.vacancies.clear();
        self.builder.stop();
    }
}
