//! The builder: mounts what all the rooms of a run share, and then starts their keepers.

use std::collections::HashMap;
use std::os::fd::{AsFd, OwnedFd};
use std::process::ExitCode;

use rustix::process::{Pid, Signal, WaitOptions, kill_process, wait};
use rustix::thread::UnshareFlags;
use tracing::debug;

use super::channel::Channel;
use super::layout::Layout;
use super::protocol::{Answer, Base, Request};
use super::{keeper, last_words, log, scratch, tree};
use crate::confine::Helper;
use crate::confine::error::Step;
use crate::confine::linux::kernel;
use crate::confine::linux::seccomp::{Action, Filter};
use crate::confine::linux::supervisor::observed_calls;
use crate::process::Status;

/// If this is `argv[0]`, provebox acts as the builder. Keepers have this name in `ps` too.
pub const NAME: &str = "provebox-keeper";

/// If this process was started as the builder of rooms, does that work and gives its exit status.
/// Call it first in `main`, before any thread is started.
pub fn serve_if_keeper() -> Option<ExitCode> {
    if std::env::args_os().next()? != NAME {
        return None;
    }
    let host = Channel(rustix::stdio::stdin());
    last_words::record_panics();
    Some(last_words::attend(Helper::Builder, &host, || serve(&host)).into())
}

/// Builds the shared tree, and then serves the host's requests until it hangs up.
fn serve(host: &Channel<impl AsFd>) -> Answer<()> {
    rustix::thread::set_name(c"provebox-keeper").cannot("name the builder")?;
    kernel::unshare(UnshareFlags::NEWUSER | UnshareFlags::NEWNS).cannot("make a user namespace")?;
    host.answer(&(), &[])?;

    let Some((layout, _)) = host.next_order::<Layout>()? else { return Ok(()) };
    if layout.is_logged {
        log::send_to_host().cannot("start the builder's log")?;
    }
    let base = tree::build(&layout)?;
    let listener = filter(&layout, &base)?;
    host.answer(&base, listener.as_ref().map(AsFd::as_fd).as_slice())?;
    // No keeper may inherit it.
    drop(listener);

    let mut keepers = Keepers::default();
    while let Some((request, mut descriptors)) = host.next_order()? {
        match request {
            Request::Keeper { room } => {
                keepers.start(&layout, room, &Channel(descriptors.require()?))
            }
            Request::Swap { old, new } => {
                let room = descriptors.require()?;
                host.answer(&scratch::swap(&layout, &room, old.as_deref(), new.as_deref())?, &[])?;
            }
            Request::Status { room } => host.answer(&keepers.await_end(room), &[])?,
        }
        while keepers.reap(WaitOptions::NOHANG) {}
    }
    Ok(())
}

/// The builder's children, and the numbers of their rooms. Dropping it ends those that are left.
#[derive(Default)]
struct Keepers {
    running: HashMap<Pid, u64>,
    ended: HashMap<u64, Status>,
}

impl Keepers {
    fn start(&mut self, layout: &Layout, room: u64, host: &Channel) {
        let keep = || last_words::attend(Helper::Keeper, host, || keeper::keep(layout, room, host));
        match kernel::fork_into_namespaces(keep).cannot("make namespaces for a room") {
            Ok(pid) => {
                debug!(room, %pid, "started a keeper");
                self.running.insert(pid, room);
            }
            Err(fault) => host.report(&fault),
        }
    }

    fn await_end(&mut self, room: u64) -> Option<Status> {
        while self.running.values().any(|&it| it == room) && self.reap(WaitOptions::empty()) {}
        self.ended.get(&room).copied()
    }

    /// Takes the status of one keeper that has ended. Returns whether there was one.
    fn reap(&mut self, options: WaitOptions) -> bool {
        let Ok(Some((pid, status))) = wait(options) else { return false };
        if let Some(room) = self.running.remove(&pid) {
            let status = Status::from(status);
            debug!(room, status.code, status.signal, "a keeper ended");
            self.ended.insert(room, status);
        }
        true
    }
}

impl Drop for Keepers {
    fn drop(&mut self) {
        for &pid in self.running.keys() {
            // This cannot fail: it is our own child, and has not been reaped.
            _ = kill_process(pid, Signal::KILL);
        }
        while self.reap(WaitOptions::empty()) {}
    }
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
        debug!(%error, "cannot supervise connections, so Unix sockets are refused");
        filter.refuse_unix_sockets();
        filter.install()
    });
    installed.cannot("install a seccomp filter")
}
