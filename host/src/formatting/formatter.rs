//! An instance of a formatter, and the calls that it takes.

use std::sync::Arc;

use provebox_facets::wire::Convert;
use provebox_facets::{Event, FileEnd, FileStart, Mark, Progress, RunEnd, Setup, Totals};
use wasmtime::Store;
use wasmtime_wasi::WasiCtxBuilder;

use super::batch::Batch;
use super::error::FormatterError;
use super::imports::{Output, Reporting, Stream, link};
use super::types;
use crate::engine::bindings::{self, batch_api, formatter_api};
use crate::engine::{Deadlines, Engine, Executor, Guest, Modules, Outline};
use crate::limits::{Budget, Limit};
use crate::plugin::{LoadError, Plugin, Role};

/// A batch is sent once its events take this much memory.
const BATCH_BYTES: usize = 256 * 1024;
/// The most characters quoted of what a formatter printed as it failed.
const LAST_WORDS: usize = 500;
/// The interface version that introduced marks: the events that show where a named test starts and
/// ends. A formatter built for an older version is not sent them.
const MARKS: (u64, u64) = (1, 1);

/// A running formatter. After any call has returned an error, it must not be called again.
pub struct Formatter {
    instance: Instance,
    batch: Batch,
    /// How much memory the events in the batch took. It is 0 only if there are none.
    batch_bytes: usize,
    supports_tables: bool,
    pub hide_buffered: bool,
    pub in_suite_order: bool,
}

type Result<T = ()> = std::result::Result<T, FormatterError>;

impl Formatter {
    pub fn start(engine: &Engine, plugin: &Plugin, setup: Setup) -> Result<Self> {
        let (mut instance, batch) = Instance::new(engine, plugin)?;
        let refusal =
            instance.call(async |api, store| api.call_new_root(store, &setup.convert()).await)?;
        refusal.map_err(|error| FormatterError::Options(error.convert()))?;
        Ok(Self {
            hide_buffered: instance.call(async |api, store| api.call_hide_buffered(store).await)?,
            supports_tables: instance
                .call(async |api, store| api.call_supports_tables(store).await)?,
            in_suite_order: instance
                .call(async |api, store| api.call_in_suite_order(store).await)?,
            batch,
            batch_bytes: 0,
            instance,
        })
    }

    /// Adds an event to the batch.
    pub fn write(&mut self, event: Event, number: u64) -> Result {
        if !self.instance.takes_marks && Mark::is_in(&event) {
            return Ok(());
        }
        self.batch_bytes += event.size();
        self.batch.push(self.adapt(event), number);
        if self.batch_bytes >= BATCH_BYTES { self.send_batch() } else { Ok(()) }
    }

    pub fn send_batch(&mut self) -> Result {
        if self.batch_bytes == 0 {
            return Ok(());
        }
        let sent = self.instance.call(async |api, store| self.batch.send(api, store).await);
        self.batch.clear();
        self.batch_bytes = 0;
        sent
    }

    pub fn start_file(&mut self, file: FileStart) -> Result {
        self.call(async |api, store| api.call_start_file(store, &file.convert()).await)
    }

    pub fn terminate(&mut self, event: Event, number: u64) -> Result {
        let entry = bindings::entry(self.adapt(event), number);
        self.call(async |api, store| api.call_terminate(store, &entry).await)
    }

    pub fn finalize(&mut self, totals: Totals) -> Result {
        self.call(async |api, store| api.call_finalize(store, totals.convert()).await)
    }

    pub fn end_file(&mut self, file: FileEnd) -> Result {
        self.call(async |api, store| api.call_end_file(store, &file.convert()).await)
    }

    pub fn progress(&mut self, progress: Progress) -> Result {
        self.call(async |api, store| api.call_show_progress(store, &progress.convert()).await)
    }

    pub fn notice(&mut self, text: &str) -> Result {
        self.call(async |api, store| api.call_notice(store, text).await)
    }

    pub fn end_run(&mut self, run: &RunEnd) -> Result {
        self.call(async |api, store| api.call_end_run(store, &run.clone().convert()).await)
    }

