//! A keeper: process 1 of a room. It starts the room's commands, and tells the host how they end.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::process::{self, Pid, PidfdFlags, Signal, WaitOptions};

use super::channel::{Channel, Descriptors};
use super::command::{self, Command};
use super::furnishing::{self, Furnished};
use super::layout::Layout;
use super::mounts::{self, ROOM, below};
use super::protocol::{Answer, Closed, Order, Ready, Started};
use super::traces::{self, Baseline, Trace};
use super::usage::Usage;
use super::{locking, log};
use crate::confine::Fault;
use crate::confine::error::Step;
use crate::confine::linux::kernel;
use crate::process::{Launch, POLL_INTERVAL, Streams, spawn};

/// How often the room's use of disk and processes is checked against its limits.
const INSPECTION: Duration = Duration::from_millis(50);

/// Makes the room with this number, and serves the host until it hangs up.
pub fn keep(layout: &Layout, number: u64, host: &Channel) -> Answer<()> {
    // `kill_all_commands` signals every process that we can see. That is safe only in a new PID
    // namespace.
    assert!(process::getpid().is_init(), "a keeper must be process 1");
    log::speak_for(number);
    // Stdin is the builder's channel. While we hold it, the host cannot see the builder end.
    let null = File::open(below(ROOM, "/dev/null")).cannot("open the room's /dev/null")?;
    rustix::stdio::dup2_stdin(null).cannot("close the builder's channel")?;

    furnishing::prepare(layout, number)?;
    let Some((wanted, mut network)) = host.next_order()? else { return Ok(()) };
    let room = furnishing::finish(layout, &wanted, network.next())?;
    locking::lock_in(layout, room.upper.is_some())?;
    Keeper::new(layout, host, room)?.serve()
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

impl<'a> Keeper<'a> {
    fn new(
        layout: &Layout,
        host: &'a Channel,
        Furnished { network, upper, store, mount_namespace, queues }: Furnished,
    ) -> Answer<Self> {
        process::set_parent_process_death_signal(Some(Signal::KILL))
            .cannot("tie the keeper's life to the builder's")?;
        let exits = kernel::watch_child_exits().cannot("watch for commands that exit")?;

        let ready = Ready { has_network: network.is_some(), has_copy: upper.is_some() };
        let root = mounts::open("/")?;
        let pidfd = process::pidfd_open(Pid::INIT, PidfdFlags::empty())
            .cannot("open the keeper's pidfd")?;
        let always = [&root, &mount_namespace, &store, &pidfd].into_iter();
        let descriptors: Vec<_> = always.chain(&network).chain(&upper).map(AsFd::as_fd).collect();
        host.answer(&ready, &descriptors)?;
        Ok(Self {
            host,
            exits,
            commands: Vec::new(),
            usage: Usage::new(layout, store),
            baseline: queues.and_then(Baseline::take),
            has_own_network: network.is_some(),
        })
    }

    fn serve(mut self) -> Answer<()> {
        let mut inspected = Instant::now();
        loop {
            let ready = self.wait().cannot("wait for the host and the commands")?;
            let [has_order, has_exits, has_signals @ ..] = &ready[..] else { continue };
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
                match self.host.next_order()? {
                    Some((Order::Spawn { launch, has_terminal }, descriptors)) => {
                        self.spawn(&launch, has_terminal, descriptors)?;
                    }
                    Some((Order::Close, _)) => self.close()?,
                    None => return Ok(()),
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

    fn spawn(&mut self, launch: &Launch, has_terminal: bool, mut all: Descriptors) -> Answer<()> {
        let (channel, stdout, stderr) = (Channel(all.require()?), all.require()?, all.require()?);
        let terminal = if has_terminal { Some(all.require()?) } else { None };
        let leader = spawn::spawn(launch, &Streams { stdin: all.next(), stdout, stderr, terminal });
        let errno = |error: &io::Error| error.raw_os_error().unwrap_or(libc::EINVAL);
        let started: Started = leader.as_ref().map(drop).map_err(errno);
        command::tell(&channel, &started);
        if let Ok(leader) = leader {
            self.commands.push(Command { channel, leader, status: None });
        }
        Ok(())
    }

    /// Reaps the children that have exited, and tells the host of those that were commands. The
    /// others are orphans, which the keeper inherits as process 1.
    fn reap(&mut self) {
        // This only clears the descriptor. If it fails, the next turn of the loop tries again.
        _ = rustix::io::read(&self.exits, &mut [0; size_of::<libc::signalfd_siginfo>()]);
        let mut exited = Vec::new();
        while let Ok(Some(child)) = process::wait(WaitOptions::NOHANG) {
            exited.push(child);
        }
        self.usage.check_disk();
        let exceeded = self.usage.exceeded;
        self.commands.retain_mut(|command| {
            let own = exited.iter().find(|(pid, _)| *pid == command.leader);
            match own {
                Some(&(_, status)) if command.status.is_none() => {
                    command.end(status.into(), exceeded)
                }
                _ => true,
            }
        });
    }

    fn inspect(&mut self) {
        self.usage.check_disk();
        self.usage.check_processes();
        if self.usage.exceeded.is_some() {
            kill_all_commands();
        }
    }

    fn close(&mut self) -> Answer<()> {
        kill_all_commands();
        while retry_on_intr(|| process::wait(WaitOptions::empty())).is_ok() {}
        // If their channels only closed, the host would think that the keeper had ended.
        for command in self.commands.drain(..) {
            command.channel.report(&Fault::Closed);
        }
        self.usage.check_disk();
        let exceeded = self.usage.exceeded;
        let is_network_unused = self.has_own_network && traces::is_network_unused();
        let trace = match &self.baseline {
            _ if exceeded.is_some() => Some(Trace::Limit),
            _ if self.has_own_network && !is_network_unused => Some(Trace::Network),
            Some(baseline) => baseline.check().err(),
            None => Some(Trace::Unknown),
        };
        self.host.answer(&Closed { exceeded, is_network_unused, trace }, &[])
    }
}

/// Signalling "group 1" is `kill(-1, …)`, which reaches every process of the room but the keeper.
fn kill_all_commands() {
    // This fails only if there is none.
    _ = process::kill_process_group(Pid::INIT, Signal::KILL);
}
