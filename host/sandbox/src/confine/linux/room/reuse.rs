//! Giving a room to another test file, once its last file has left no trace in it.
//!
//! Making and removing a room costs as much as running several short commands, and most files
//! write only to their scratch folder. So a room is inspected when its file ends, and if nothing
//! differs from before, the builder swaps its scratch folder for that of the next file. Any other
//! room is destroyed; none is ever cleaned.
//!
//! What the kernel only counts is no trace, and goes on from where it was: process numbers, the ids
//! of System V IPC objects, and inode numbers.

use std::fmt::Display;
use std::io;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use tracing::debug;

use super::handle::Room;
use super::protocol::{Answer, Source};
use crate::confine::{Confinement, StandIn, View};
use crate::limits::Limit;
use crate::lock::lock;
use crate::process::{Group, Launch, Spawner, Streams, Terminal};

/// What earlier files have left that is as good as new.
#[derive(Debug, Default)]
pub struct Vacancies {
    rooms: Mutex<Vec<Room>>,
    /// Network namespaces that never carried a packet, from rooms that were destroyed. Making a
    /// new one takes longer than making all the rest of a room.
    networks: Mutex<Vec<OwnedFd>>,
}

impl Vacancies {
    /// Takes a room whose copy of the project has this source. If there is none, destroys a room
    /// of another kind, so that there are never more rooms than jobs.
    pub fn room(&self, copy: Option<Source>) -> Option<Room> {
        let room = {
            let mut rooms = lock(&self.rooms);
            let fitting = rooms.iter().rposition(|room| room.wanted().copy == copy);
            let index = fitting.or(rooms.len().checked_sub(1))?;
            rooms.swap_remove(index)
        };
        if room.wanted().copy == copy {
            return Some(room);
        }
        self.destroy(room, "the next file wants another kind of copy of the project");
        None
    }

    pub fn network(&self) -> Option<OwnedFd> {
        lock(&self.networks).pop()
    }

    /// Keeps the room if it holds no trace of its file, and otherwise destroys it.
    pub fn take_back(&self, room: Room) {
        match room.check_like_new() {
            Ok(()) => lock(&self.rooms).push(room),
            Err(trace) => self.destroy(room, trace),
        }
    }

    pub fn clear(&self) {
        lock(&self.rooms).clear();
        lock(&self.networks).clear();
    }

    fn destroy(&self, room: Room, why: impl Display) {
        debug!(room = room.number(), %why, "a room is not reused");
        let network = room.into_unused_network();
        lock(&self.networks).extend(network);
    }
}

/// One file's use of a room. Dropping it gives the room back.
#[derive(Debug)]
pub struct Lease {
    room: Option<Room>,
    vacancies: Arc<Vacancies>,
}

impl Lease {
    pub fn new(room: Room, vacancies: Arc<Vacancies>) -> Self {
        Self { room: Some(room), vacancies }
    }

    fn room(&self) -> &Room {
        self.room.as_ref().expect("it is taken only when the lease is dropped")
    }
}

impl Spawner for Lease {
    fn spawn(&self, launch: &Launch, streams: Streams) -> io::Result<Box<dyn Group>> {
        self.room().spawn(launch, streams)
    }

    fn open_terminal(&self) -> io::Result<Terminal> {
        self.room().open_terminal()
    }
}

impl Confinement for Lease {
    fn view(&self) -> &View {
        self.room().view()
    }

    fn stand_ins(&self) -> &[StandIn] {
        self.room().stand_ins()
    }

    fn close(&self) -> Answer<Option<Limit>> {
        self.room().close()
    }

    fn changes(&self) -> Vec<PathBuf> {
        self.room().changes()
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(room) = self.room.take() {
            self.vacancies.take_back(room);
        }
    }
}
