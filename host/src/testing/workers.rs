//! A test's workers: each has a thread and hubs of its own, whose events the test collects.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use provebox_facets::Frame;

use crate::engine::Deadlines;
use crate::engine::bindings::workers::Settings;
use crate::halt::Halt;
use crate::hub::{STACK_BYTES, Stack};
use crate::limits::Limit;
use crate::lock::lock;

type Result<T = ()> = std::result::Result<T, Halt>;

pub struct Workers {
    pub settings: Mutex<Settings>,
    /// The hubs of the test that starts them.
    stack: Arc<Mutex<Stack>>,
    deadlines: Arc<Deadlines>,
    started: Mutex<u64>,
    uncollected: Mutex<Vec<Worker>>,
}

struct Worker {
    number: u64,
    /// The hub that started it.
    hub: u64,
    /// How messages refer to this worker.
    title: String,
    at: Frame,
    dismissed: Arc<AtomicBool>,
    /// Nothing is sent on this: it disconnects when the worker ends.
    ended: Receiver<()>,
    thread: JoinHandle<Stack>,
}

impl Worker {
    fn has_ended(&self) -> bool {
        self.ended.try_recv() == Err(TryRecvError::Disconnected)
    }
}

impl Workers {
    pub fn new(stack: Arc<Mutex<Stack>>, deadlines: Arc<Deadlines>) -> Self {
        let settings = Settings { enabled: true, wait: true, timeout: 30.0, polling: false }.into();
        Self {
            settings,
            stack,
            deadlines,
            started: Mutex::default(),
            uncollected: Mutex::default(),
        }
    }

    /// How many have ended, and have not been collected.
    pub fn pending(&self) -> usize {
        lock(&self.uncollected).iter().filter(|worker| worker.has_ended()).count()
    }

    /// Starts a worker, and gives its number. `work` is given the worker's hubs, which it must
    /// give back, and a flag that is set when it should stop.
    pub fn start(
        &self,
        title: String,
        at: Frame,
        work: impl FnOnce(Stack, Arc<AtomicBool>) -> Stack + Send + 'static,
    ) -> Result<u64> {
        let (limits, pending) = (self.deadlines.limits(), self.pending());
        let (mut workers, mut started) = (lock(&self.uncollected), lock(&self.started));
        limits.check(
            Limit::Workers,
            workers.len() - pending + 1,
            "the number of running workers",
        )?;
        limits.check(Limit::Handles, workers.len() + 1, "the number of uncollected workers")?;

        let (number, hub) = (*started, self.innermost_hub());
        let (stack, dismissed) = (lock(&self.stack).fork(number), Arc::new(AtomicBool::new(false)));
        let ((alive, ended), flag) = (channel(), dismissed.clone());
        let thread = thread::Builder::new().name("worker".into()).stack_size(STACK_BYTES);
        let thread = thread.spawn(move || {
            let _alive = alive;
            work(stack, flag)
        })?;
        *started += 1;
        workers.push(Worker { number, hub, title, at, dismissed, ended, thread });
        Ok(number)
    }

    /// Waits for the worker with this number, or with `None` for all, and collects their events.
    /// Only workers that the innermost hub started count.
    pub fn wait(&self, only: Option<u64>) -> Result {
        let (timeout, started) = (lock(&self.settings).timeout, Instant::now());
        let wanted = |worker: &Worker| only.is_none_or(|number| number == worker.number);
        let hub = self.innermost_hub();
        for worker in lock(&self.uncollected).iter().filter(|it| it.hub == hub && wanted(it)) {
            let left = (timeout - started.elapsed().as_secs_f64()).max(0.0);
            let has_ended =
                |wait| worker.ended.recv_timeout(wait) == Err(RecvTimeoutError::Disconnected);
            let awaited = || (worker.title.clone(), Some(worker.at.clone()));
            self.deadlines.wait(left, awaited, |wait| has_ended(wait).then_some(()))?;
        }
        self.collect(wanted, |worker| {
            Some(format!("timeout: {} was stopped after a wait of {timeout} s", worker.title))
        })
    }

    /// Collects the events of the workers that have ended, without waiting for the others.
    pub fn cull(&self) -> Result {
        self.collect(Worker::has_ended, |_| None)
    }

    pub fn poll(&self) -> Result {
        let is_polling = lock(&self.settings).polling;
        if is_polling { self.cull() } else { Ok(()) }
    }

    /// Collects all of the innermost hub's workers before that hub ends. Waits for them if the
    /// settings say so and no event has ended the hub; otherwise stops them.
    pub fn collect_before_end(&self) -> Result {
        let waits =
            lock(&self.settings).wait && lock(&self.stack).top().score().terminated.is_none();
        if waits { self.wait(None) } else { self.collect(|_| true, |_| None) }
    }

    /// Stops every worker. The events of the innermost hub's workers are still collected, and those
    /// of the others are dropped.
    pub fn dismiss(&self) {
        lock(&self.uncollected).iter().for_each(|worker| worker.dismissed.store(true, Relaxed));
        _ = self.collect(|_| true, |_| None);
        lock(&self.uncollected).drain(..).for_each(|worker| _ = worker.thread.join());
    }

    fn innermost_hub(&self) -> u64 {
        lock(&self.stack).top().id
    }

    /// Takes the events of the innermost hub's workers that are `wanted`. A worker that is still
    /// running is stopped, and fails with the message from `if_running`, if that gives one.
    fn collect(
        &self,
        wanted: impl Fn(&Worker) -> bool,
        if_running: impl Fn(&Worker) -> Option<String>,
    ) -> Result {
        let hub = self.innermost_hub();
        let is_taken = |worker: &mut Worker| worker.hub == hub && wanted(worker);
        let taken: Vec<_> = lock(&self.uncollected).extract_if(.., is_taken).collect();
        let stop = |worker: &Worker| {
            let complaint = if worker.has_ended() { None } else { if_running(worker) };
            worker.dismissed.store(true, Relaxed);
            complaint
        };
        let complaints: Vec<_> = taken.iter().map(stop).collect();
        let join = |Worker { thread, at, .. }| {
            (thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), at)
        };
        let ended: Vec<_> = taken.into_iter().map(join).collect();
        for ((mut worker, at), complaint) in ended.into_iter().zip(complaints) {
            if let Some(complaint) = complaint {
                worker.abort(complaint, Some(at));
            }
            lock(&self.stack).adopt(&mut worker)?;
        }
        Ok(())
    }
}
