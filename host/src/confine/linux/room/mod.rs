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

mod builder;
mod channel;
mod duplicate;
mod furnishing;
mod group;
mod handle;
mod ids;
mod keeper;
mod layout;
mod mounts;
mod protocol;
mod usage;

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustix::io::retry_on_intr;
use rustix::process::{Pid, WaitOptions, waitpid};

use super::landlock::Landlock;
use super::supervisor::{Connections, Supervisor};
use crate::confine::{Backend, Confinement, Guarantees, Layer, ProjectAccess, Quarters, Rules};
use crate::process::{Launch, Streams, spawn};
use crate::text::reason;
pub use builder::serve_if_keeper;
use channel::Channel;
use handle::{Networks, Room};
use layout::Layout;
use protocol::{Answer, Base, Source, Wanted};

#[derive(Debug)]
pub struct Rooms {
    /// A keeper started in advance. It has made the mounts that do not depend on the test file.
    spare: Mutex<Option<Channel>>,
    builder: Builder,
    layout: Layout,
    networks: Arc<Networks>,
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
            networks: Arc::default(),
            spare: Mutex::default(),
            builder,
            layout,
        };
        rooms.make(&Wanted::default()).map_err(|error| reason(&error))?.close();
        Ok(rooms)
    }

    /// Makes a room: tells the spare keeper which test file it serves, and starts the next spare
    /// while that keeper sets up.
    fn make(&self, wanted: &Wanted) -> io::Result<Room> {
        let spare = lock(&self.spare).take();
        let keeper = spare.map_or_else(|| self.builder.start_keeper(), Ok)?;
        let network = lock(&self.networks).pop();
        // A send error is ignored. If the keeper has already failed, `Room::enter` reads its
        // reason.
        _ = keeper.send(wanted, network.as_ref().map(AsFd::as_fd).as_slice());
        if let spare @ None = &mut *lock(&self.spare) {
            *spare = self.builder.start_keeper().ok();
        }
        Room::enter(keeper, &self.layout, self.networks.clone())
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

    fn confine(&self, file: Quarters<'_>) -> io::Result<Box<dyn Confinement>> {
        let name = |path: &std::path::Path| path.file_name().map(Into::into);
        let mut wanted =
            Wanted { scratch: name(file.scratch), annex: name(file.annex), copy: None };
        loop {
            if file.project == ProjectAccess::Copy {
                wanted.copy = self.source(wanted.copy);
            }
            let room = self.make(&wanted)?;
            if room.has_copy() || wanted.copy.is_none() {
                return Ok(Box::new(room));
            }
        }
    }

    fn shut_down(&self) {
        self.builder.stop();
    }
}

/// The host's handle to the builder process.
#[derive(Debug)]
struct Builder {
    channel: Mutex<Channel>,
    pid: Mutex<Option<Pid>>,
}

impl Builder {
    /// Starts the builder, with no environment variables and no descriptor of the host's except its
    /// channel.
    fn start() -> io::Result<Self> {
        let (ours, theirs) = Channel::pair()?;
        let launch = Launch {
            path: "/proc/self/exe".into(),
            args: vec![builder::NAME.into()],
            env: Vec::new(),
            folder: "/".into(),
        };
        let null = || File::options().write(true).open("/dev/null").map(Into::into);
        let streams =
            Streams { stdin: Some(theirs), stdout: null()?, stderr: null()?, terminal: None };
        let pid = spawn::spawn(&launch, &streams)?;
        Ok(Self { channel: ours.into(), pid: Some(pid).into() })
    }

    fn build(&self, layout: &Layout, rules: &Rules) -> io::Result<Base> {
        let channel = lock(&self.channel);
        channel.await_answer::<Answer<()>>()?.0.map_err(io::Error::other)?;
        lock(&self.pid).iter().try_for_each(|&pid| ids::map_for_builder(pid))?;
        channel.send(layout, &[])?;
        let (base, mut descriptors) = channel.await_answer::<Answer<Base>>()?;
        let base = base.map_err(io::Error::other)?;
        if let Some(listener) = descriptors.next() {
            let connections = base.shows_sockets.then(Connections::default);
            Supervisor::new(rules, connections).start()?(Some(listener));
        }
        Ok(base)
    }

    fn start_keeper(&self) -> io::Result<Channel> {
        let (ours, theirs) = Channel::pair()?;
        lock(&self.channel).send(&(), &[theirs.as_fd()])?;
        Ok(ours)
    }

    /// Closes the channel, which makes the builder kill the remaining keepers and exit. Waits for
    /// that.
    fn stop(&self) {
        lock(&self.channel).hang_up();
        if let Some(pid) = lock(&self.pid).take() {
            _ = retry_on_intr(|| waitpid(Some(pid), WaitOptions::empty()));
        }
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        self.stop();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
