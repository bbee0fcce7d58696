//! Starting the guest that runs a test file.

use std::path::PathBuf;
use std::sync::Arc;

use provebox_facets::{FileEnd, Frame, Value};
use wasmtime_wasi::I32Exit;
use wasmtime_wasi::p2::bindings::CommandIndices;

use super::bindings::{runner_api, test_api};
use super::guest::lock;
use super::halt::Halt;
use super::loader::{Linked, LoadError};
use super::lull::Lull;
use super::roles::Role;
use super::session::Session;
use super::watch::{Executor, Watch};
use super::{Plugin, Proposals, Services};
use crate::hub::{Recorded, Sink, Stack};
use crate::limits::Budget;
use crate::policy::Sandbox;
use crate::process::Status;
use crate::stop::Reason;
use crate::tap::{Exit, Reader};

/// A test file that is about to run.
#[derive(Clone)]
pub struct TestFile {
    pub name: String,
    pub path: PathBuf,
    /// Whether it runs only to tell if it has a test that is selected.
    pub listing: bool,
}

/// How a test file is run.
pub enum Entry {
    /// It is a test component, or a WASI command that prints TAP.
    Component,
    Runner {
        runner: Plugin,
        source: String,
        options: Value,
    },
}

impl Services {
    /// Runs a test file on this thread, and gives the hub's verdict.
    pub fn run(
        self: &Arc<Self>,
        executor: &Executor,
        file: TestFile,
        sandbox: Arc<Sandbox>,
        entry: Entry,
        sink: Sink,
    ) -> (FileEnd, Proposals) {
        let limits = self.runtime.limits();
        let budget = Budget::new(limits);
        let whole_file = Frame::new(&file.name, 0);
        let (lull, sink) = Lull::watch(self.clone(), whole_file.clone(), sink);
        let stack = Stack::new(sink, limits, budget.clone());
        let watch = Watch::file(limits, self.stop.clone()).with_lull(lull);
        let session = Session::new(self.clone(), file, sandbox, budget, watch, stack);

        let result = executor.run(&session.watch, session.start(entry));
        let (end, bailed_out) = match session.take_tap_reader() {
            Some(mut reader) => {
                if let Err(halt) = &result {
                    reader.fail(halt.to_string());
                }
                session.sandbox.close().unwrap_or_else(|breach| reader.fail(breach.to_string()));
                let bailed_out = reader.has_bailed_out();
                (reader.finish(result.unwrap_or(Exit::Unknown)), bailed_out)
            }
            None => {
                session.conclude(result.map(drop), whole_file.clone());
                let mut stack = session.stack();
                if let Err(breach) = session.sandbox.close() {
                    stack.abort(breach.to_string(), Some(whole_file));
                }
                (stack.finish(), stack.has_bailed_out())
            }
        };
        if bailed_out {
            self.stop.order(Reason::BailOut);
        }
        (end, std::mem::take(&mut lock(&session.proposals).0))
    }
}

impl Session {
    /// Only a WASI command has an exit status.
    async fn start(self: &Arc<Self>, entry: Entry) -> wasmtime::Result<Exit> {
        let runtime = &self.services.runtime;
        let unfit = |error| Halt::failed(LoadError::link(error));
        match entry {
            Entry::Component => {
                let plugin = Plugin::file(&self.file.path);
                if let Some(command) = runtime.load_preview1(&plugin).await {
                    return self
                        .as_command(async { self.run_preview1(&command).await.map(Ok) })
                        .await;
                }
                let linked = runtime.load(&plugin, Role::Test).await.map_err(Halt::failed)?;
                let exports =
                    match (test_api::GuestIndices::new(&linked), CommandIndices::new(&linked)) {
                        (Err(_), Ok(command)) => return self.start_command(&linked, command).await,
                        (exports, _) => exports.map_err(unfit)?,
                    };
                let (mut store, instance) =
                    self.instantiate(self.linked.get_or_init(|| linked)).await?;
                exports.load(&mut store, &instance).map_err(unfit)?.call_run(&mut store).await?;
            }
            Entry::Runner { runner, source, options } => {
                self.runner_options.get_or_init(|| options);
                let linked = runtime.load(&runner, Role::Runner).await.map_err(Halt::failed)?;
                let exports = runner_api::GuestIndices::new(&linked).map_err(unfit)?;
                let (mut store, instance) =
                    self.instantiate(self.linked.get_or_init(|| linked)).await?;
                exports
                    .load(&mut store, &instance)
                    .map_err(unfit)?
                    .call_run(&mut store, &source)
                    .await?;
            }
        }
        Ok(Exit::Unknown)
    }

    async fn start_command(
        self: &Arc<Self>,
        linked: &Linked,
        exports: CommandIndices,
    ) -> wasmtime::Result<Exit> {
        self.as_command(async {
            let (mut store, instance) = self.instantiate(linked).await?;
            exports.load(&mut store, &instance)?.wasi_cli_run().call_run(&mut store).await
        })
        .await
    }

    /// Runs a WASI command, and reads what it prints as TAP.
    async fn as_command(
        &self,
        run: impl Future<Output = wasmtime::Result<Result<(), ()>>>,
    ) -> wasmtime::Result<Exit> {
        let hubs = Recorded::new(self.stack().take_sink());
        self.read_stdout_as_tap(Reader::new(hubs, *self.watch.limits()));
        let code = match run.await {
            Ok(result) => result.is_err().into(),
            Err(error) => error.downcast::<I32Exit>()?.0.try_into().unwrap_or(u8::MAX),
        };
        Ok(Exit::With(Status { code, ..Status::default() }))
    }
}