    /// What the calls that succeeded have written since this was last asked.
    pub fn take_output(&mut self) -> Output {
        std::mem::take(&mut self.instance.output)
    }

    /// Sends the pending batch of events before making the call, so that the formatter sees
    /// everything in order.
    fn call(&mut self, call: impl Call<()>) -> Result {
        self.send_batch()?;
        self.instance.call(call)
    }

    /// Leaves out the event's tables, unless the formatter has asked for them.
    fn adapt(&self, mut event: Event) -> Event {
        fn remove_tables(event: &mut Event) {
            event.info.iter_mut().for_each(|info| info.table = None);
            event.parent.iter_mut().flat_map(|it| &mut it.children).for_each(remove_tables);
        }
        if !self.supports_tables {
            remove_tables(&mut event);
        }
        event
    }
}

trait Call<T>:
    AsyncFnOnce(&formatter_api::Guest, &mut Store<Guest<Reporting>>) -> wasmtime::Result<T>
{
}

impl<T, F> Call<T> for F where
    F: AsyncFnOnce(&formatter_api::Guest, &mut Store<Guest<Reporting>>) -> wasmtime::Result<T>
{
}

struct Instance {
    store: Store<Guest<Reporting>>,
    api: formatter_api::Guest,
    takes_marks: bool,
    deadlines: Arc<Deadlines>,
    executor: Executor,
    output: Output,
}

impl Instance {
    fn new(engine: &Engine, plugin: &Plugin) -> Result<(Self, Batch)> {
        let linked = link(engine, plugin)?;
        let exports = formatter_api::GuestIndices::new(&linked).map_err(LoadError::link)?;
        let takes_marks = Outline::of(linked.component()).knows(MARKS);

        // A user may lower these limits to restrain tests. That must not make the formatter fail,
        // so it gets at least the defaults.
        let limits =
            engine.limits().at_least_default(&[Limit::Memory, Limit::Output, Limit::Handles]);
        let mut modules =
            Modules::of(plugin, Role::Formatter, &limits, &|it| it.canonicalize().ok())?;
        modules.iter_mut().try_for_each(|modules| types::strip(engine, limits, modules))?;

        let reporting = Reporting::new(limits);
        let mut wasi = WasiCtxBuilder::new();
        wasi.stdout(reporting.outflow(Stream::Report))
            .stderr(reporting.outflow(Stream::Diagnostics));
        let deadlines = Arc::new(Deadlines::formatter(limits));
        let budget = Budget::new(limits);
        let mut store = Guest::store(engine, reporting, wasi, &budget, deadlines.clone());

        let executor = Executor::new()?;
        let instance = executor.run(&deadlines, linked.instantiate_async(&mut store))?;
        if let Some(modules) = modules {
            executor.run(&deadlines, modules.load(Role::Formatter, &mut store, &instance))?;
        }
        let api = exports.load(&mut store, &instance).map_err(LoadError::link)?;
        let packed = batch_api::GuestIndices::new(&linked).ok();
        let packed = packed.map(|it| it.load(&mut store, &instance)).transpose();
        let batch = Batch::new(packed.map_err(LoadError::link)?);
        Ok((Self { store, api, takes_marks, deadlines, executor, output: Output::new() }, batch))
    }

    /// A call that fails adds nothing to the report; its diagnostics, such as a
    /// panic's message, go into the error.
    fn call<T>(&mut self, call: impl Call<T>) -> Result<T> {
        self.deadlines.restart();
        let result = self.executor.run(&self.deadlines, call(&self.api, &mut self.store));
        let mut written = self.store.data().role.take();
        let halt = match result {
            Ok(value) => {
                self.output.append(&mut written);
                return Ok(value);
            }
            Err(halt) => halt,
        };
        Err(match written.pop() {
            Some((Stream::Diagnostics, text)) => {
                let text = String::from_utf8_lossy(&text);
                FormatterError::HaltedSaying(halt, text.trim().chars().take(LAST_WORDS).collect())
            }
            _ => halt.into(),
        })
    }
}
