//! An instance of a formatter. It returns bytes; where they go is not its business.

use std::sync::{Arc, Mutex};

use provebox_facets::wire::Convert;
use provebox_facets::{Event, FileEnd, FileStart, Progress, RunEnd, Setup, Totals};
use wasmtime::component::types::{ComponentInstance, ComponentItem};
use wasmtime::component::{HasSelf, Linker, ResourceType};
use wasmtime::{Engine, Store};
use wasmtime_wasi::WasiCtxBuilder;

use super::bindings::{self, formatter_api, report, run};
use super::guest::{Guest, lock};
use super::halt::Halt;
use super::loader::LoadError;
use super::roles::Role;
use super::stdio::Outflow;
use super::watch::{Executor, Watch};
use super::{Plugin, Runtime};
use crate::limits::{Budget, Limit, Limits};

/// A batch is sent once its events take this much memory.
const BATCH_BYTES: usize = 256 * 1024;
/// The most characters quoted of what a formatter printed as it failed.
const LAST_WORDS: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Report,
    Diagnostics,
}

/// What a formatter has written, in order.
pub type Output = Vec<(Stream, Vec<u8>)>;

/// All that a formatter can reach.
#[derive(Clone)]
pub struct Reporting {
    written: Arc<Mutex<(Output, usize)>>,
    limits: Limits,
}

impl Reporting {
    fn add(&self, stream: Stream, bytes: &[u8]) -> wasmtime::Result<()> {
        let (output, total) = &mut *lock(&self.written);
        match output.last_mut() {
            Some((last, text)) if *last == stream => text.extend(bytes),
            _ => {
                *total += size_of::<(Stream, Vec<u8>)>();
                output.push((stream, bytes.into()));
            }
        }
        *total += bytes.len();
        Ok(self.limits.check(Limit::Output, *total, "the output of one call")?)
    }

    fn outflow(&self, stream: Stream) -> Outflow {
        let this = self.clone();
        Outflow::new(move |bytes| this.add(stream, bytes))
    }

    fn take(&self) -> Output {
        std::mem::take(&mut *lock(&self.written)).0
    }
}

impl report::Host for Guest<Reporting> {
    fn write(&mut self, bytes: Vec<u8>) -> wasmtime::Result<()> {
        self.role.add(Stream::Report, &bytes)
    }

    fn write_diagnostics(&mut self, bytes: Vec<u8>) -> wasmtime::Result<()> {
        self.role.add(Stream::Diagnostics, &bytes)
    }
}

pub fn linker(engine: &Engine) -> wasmtime::Result<Linker<Guest<Reporting>>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    report::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    Ok(linker)
}

/// Links an interface so that any call of it ends the formatter.
pub fn deny(
    linker: &mut Linker<Guest<Reporting>>,
    name: &str,
    interface: &ComponentInstance,
) -> wasmtime::Result<()> {
    let engine = linker.engine().clone();
    let mut instance = linker.instance(name)?;
    for (item, export) in interface.exports(&engine) {
        let refusal = Halt::failed(format!("it called `{name}`, and a formatter may not"));
        match export.ty {
            ComponentItem::ComponentFunc(_) => {
                instance.func_new(item, move |_, _, _, _| Err(refusal.clone().into()))?
            }
            ComponentItem::Resource(_) => {
                instance.resource(item, ResourceType::host::<()>(), |_, _| Ok(()))?
            }
            _ => {}
        }
    }
    Ok(())
}

/// After an error, which says what went wrong, it must not be called again.
pub struct Formatter {
    instance: Instance,
    batch: Vec<run::Entry>,
    batch_bytes: usize,
    supports_tables: bool,
    pub hide_buffered: bool,
    pub in_suite_order: bool,
}

type Result<T = ()> = std::result::Result<T, String>;

