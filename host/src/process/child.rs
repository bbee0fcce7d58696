//! The life of a child: feed and drain it, wait for it, and clear up after it.

use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use super::pipes::Pipes;
use super::{Cut, GLANCE, Group, Launch, Outcome, Spawner, Terms};
use crate::stop::PATIENCE;

/// How long a group has between TERM and KILL.
const GRACE: Duration = Duration::from_secs(1);
/// How long a child's descendants may outlive it.
const DRAIN: Duration = Duration::from_millis(200);

/// A running program. Dropping it kills its group.
pub struct Child {
    pub(super) group: Box<dyn Group>,
    pub(super) pipes: Pipes,
    started: Instant,
    timeout: Duration,
    linger: Duration,
}

impl Child {
    pub fn start(spawner: &dyn Spawner, launch: &Launch, terms: Terms<'_>) -> io::Result<Self> {
        let Terms { stdin, more_input, wiring, timeout, output, linger } = terms;
        let has_input = more_input || !stdin.is_empty();
        let (mut pipes, streams) = Pipes::open(spawner, wiring, has_input, output)?;
        let group = spawner.spawn(launch, streams)?;
        pipes.stdin.add(stdin);
        if !more_input {
            pipes.stdin.close();
        }
        Ok(Self { group, pipes, started: Instant::now(), timeout, linger })
    }

    pub fn running_time(&self) -> Duration {
        self.started.elapsed()
    }

    /// Takes what it has written so far to stdout and stderr, which the outcome then lacks.
    pub fn take_output(&mut self) -> [Vec<u8>; 2] {
        [&mut self.pipes.stdout.bytes, &mut self.pipes.stderr.bytes].map(std::mem::take)
    }

    /// Waits for its end. `watch` is called whenever something has happened, and
    /// now and then besides. It may cancel the program.
    pub fn supervise(
        mut self,
        mut watch: impl FnMut(&mut Self) -> ControlFlow<()>,
    ) -> io::Result<Outcome> {
        let mut exited = None;
        let cut = loop {
            self.turn(self.timeout.saturating_sub(self.running_time()).min(PATIENCE))?;
            let is_over = self.group.has_exited()
                && (self.pipes.stdout.is_closed()
                    || exited.get_or_insert_with(Instant::now).elapsed() >= self.linger);
            if is_over || self.pipes.overflow().is_some() {
                break self.pipes.overflow().map(Cut::Overflowed);
            } else if self.running_time() >= self.timeout {
                break Some(Cut::TimedOut);
            } else if watch(&mut self).is_break() {
                break Some(Cut::Cancelled);
            }
        };
        if cut.is_some() {
            self.group.signal(Signal::TERM);
            // A stopped process would not act on TERM.
            self.group.signal(Signal::CONT);
            self.serve(GRACE, |child| child.group.is_empty())?;
            self.group.kill()?;
        }

        self.pipes.stdin.abandon();
        let leaked =
            !self.serve(DRAIN, |child| child.pipes.are_closed() && child.group.is_empty())?;
        let status = self.group.kill()?;
        let exceeded = self.group.exceeded().map(Cut::Exceeded);
        let cut = exceeded.or(cut).or(self.pipes.overflow().map(Cut::Overflowed));
        let [stdout, stderr] = self.take_output();
        Ok(Outcome { status, stdout, stderr, cut, leaked })
    }

    /// Moves bytes until `done` holds or the time is up, and tells whether it holds.
    fn serve(&mut self, time: Duration, done: impl Fn(&mut Self) -> bool) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        while !done(self) {
            let left = deadline.saturating_duration_since(Instant::now());
            self.turn(left)?;
            // Checked after a last turn, so that a slow host loses no output.
            if left.is_zero() {
                return Ok(done(self));
            }
        }
        Ok(true)
    }

    /// Waits at most this long for one thing to happen.
    fn turn(&mut self, wait: Duration) -> io::Result<()> {
        let event = self.group.event();
        let unannounced = event.is_none();
        if self.pipes.exchange(event, if unannounced { wait.min(GLANCE) } else { wait })?
            || unannounced
        {
            self.group.collect()?;
        }
        Ok(())
    }
}
