//! A keeper: process 1 of a room. It starts the room's commands, and tells the host how they end.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};
use rustix::process::{self, Pid, PidfdFlags, Signal, WaitOptions};

use super::channel::{Channel, Descriptors};
use super::furnishing::{self, Furnished};
use super::layout::Layout;
use super::protocol::{Answer, Closed, Exited, Order, Ready, SendSignal, Started, Step};
use super::traces::{self, Baseline};
use super::usage::Usage;
use crate::confine::linux::kernel::SingleThreaded;
use crate::confine::linux::landlock::open;
use crate::limits::Limit;
use crate::process::{Launch, POLL_INTERVAL, Status, Streams, spawn};

/// How often the room's use of disk and processes is checked against its limits.
const INSPECTION: Duration = Duration::from_millis(50);

/// Serves the host until it hangs up. A failure to set up the room is sent to the host; after that,
/// the host sees an error only as the channel closing.
pub fn keep(alone: SingleThreaded, layout: &Layout, number: u64, host: &Channel) {
    let furnished = furnishing::prepare(layout, number).and_then(|store| {
        let (wanted, mut network) = host.receive().cannot("hear from the host")?;
        furnishing::finish(alone, layout, &wanted, store, network.next())
    });
    _ = match furnished {
        Ok(room) => Keeper::new(alone, layout, host, room).and_then(Keeper::serve),
        Err(why) => host.send(&Answer::<Ready>::Err(why), &[]),
    };
}

struct Keeper<'a> {
    host: &'a Channel,
    /// Readable when a child has exited.
    exits: OwnedFd,
    commands: Vec<Command>,
    usage: Usage,
    /// `None` if the room is not to be reused.
    baseline: Option<Baseline>,
    has_own_network: bool,
}

/// A command whose process group may still have members.
struct Command {
    channel: Channel,
    leader: Pid,
    /// The leader's wait status, once it has been sent to the host.
    status: Option<Status>,
}

impl<'a> Keeper<'a> {
    fn new(
        alone: SingleThreaded,
        layout: &Layout,
        host: &'a Channel,
        Furnished { network, upper, store, mount_namespace, queues }: Furnished,
    ) -> io::Result<Self> {
        // `kill_all_commands` signals every process that we can see. That is safe only as process 1
        // of a new PID namespace.
        assert!(process::getpid().is_init());
        process::set_parent_process_death_signal(Some(Signal::KILL))?;
        let exits = alone.watch_child_exits()?;

        let ready = Ready { has_network: network.is_some(), has_copy: upper.is_some() };
        let root = open(Path::new("/"))?;
        let pidfd = process::pidfd_open(Pid::INIT, PidfdFlags::empty())?;
        let always = [&root, &mount_namespace, &store, &pidfd].into_iter();
        let descriptors: Vec<_> = always.chain(&network).chain(&upper).map(AsFd::as_fd).collect();
        host.send(&Answer::Ok(ready), &descriptors)?;
        Ok(Self {
            host,
            exits,
            commands: Vec::new(),
            usage: Usage::new(layout, store),
            baseline: queues.and_then(Baseline::take),
            has_own_network: network.is_some(),
        })
    }

    fn serve(mut self) -> io::Result<()> {
        let mut inspected = Instant::now();
        loop {
            let [has_order, has_exits, has_signals @ ..] = &self.wait()?[..] else { continue };
            // Handle the commands' channels first, so that a group whose channel the host has
            // closed is killed before the next command starts.
            let mut has_signals = has_signals.iter();
            self.commands.retain(|command| has_signals.next() != Some(&true) || command.obey());
            if inspected.elapsed() >= INSPECTION {
                self.inspect();
                inspected = Instant::now();
            }
            if *has_exits {
                self.reap();
            }
            self.commands.retain(|command| command.lingers(self.usage.exceeded));
            if *has_order {
                match self.host.receive()? {
                    (Order::Spawn { launch, has_terminal }, descriptors) => {
                        self.spawn(&launch, has_terminal, descriptors)?;
                    }
                    (Order::Close, _) => self.close()?,
                }
            }
        }
    }

