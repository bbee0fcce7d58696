//! One run of one test file: its hubs, its sandbox, and the guests that share them.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use provebox_facets::{Frame, Value};
use wasmtime::Store;
use wasmtime::component::Instance;
use wasmtime_wasi::{FsPerms, WasiCtxBuilder};

use super::capabilities::Tool;
use super::crew::Crew;
use super::guest::{Guest, lock};
use super::halt::Halt;
use super::loader::Linked;
use super::printed::Printed;
use super::stdio::Outflow;
use super::watch::Watch;
use super::{Proposals, Services, TestFile};
use crate::hub::{Flow, Stack};
use crate::limits::{Budget, Charge};
use crate::policy::{GuestFolder, Sandbox};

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
    pub(super) printed: Mutex<Printed>,
    /// Set if a runner runs the file.
    pub(super) runner_options: OnceLock<Value>,
    pub(super) proposals: Mutex<(Proposals, Charge)>,
}

type Started = wasmtime::Result<(Store<Guest<Arc<Session>>>, Instance)>;

impl Session {
    pub(super) fn new(
        services: Arc<Services>,
        file: TestFile,
        sandbox: Arc<Sandbox>,
        budget: Budget,
        watch: Watch,
        stack: Stack,
    ) -> Arc<Self> {
        let (idle_tools, linked, crew, printed, runner_options) = Default::default();
        let proposals = Mutex::new((Proposals::default(), budget.charge()));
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
            runner_options,
            proposals,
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

    /// What its guests have of the system.
    pub(super) fn wasi(self: &Arc<Self>) -> Result<WasiCtxBuilder, Halt> {
        let [out, err] = [self.clone(), self.clone()];
        let mut wasi = WasiCtxBuilder::new();
        wasi.arg(&self.file.name);
        wasi.stdout(Outflow::new(move |bytes| out.print_stdout(bytes)));
        wasi.stderr(Outflow::new(move |bytes| err.print(bytes)));
        for (name, value) in self.sandbox.guest_variables() {
            wasi.env(name, value);
        }
        for GuestFolder { path, real, is_writable } in self.sandbox.guest_folders() {
            let access = if is_writable { FsPerms::ReadWrite } else { FsPerms::ReadOnly };
            wasi.preopened_dir(real, path.to_string_lossy(), access).map_err(|error| {
                Halt::failed(format!("cannot open {}: {error}", path.display()))
            })?;
        }
        Ok(wasi)
    }

    pub(super) async fn instantiate(self: &Arc<Self>, linked: &Linked) -> Started {
        let (engine, wasi) = (self.services.runtime.engine(), self.wasi()?);
        let mut store = Guest::store(engine, self.clone(), wasi, &self.budget, self.watch.clone());
        let instance = linked.instantiate_async(&mut store).await?;
        Ok((store, instance))
    }
}
