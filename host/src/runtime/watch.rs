//! Deadlines, and the thread that a guest runs on.

use std::io;
use std::pin::pin;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

use super::guest::lock;
use super::halt::Halt;
use crate::limits::{Limit, Limits};
use crate::stop::{PATIENCE, Stop};

/// Decides when a guest has had its time. It must stay on the thread that made it.
#[derive(Debug)]
pub struct Watch {
    limits: Limits,
    subject: Subject,
    started: Mutex<Start>,
}

#[derive(Debug)]
enum Subject {
    File(Stop),
    /// A formatter has to go on when the run is told to stop.
    FormatterCall,
}

#[derive(Clone, Copy, Debug)]
struct Start {
    wall: Instant,
    cpu: Duration,
}

impl Start {
    fn now() -> Self {
        Self { wall: Instant::now(), cpu: thread_cpu() }
    }
}

impl Watch {
    pub fn file(limits: Limits, stop: Stop) -> Self {
        Self { limits, subject: Subject::File(stop), started: Start::now().into() }
    }

    pub fn formatter(limits: Limits) -> Self {
        Self { limits, subject: Subject::FormatterCall, started: Start::now().into() }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn restart(&self) {
        *lock(&self.started) = Start::now();
    }

    pub fn check(&self) -> Result<(), Halt> {
        self.check_waiting()?;
        match self.subject {
            Subject::FormatterCall => Ok(()),
            Subject::File(_) => {
                let spent = thread_cpu().saturating_sub(lock(&self.started).cpu);
                self.within(Limit::Cpu, spent, "its computing")
            }
        }
    }

    /// Checks all but the computing time, which is not settled during [`Self::exempt`].
    pub fn check_waiting(&self) -> Result<(), Halt> {
        let spent = lock(&self.started).wall.elapsed();
        match &self.subject {
            Subject::FormatterCall => self.within(Limit::FormatterTimeout, spent, "one call"),
            Subject::File(stop) => match stop.reason() {
                Some(reason) => Err(Halt::failed(reason)),
                None => self.within(Limit::FileTimeout, spent, "the file"),
            },
        }
    }

    fn within(&self, limit: Limit, spent: Duration, what: &str) -> Result<(), Halt> {
        if spent <= self.limits.time(limit) {
            Ok(())
        } else {
            Err(Halt::failed(self.limits.breach(limit, what)))
        }
    }

    /// Does work of the host's that should not count as the guest's computing.
    pub fn exempt<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = thread_cpu();
        let result = work();
        lock(&self.started).cpu += thread_cpu().saturating_sub(before);
        result
    }
}

fn thread_cpu() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

/// Runs guests on the current thread.
#[derive(Debug)]
pub struct Executor(Option<tokio::runtime::Runtime>);

impl Executor {
    pub fn new() -> io::Result<Self> {
        tokio::runtime::Builder::new_current_thread().enable_time().build().map(Some).map(Self)
    }

    /// Runs a call to its end, unless the watch objects while it is blocked.
    /// While it is computing, epochs consult the same watch.
    pub(super) fn run<T>(
        &self,
        watch: &Watch,
        call: impl Future<Output = wasmtime::Result<T>>,
    ) -> Result<T, Halt> {
        let runtime = self.0.as_ref().expect("it is taken only when dropped");
        let mut call = pin!(call);
        runtime.block_on(async {
            loop {
                match tokio::time::timeout(PATIENCE, &mut call).await {
                    Ok(result) => {
                        return result.map_err(|error| Halt::from_error(&error, watch.limits()));
                    }
                    Err(_) => watch.check()?,
                }
            }
        })
    }
}

impl Drop for Executor {
    /// Does not wait for a file operation that may never end, such as opening a named pipe.
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