impl Formatter {
    pub fn start(runtime: &Runtime, plugin: &Plugin, setup: Setup) -> Result<Self> {
        let mut instance = Instance::new(runtime, plugin)?;
        let refusal =
            instance.call(async |api, store| api.call_new_root(store, &setup.convert()).await)?;
        refusal.map_err(|error| {
            format!("options: {}", Convert::<provebox_facets::Error>::convert(error))
        })?;
        Ok(Self {
            hide_buffered: instance.call(async |api, store| api.call_hide_buffered(store).await)?,
            supports_tables: instance
                .call(async |api, store| api.call_supports_tables(store).await)?,
            in_suite_order: instance
                .call(async |api, store| api.call_in_suite_order(store).await)?,
            batch: Vec::new(),
            batch_bytes: 0,
            instance,
        })
    }

    /// Adds an event to the batch.
    pub fn write(&mut self, event: Event, number: u64) -> Result {
        self.batch_bytes += event.size();
        self.batch.push(bindings::entry(event, number, self.supports_tables));
        if self.batch_bytes >= BATCH_BYTES { self.send_batch() } else { Ok(()) }
    }

    pub fn send_batch(&mut self) -> Result {
        if self.batch.is_empty() {
            return Ok(());
        }
        let sent = self.instance.call(async |api, store| api.call_write(store, &self.batch).await);
        self.batch.clear();
        self.batch_bytes = 0;
        sent
    }

    pub fn start_file(&mut self, file: FileStart) -> Result {
        self.call(async |api, store| api.call_start_file(store, &file.convert()).await)
    }

    pub fn terminate(&mut self, event: Event, number: u64) -> Result {
        let entry = bindings::entry(event, number, self.supports_tables);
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

    /// Any other call comes after the events before it.
    fn call(&mut self, call: impl Call<()>) -> Result {
        self.send_batch()?;
        self.instance.call(call)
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
    watch: Arc<Watch>,
    executor: Executor,
    output: Output,
}

impl Instance {
    fn new(runtime: &Runtime, plugin: &Plugin) -> Result<Self> {
        let unfit = |error| LoadError::link(error).to_string();
        let linked = runtime.load_formatter(plugin).map_err(|error| error.to_string())?;
        let exports = formatter_api::GuestIndices::new(&linked).map_err(unfit)?;

        // Limits that were lowered to rein tests in must not cost the report.
        let limits =
            runtime.limits().at_least_default(&[Limit::Memory, Limit::Output, Limit::Handles]);
        let reporting = Reporting { written: Arc::default(), limits };
        let mut wasi = WasiCtxBuilder::new();
        wasi.stdout(reporting.outflow(Stream::Report))
            .stderr(reporting.outflow(Stream::Diagnostics));
        let watch = Arc::new(Watch::formatter(limits));
        let mut store =
            Guest::store(runtime.engine(), reporting, wasi, &Budget::new(limits), watch.clone());

        let executor = Executor::new().map_err(|error| error.to_string())?;
        let instance = executor
            .run(&watch, linked.instantiate_async(&mut store))
            .map_err(|halt| halt.to_string())?;
        // A formatter imports nothing.
        let load = runtime.load_script(plugin, Role::Formatter, &|_| None, &mut store, &instance);
        let loaded = executor.run(&watch, load);
        loaded.map_err(|halt| halt.to_string())?.map_err(|error| error.to_string())?;
        let api = exports.load(&mut store, &instance).map_err(unfit)?;
        Ok(Self { store, api, watch, executor, output: Output::new() })
    }

    /// A call that fails adds nothing to the report; its diagnostics, such as a
    /// panic's message, go into the error.
    fn call<T>(&mut self, call: impl Call<T>) -> Result<T> {
        self.watch.restart();
        let result = self.executor.run(&self.watch, call(&self.api, &mut self.store));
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
                let text: String =
                    String::from_utf8_lossy(&text).trim().chars().take(LAST_WORDS).collect();
                format!("{halt}\n{text}")
            }
            _ => halt.to_string(),
        })
    }
}
