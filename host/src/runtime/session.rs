//! One run of one test file: its hubs, its sandbox, and the guests that share them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use provebox_facets::{Event, FileEnd, Frame, Info};
use wasmtime::Store;
use wasmtime::component::Instance;
use wasmtime_wasi::{FsPerms, WasiCtxBuilder};

use super::bindings::{runner_api, test_api};
use super::capabilities::Tool;
use super::crew::Crew;
use super::guest::{Guest, lock};
use super::halt::Halt;
use super::loader::{Linked, LoadError, Role};
use super::stdio::Outflow;
use super::watch::{Executor, Watch};
use super::{Plugin, Services};
use crate::hub::{Flow, Sink, Stack};
use crate::limits::{Budget, Limit};
use crate::policy::Sandbox;
use crate::stop::Reason;
use crate::text::reason;

/// A longer line of a guest's own output becomes several notes.
const LONGEST_NOTE: usize = 64 * 1024;

/// A test file that is about to run.
#[derive(Clone)]
pub struct TestFile {
    pub index: usize,
    pub name: String,
    pub path: PathBuf,
}

/// How a test file is run.
pub enum Entry {
    /// It is a component itself.
    Component,
    /// A runner is given its text.
    Runner(Plugin, String),
    /// It cannot be, because of this line and for this reason.
    Refused(u32, String),
}

impl Services {
    /// Runs a test file on this thread, and gives the hub's verdict.
    pub fn run(
        self: &Arc<Self>,
        executor: &Executor,
        file: TestFile,
        entry: Entry,
        sink: Sink,
    ) -> FileEnd {
        let limits = self.runtime.limits();
        let budget = Budget::new(limits);
        let mut stack = Stack::new(sink, limits, budget.clone());
        let whole_file = Frame::new(&file.name, 0);

        let sandbox = match Sandbox::new(self.policy.clone(), &scratch_name(&file)) {
            Ok(sandbox) => sandbox,
            Err(error) => {
                stack.abort(
                    format!("cannot prepare its sandbox: {}", reason(&error)),
                    Some(whole_file),
                );
                return stack.finish();
            }
        };
        let watch = Watch::file(limits, self.stop.clone());
        let session = Session::new(self.clone(), file, sandbox.into(), budget, watch, stack);
        session.conclude(executor.run(&session.watch, session.start(entry)), whole_file);

        let mut stack = session.stack();
        if stack.has_bailed_out() {
            self.stop.order(Reason::BailOut);
        }
        stack.finish()
    }
}

/// Unique by its number, and recognisable under `--keep`.
fn scratch_name(file: &TestFile) -> String {
    let name = file.name.rsplit('/').next().unwrap_or_default();
    let stem: String = name
        .chars()
        .take_while(|c| c.is_ascii_alphanumeric() || "-_".contains(*c))
        .take(20)
        .collect();
    format!("{}-{stem}", file.index + 1)
}

/// A test and the tools it calls all have this, and so have the same rights.
pub struct Session {
    pub(super) services: Arc<Services>,
    pub(super) file: TestFile,
    pub(super) sandbox: Arc<Sandbox>,
    pub(super) budget: Budget,
    pub(super) watch: Arc<Watch>,
    /// A tool that is running is not here, so one that calls itself gets a new instance.
    pub(super) idle_tools: Mutex<HashMap<String, Tool>>,
    /// The test or runner, of which each worker is another instance.
    pub(super) linked: OnceLock<Linked>,
    pub(super) chose_format: AtomicBool,
    crew: Mutex<Crew>,
    stack: Mutex<Stack>,
    printed: Mutex<Printed>,
}

/// What the guests have written to their own stdout and stderr.
#[derive(Default)]
struct Printed {
    total: usize,
    unfinished_line: Vec<u8>,
}

type Started = wasmtime::Result<(Store<Guest<Arc<Session>>>, Instance)>;

impl Session {
    fn new(
        services: Arc<Services>,
        file: TestFile,
        sandbox: Arc<Sandbox>,
        budget: Budget,
        watch: Watch,
        stack: Stack,
    ) -> Arc<Self> {
        let (idle_tools, linked, crew, printed) = Default::default();
        let chose_format = stack.is_worker().into();
        let (watch, stack) = (watch.into(), stack.into());
        Arc::new(Self {
            services,
            file,
            sandbox,
            budget,
            watch,
            idle_tools,
            linked,
            chose_format,
            crew,
            stack,
            printed,
        })
    }

    /// Call this on the worker's thread.
    pub(super) fn for_worker(&self, stack: Stack, dismissed: Arc<AtomicBool>) -> Arc<Self> {
        let Self { services, file, sandbox, budget, watch, .. } = self;
        Self::new(
            services.clone(),
            file.clone(),
            sandbox.clone(),
            budget.clone(),
            watch.for_worker(dismissed),
            stack,
        )
    }