    /// Tells which are readable: the host's channel, the exits, and each command's channel.
    fn wait(&self) -> io::Result<Vec<bool>> {
        let channels = self.commands.iter().map(|command| &command.channel.0);
        let all = [&self.host.0, &self.exits].into_iter().chain(channels);
        let mut all: Vec<_> = all.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        // No descriptor reports that a group has become empty. So wake up often while a group
        // outlives its leader.
        let is_lingering = self.commands.iter().any(|command| command.status.is_some());
        let wait = Timespec::try_from(if is_lingering { POLL_INTERVAL } else { INSPECTION }).ok();
        retry_on_intr(|| poll(&mut all, wait.as_ref()))?;
        Ok(all.iter().map(|fd| !fd.revents().is_empty()).collect())
    }

    fn spawn(
        &mut self,
        launch: &Launch,
        has_terminal: bool,
        mut all: Descriptors,
    ) -> io::Result<()> {
        let (channel, stdout, stderr) = (Channel(all.require()?), all.require()?, all.require()?);
        let terminal = has_terminal.then(|| all.require()).transpose()?;
        let leader = spawn::spawn(launch, &Streams { stdin: all.next(), stdout, stderr, terminal });
        let errno = |error: &io::Error| error.raw_os_error().unwrap_or(libc::EINVAL);
        let started: Started = leader.as_ref().map(drop).map_err(errno);
        _ = channel.send(&started, &[]);
        self.commands.extend(leader.ok().map(|leader| Command { channel, leader, status: None }));
        Ok(())
    }

    /// Reaps the children that have exited, and tells the host of those that were commands. The
    /// others are orphans, which the keeper inherits as process 1.
    fn reap(&mut self) {
        _ = rustix::io::read(&self.exits, &mut [0; size_of::<libc::signalfd_siginfo>()]);
        let mut exited = Vec::new();
        while let Ok(Some(child)) = process::wait(WaitOptions::NOHANG) {
            exited.push(child);
        }
        self.usage.check_disk();
        let exceeded = self.usage.exceeded;
        self.commands.retain_mut(|command| {
            let own = exited.iter().find(|(pid, _)| *pid == command.leader);
            let Some(&(_, status)) = own.filter(|_| command.status.is_none()) else { return true };
            let (status, is_empty) = (status.into(), command.is_empty());
            command.status = Some(status);
            _ = command.channel.send(&Exited { status, is_empty, exceeded }, &[]);
            !is_empty
        });
    }

    fn inspect(&mut self) {
        self.usage.check_disk();
        self.usage.check_processes();
        if self.usage.exceeded.is_some() {
            kill_all_commands();
        }
    }

    fn close(&mut self) -> io::Result<()> {
        kill_all_commands();
        while retry_on_intr(|| process::wait(WaitOptions::empty())).is_ok() {}
        self.commands.clear();
        self.usage.check_disk();
        let exceeded = self.usage.exceeded;
        let is_network_unused = self.has_own_network && traces::is_network_unused();
        let is_like_new = exceeded.is_none()
            && (is_network_unused || !self.has_own_network)
            && self.baseline.as_ref().is_some_and(Baseline::holds);
        self.host.send(&Closed { exceeded, is_network_unused, is_like_new }, &[])
    }
}

impl Command {
    /// Delivers a signal that the host asks for. If the host has closed the command's channel
    /// instead, kills the group and returns false.
    fn obey(&self) -> bool {
        let Ok((SendSignal { number, leader_only }, _)) = self.channel.receive() else {
            _ = process::kill_process_group(self.leader, Signal::KILL);
            return false;
        };
        _ = match Signal::from_named_raw(number) {
            Some(signal) if !leader_only => process::kill_process_group(self.leader, signal),
            Some(signal) if self.status.is_none() => process::kill_process(self.leader, signal),
            _ => Ok(()),
        };
        true
    }

    /// Returns whether the command still has to be tracked. Once its leader has exited and its
    /// group is empty, tells the host and returns false.
    fn lingers(&self, exceeded: Option<Limit>) -> bool {
        let Some(status) = self.status.filter(|_| self.is_empty()) else { return true };
        _ = self.channel.send(&Exited { status, is_empty: true, exceeded }, &[]);
        false
    }

    fn is_empty(&self) -> bool {
        process::test_kill_process_group(self.leader) == Err(Errno::SRCH)
    }
}

/// Signalling "group 1" is `kill(-1, …)`, which reaches every process of the room but the keeper.
fn kill_all_commands() {
    _ = process::kill_process_group(Pid::INIT, Signal::KILL);
}
