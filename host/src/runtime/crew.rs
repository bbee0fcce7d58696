//! A test's workers: further instances of it, each on a thread and with hubs of its own.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError, channel};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use provebox_facets::Frame;
use wasmtime::Result;

use super::bindings::data::Node;
use super::bindings::worker_api;
use super::bindings::workers::Settings;
use super::session::Session;
use super::watch::Executor;
use crate::limits::Limit;
use crate::report::STACK_BYTES;

pub struct Crew {
    pub settings: Settings,
    started: u64,
    /// Those that have not been collected.
    workers: Vec<Worker>,
}

impl Default for Crew {
    fn default() -> Self {
        let settings = Settings { enabled: true, wait: true, timeout: 30.0, polling: false };
        Self { settings, started: 0, workers: Vec::new() }
    }
}

impl Crew {
    pub fn pending(&self) -> u64 {
        self.workers.iter().filter(|worker| worker.has_ended()).count() as u64
    }
}

struct Worker {
    number: u64,
    /// The hub that started it.
    hub: u64,
    entry: String,
    at: Frame,
    dismissed: Arc<AtomicBool>,
    /// Nothing is sent on this: it disconnects when the worker ends.
    ended: Receiver<()>,
    thread: JoinHandle<Arc<Session>>,
}

impl Worker {
    fn has_ended(&self) -> bool {
        self.ended.try_recv() == Err(TryRecvError::Disconnected)
    }
}

impl Session {
    pub(super) fn start_worker(
        self: &Arc<Self>,
        entry: String,
        argument: Vec<Node>,
        at: Frame,
    ) -> Result<Result<u64, String>> {
        let (mut crew, stack) = (self.crew(), self.stack());
        let exports =
            self.linked.get().and_then(|linked| worker_api::GuestIndices::new(linked).ok());
        let exports = match exports {
            _ if stack.is_worker() || stack.caller().is_some() => {
                Err("only the test itself may start a worker")
            }
            _ if !crew.settings.enabled => Err("workers are disabled"),
            exports => exports.ok_or("this test has no workers: it does not export worker-api"),
        };
        let exports = match exports {
            Ok(exports) => exports,
            Err(why) => return Ok(Err(why.into())),
        };
        let running = crew.workers.len() - crew.pending() as usize;
        self.watch.limits().check(Limit::Workers, running + 1, "the number of running workers")?;
        self.watch.limits().check(
            Limit::Handles,
            crew.workers.len() + 1,
            "the number of uncollected workers",
        )?;

        let (number, hub, own_stack) = (crew.started, stack.top().id, stack.fork(crew.started));
        let (dismissed, (alive, ended)) = (Arc::new(AtomicBool::new(false)), channel());
        let (starter, flag, executor) = (self.clone(), dismissed.clone(), Executor::new()?);
        let (name, place) = (entry.clone(), at.clone());
        let work = move || {
            let _alive = alive;
            let session = starter.for_worker(own_stack, flag);
            let call = async {
                let (mut store, instance) = session.instantiate_again(&starter).await?;
                exports.load(&mut store, &instance)?.call_work(&mut store, &name, &argument).await
            };
            let result = executor.run(&session.watch, call);
            session.conclude(
                result.map_err(|halt| halt.blame(&format!("worker `{name:.200}`"))),
                place,
            );
            session
        };
        let thread =
            thread::Builder::new().name("worker".into()).stack_size(STACK_BYTES).spawn(work)?;
        crew.started += 1;
        crew.workers.push(Worker { number, hub, entry, at, dismissed, ended, thread });
        Ok(Ok(number))
    }

    /// Waits for one of the innermost hub's workers, else for all of them.
    pub(super) fn await_workers(&self, only: Option<u64>) -> Result<()> {
        let (timeout, started) = (self.crew().settings.timeout, Instant::now());
        let wanted = |worker: &Worker| only.is_none_or(|number| number == worker.number);
        let hub = self.stack().top().id;
        for worker in
            self.crew().workers.iter().filter(|worker| worker.hub == hub && wanted(worker))
        {
            let left = (timeout - started.elapsed().as_secs_f64()).max(0.0);
            let has_ended =
                |wait| worker.ended.recv_timeout(wait) == Err(RecvTimeoutError::Disconnected);
            let awaited = || (format!("worker `{:.200}`", worker.entry), Some(worker.at.clone()));
            self.watch.wait(left, awaited, |wait| has_ended(wait).then_some(()))?;
        }
        self.collect(wanted, |worker| {
            Some(format!(
                "timeout: worker `{:.200}` was stopped after a wait of {timeout} s",
                worker.entry
            ))
        })
    }

    pub(super) fn cull_workers(&self) -> Result<()> {
        self.collect(Worker::has_ended, |_| None)
    }

    pub(super) fn poll_workers(&self) -> Result<()> {
        if self.crew().settings.polling { self.cull_workers() } else { Ok(()) }
    }

    /// Leaves the innermost hub without workers.
    pub(super) fn collect_workers_before_end(&self) -> Result<()> {
        let waits = self.crew().settings.wait && self.stack().top().score().terminated.is_none();
        if waits { self.await_workers(None) } else { self.collect(|_| true, |_| None) }
    }

    /// Stops every worker. Those of the innermost hub still have their events heard.
    pub(super) fn dismiss_workers(&self) {
        self.crew().workers.iter().for_each(|worker| worker.dismissed.store(true, Relaxed));
        _ = self.collect(|_| true, |_| None);
        self.crew().workers.drain(..).for_each(|worker| _ = worker.thread.join());
    }

    /// Takes the events of these workers of the innermost hub. One that is still
    /// running is stopped, which may be an error.
    fn collect(
        &self,
        wanted: impl Fn(&Worker) -> bool,
        if_running: impl Fn(&Worker) -> Option<String>,
    ) -> Result<()> {
        let hub = self.stack().top().id;
        let taken: Vec<_> = self
            .crew()
            .workers
            .extract_if(.., |worker| worker.hub == hub && wanted(worker))
            .collect();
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
        for ((worker, at), complaint) in ended.into_iter().zip(complaints) {
            if let Some(complaint) = complaint {
                worker.stack().abort(complaint, Some(at));
            }
            self.stack().adopt(&mut worker.stack())?;
        }
        Ok(())
    }
}
