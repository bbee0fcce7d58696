//! The life of a child: feed and drain it, wait for it, and clear up after it.

use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use super::group::Group;
use super::pipes::Pipes;
use super::{Cut, Launch, Outcome, Terms, spawn};
use crate::stop::PATIENCE;

/// How long a group has between TERM and KILL.
const GRACE: Duration = Duration::from_secs(1);
/// How long a child's descendants may outlive it.
const DRAIN: Duration = Duration::from_millis(200);
/// How often to look for what no descriptor will announce.
const GLANCE: Duration = Duration::from_millis(2);

/// Runs a program. `watch` is told now and then how long it has been running,
/// and may cancel it.
pub fn run(
    launch: &Launch<'_>,
    terms: Terms<'_>,
    mut watch: impl FnMut(Duration) -> ControlFlow<()>,
) -> io::Result<Outcome> {
    let (pipes, stdio) = Pipes::open(terms.stdin, terms.output)?;
    let group = Group::new(spawn::spawn(launch, stdio)?);
    let mut child = Child { group, pipes };

    let started = Instant::now();
    let cut = loop {
        let slice = terms.timeout.saturating_sub(started.elapsed()).min(PATIENCE);
        if child
            .serve(slice, |child| child.group.has_exited() || child.pipes.overflow().is_some())?
        {
            break child.pipes.overflow().map(Cut::Overflowed);
        } else if started.elapsed() >= terms.timeout {
            break Some(Cut::TimedOut);
        } else if watch(started.elapsed()).is_break() {
            break Some(Cut::Cancelled);
        }
    };
    if cut.is_some() {
        child.group.signal(Signal::TERM);
        // A stopped process would not act on TERM.
        child.group.signal(Signal::CONT);
        child.serve(GRACE, |child| child.group.is_empty())?;
        child.group.kill()?;
    }

    child.pipes.close_stdin();
    let leaked = !child.serve(DRAIN, |child| child.pipes.are_closed() && child.group.is_empty())?;
    let status = child.group.kill()?;
    let cut = cut.or(child.pipes.overflow().map(Cut::Overflowed));
    let (stdout, stderr) = child.pipes.into_output();
    Ok(Outcome { status, stdout, stderr, cut, leaked })
}

struct Child<'a> {
    group: Group,
    pipes: Pipes<'a>,
}

impl Child<'_> {
    /// Moves bytes until `done` holds or the time is up, and tells whether it holds.
    fn serve(&mut self, time: Duration, done: impl Fn(&mut Self) -> bool) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        while !done(self) {
            let left = deadline.saturating_duration_since(Instant::now());
            let exit = self.group.exit_event();
            let wait = if exit.is_some() { left } else { left.min(GLANCE) };
            let unannounced = exit.is_none();
            if self.pipes.exchange(exit, wait)? || unannounced {
                self.group.collect()?;
            }
            // Checked after a last exchange, so that a slow host loses no output.
            if left.is_zero() {
                return Ok(done(self));
            }
        }
        Ok(true)
    }
}
