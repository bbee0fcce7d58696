//! The life of a child: feed and drain it, wait for it, and clear up after it.

use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use super::pipes::Pipes;
use super::{Cut, Group, Launch, Outcome, PATIENCE, POLL_INTERVAL, Spared, Spawner, Terms};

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
    spares_children: bool,
}

impl Child {
    /// Starts a program, and queues its input.
    pub fn start(spawner: &dyn Spawner, launch: &Launch, terms: Terms<'_>) -> io::Result<Self> {
        let Terms { stdin, more_input, timeout, output, linger, spares_children, .. } = terms;
        let has_input = more_input || !stdin.is_empty();
        let (mut pipes, mut streams) = Pipes::open(spawner, terms.wiring, has_input, output)?;
        if let Some(side) = terms.side_terminal {
            pipes.add_terminal(spawner.open_terminal()?, side, &mut streams, output)?;
        }
        let group = spawner.spawn(launch, streams)?;
        pipes.stdin.add(stdin);
        if !more_input {
            pipes.stdin.close();
        }
        Ok(Self { group, pipes, started: Instant::now(), timeout, linger, spares_children })
    }

    /// The time since it started.
    pub fn running_time(&self) -> Duration {
        self.started.elapsed()
    }

    /// Takes what the program has written so far to stdout and stderr. Those bytes will not be in
    /// the outcome.
    pub fn take_output(&mut self) -> [Vec<u8>; 2] {
        [&mut self.pipes.stdout.bytes, &mut self.pipes.stderr.bytes].map(std::mem::take)
    }

    /// Waits for the program to end. `watch` is called after any input, output or exit, and at
    /// least once every `PATIENCE`. It can cancel the program by returning `Break`.
    pub fn supervise(
        mut self,
        mut watch: impl FnMut(&mut Self) -> ControlFlow<()>,
    ) -> io::Result<Outcome> {
        let mut exited = None;
        let cut = loop {
            self.turn(self.timeout.saturating_sub(self.running_time()).min(PATIENCE))?;
            let mut has_lingered =
                || exited.get_or_insert_with(Instant::now).elapsed() >= self.linger;
            let is_over = self.group.has_exited()
                && match self.spares_children {
                    true => self.pipes.are_closed(),
                    false => self.pipes.stdout.is_closed() || has_lingered(),
                };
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
        let spared_status = self.group.status().filter(|_| self.spares_children && cut.is_none());
        let (status, leaked) = match spared_status {
            Some(status) => (status, false),
            None => {
                let is_gone = |child: &mut Self| child.pipes.are_closed() && child.group.is_empty();
                let leaked = !self.serve(DRAIN, is_gone)?;
                (self.group.kill()?, leaked)
            }
        };
        let side_output = self.take_side_output()?;
        let exceeded = self.group.exceeded().map(Cut::Exceeded);
        let cut = exceeded.or(cut).or(self.pipes.overflow().map(Cut::Overflowed));
        let [stdout, stderr] = self.take_output();
        let spared =
            (spared_status.is_some() && !self.group.is_empty()).then(|| Spared(self.group));
        Ok(Outcome { status, stdout, stderr, side_output, cut, leaked, spared })
    }

    fn take_side_output(&mut self) -> io::Result<Vec<u8>> {
        self.pipes.side.release();
        self.serve(DRAIN, |child| child.pipes.side.shown.is_closed())?;
        Ok(self.pipes.side.shown.take())
    }

    /// Feeds and reads the pipes until `done` holds or the time is up. Returns whether `done`
    /// holds.
    fn serve(&mut self, time: Duration, done: impl Fn(&mut Self) -> bool) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        while !done(self) {
            let left = deadline.saturating_duration_since(Instant::now());
            self.turn(left)?;
            // The pipes are served once more after the deadline, so that a slow host loses no
            // output.
            if left.is_zero() {
                return Ok(done(self));
            }
        }
        Ok(true)
    }

    /// Waits at most `wait` for a pipe to be ready or the group to change, and handles that.
    fn turn(&mut self, wait: Duration) -> io::Result<()> {
        let event = self.group.event();
        let unannounced = event.is_none();
        if self.pipes.exchange(event, if unannounced { wait.min(POLL_INTERVAL) } else { wait })?
            || unannounced
        {
            self.group.collect()?;
        }
        Ok(())
    }
}
