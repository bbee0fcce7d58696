//! Deciding when a guest has had its time.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

use super::slow::{Awaited, Silence};
use crate::halt::Halt;
use crate::limits::{Limit, Limits};
use crate::lock::lock;
use crate::stop::{PATIENCE, Stop};

/// It must stay on the thread that made it.
pub struct Deadlines {
    limits: Limits,
    subject: Subject,
    started: Mutex<Instant>,
    /// This thread's computing time, as far as it has been accounted for.
    cpu_seen: Mutex<Duration>,
    /// Only a test itself has one: the wait for a worker stands for that worker's own.
    silence: Option<Arc<Silence>>,
}

#[derive(Clone, Debug)]
enum Subject {
    File {
        stop: Stop,
        /// The computing of the test and all its workers.
        cpu: Arc<Mutex<Duration>>,
        /// Set when a worker is no longer wanted.
        dismissed: Arc<AtomicBool>,
    },
    /// A formatter has to go on when the run is told to stop.
    FormatterCall,
}

impl Deadlines {
    pub fn file(limits: Limits, stop: Stop) -> Self {
        let (cpu, dismissed) = Default::default();
        Self::new(limits, Subject::File { stop, cpu, dismissed }, Instant::now())
    }

    pub fn formatter(limits: Limits) -> Self {
        Self::new(limits, Subject::FormatterCall, Instant::now())
    }

    /// Those of a worker of this file. Call this on the worker's thread.
    pub fn for_worker(&self, flag: Arc<AtomicBool>) -> Self {
        let mut subject = self.subject.clone();
        if let Subject::File { dismissed, .. } = &mut subject {
            *dismissed = flag;
        }
        Self::new(self.limits, subject, *lock(&self.started))
    }

    fn new(limits: Limits, subject: Subject, started: Instant) -> Self {
        Self {
            limits,
            subject,
            started: started.into(),
            cpu_seen: thread_cpu().into(),
            silence: None,
        }
    }

    /// Has long waits reported.
    pub fn with_silence(self, silence: Arc<Silence>) -> Self {
        Self { silence: Some(silence), ..self }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn restart(&self) {
        *lock(&self.started) = Instant::now();
    }

    pub fn check(&self) -> Result<(), Halt> {
        self.check_waiting()?;
        let Subject::File { cpu, .. } = &self.subject else { return Ok(()) };
        let (mut total, now) = (lock(cpu), thread_cpu());
        *total += now.saturating_sub(std::mem::replace(&mut lock(&self.cpu_seen), now));
        self.within(Limit::Cpu, *total, "its computing")
    }

    /// Checks all but the computing time, which is not settled during [`Self::exempt`].
    pub fn check_waiting(&self) -> Result<(), Halt> {
        let spent = lock(&self.started).elapsed();
        match &self.subject {
            Subject::FormatterCall => self.within(Limit::FormatterTimeout, spent, "one call"),
            Subject::File { stop, dismissed, .. } => match stop.reason() {
                _ if dismissed.load(Relaxed) => Err(Halt::Ended),
                Some(reason) => Err(Halt::Stopped(reason)),
                None => self.within(Limit::FileTimeout, spent, "the file"),
            },
        }
    }

    /// Tries `attempt`, which may block for as long as it is told, until it gives
    /// something or these seconds are over. `awaited` names it, in case that takes long.
    pub fn wait<T>(
        &self,
        seconds: f64,
        awaited: impl Fn() -> Awaited,
        mut attempt: impl FnMut(Duration) -> Option<T>,
    ) -> Result<Option<T>, Halt> {
        let (started, patience) = (Instant::now(), duration(seconds)?);
        loop {
            self.check_waiting()?;
            self.note_wait(&awaited);
            let left = patience.saturating_sub(started.elapsed());
            let found = attempt(left.min(PATIENCE));
            if found.is_some() || left.is_zero() {
                return Ok(found);
            }
        }
    }

    /// Call this while waiting, so that a long wait is reported.
    pub(super) fn note_wait(&self, awaited: impl FnOnce() -> Awaited) {
        if let Some(silence) = &self.silence {
            silence.note(awaited);
        }
    }

    fn within(&self, limit: Limit, spent: Duration, what: &str) -> Result<(), Halt> {
        if spent <= self.limits.time(limit) {
            Ok(())
        } else {
            Err(self.limits.breach(limit, what).into())
        }
    }

    /// Does work of the host's that should not count as the guest's computing.
    pub fn exempt<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = thread_cpu();
        let result = work();
        *lock(&self.cpu_seen) += thread_cpu().saturating_sub(before);
        result
    }
}

/// Reads a time that a guest gives.
pub fn duration(seconds: f64) -> Result<Duration, Halt> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(Halt::misuse(format!("a timeout cannot be {seconds} seconds")));
    }
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn thread_cpu() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}