    /// Ends all that a guest has left behind, and reports why it did not return, if it did not.
    pub(super) fn conclude(&self, result: Result<(), Halt>, at: Frame) {
        let finish = || {
            self.flush_printed()?;
            self.collect_workers_before_end()?;
            Ok(self.stack().returned()?)
        };
        let result = result
            .and_then(|()| finish().map_err(|error| Halt::from_error(&error, self.watch.limits())));
        // The tools hold the session, which would otherwise never be freed.
        lock(&self.idle_tools).clear();
        _ = self.flush_printed();
        self.dismiss_workers();
        if let Err(Halt::Failed { message, at: own }) = result {
            self.stack().abort(message, own.or(Some(at)));
        }
    }

    /// Whether an event has ended the file.
    pub(super) fn is_over(&self) -> bool {
        self.stack().flow() == Flow::Over
    }

    pub(super) fn crew(&self) -> MutexGuard<'_, Crew> {
        lock(&self.crew)
    }

    pub(super) async fn instantiate_again(self: &Arc<Self>, starter: &Self) -> Started {
        self.instantiate(starter.linked.get().ok_or(Halt::Ended)?).await
    }

    pub(super) fn stack(&self) -> MutexGuard<'_, Stack> {
        lock(&self.stack)
    }

    pub(super) async fn instantiate(self: &Arc<Self>, linked: &Linked) -> Started {
        let session = self.clone();
        let output = Outflow::new(move |bytes| session.print(bytes));
        let mut wasi = WasiCtxBuilder::new();
        wasi.stdout(output.clone()).stderr(output);
        for (name, value) in self.sandbox.guest_variables() {
            wasi.env(name, value);
        }
        for (folder, writable) in self.sandbox.guest_folders() {
            let access = if writable { FsPerms::ReadWrite } else { FsPerms::ReadOnly };
            wasi.preopened_dir(folder, folder.to_string_lossy(), access).map_err(|error| {
                Halt::failed(format!("cannot open {}: {error}", folder.display()))
            })?;
        }

        let engine = self.services.runtime.engine();
        let mut store = Guest::store(engine, self.clone(), wasi, &self.budget, self.watch.clone());
        let instance = linked.instantiate_async(&mut store).await?;
        Ok((store, instance))
    }

    async fn start(self: &Arc<Self>, entry: Entry) -> wasmtime::Result<()> {
        let runtime = &self.services.runtime;
        let unfit = |error| Halt::failed(LoadError::link(error));
        match entry {
            Entry::Refused(line, message) => {
                Err(Halt::Failed { message, at: Some(Frame::new(&self.file.name, line)) }.into())
            }
            Entry::Component => {
                let linked = runtime
                    .load(&Plugin::file(&self.file.path), Role::Test)
                    .await
                    .map_err(Halt::failed)?;
                let exports = test_api::GuestIndices::new(&linked).map_err(unfit)?;
                let (mut store, instance) =
                    self.instantiate(self.linked.get_or_init(|| linked)).await?;
                exports.load(&mut store, &instance).map_err(unfit)?.call_run(&mut store).await
            }
            Entry::Runner(runner, source) => {
                let linked = runtime.load(&runner, Role::Runner).await.map_err(Halt::failed)?;
                let exports = runner_api::GuestIndices::new(&linked).map_err(unfit)?;
                let (mut store, instance) =
                    self.instantiate(self.linked.get_or_init(|| linked)).await?;
                exports
                    .load(&mut store, &instance)
                    .map_err(unfit)?
                    .call_run(&mut store, &source)
                    .await
            }
        }
    }

    /// Turns printed lines into notes, which no reader can take for results.
    pub(super) fn print(&self, bytes: &[u8]) -> wasmtime::Result<()> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let mut printed = lock(&self.printed);
            printed.total += piece.len();
            self.watch.limits().check(Limit::Output, printed.total, "what it printed")?;
            printed.unfinished_line.extend(piece);
            if piece.ends_with(b"\n") || printed.unfinished_line.len() >= LONGEST_NOTE {
                drop(printed);
                self.flush_printed()?;
            }
        }
        Ok(())
    }

    fn flush_printed(&self) -> wasmtime::Result<()> {
        let line = std::mem::take(&mut lock(&self.printed).unfinished_line);
        if !line.is_empty() {
            let text = String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(&line));
            self.stack().send(Event::from(Info::note(text)).at(Frame::new(&self.file.name, 0)))?;
        }
        Ok(())
    }
}
