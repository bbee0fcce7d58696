//! Running a core WebAssembly module that is a WASI preview 1 command.
//!
//! The module is not converted to a component. The adapter for that takes pages from the module's
//! memory, and Go's runtime would use those same pages as its own.

use std::sync::Arc;

use wasmtime::{InstancePre, Linker};
use wasmtime_wasi::p1::{self, WasiP1Ctx};
use wasmtime_wasi::{WasiCtxBuilder, WasiView};

use super::instance::Instances;
use crate::engine::{Engine, Guest, without_sockets};
use crate::limits::Limit;
use crate::plugin::Plugin;

const START: &str = "_start";

pub struct Command(InstancePre<Guest<WasiP1Ctx>>);

impl Command {
    /// Returns `None` unless the plugin is such a module, and imports only WASI. The caller then
    /// loads it as a component, which reports any error.
    pub async fn load(engine: Arc<Engine>, plugin: Plugin) -> Option<Self> {
        tokio::task::spawn_blocking(move || Self::link(&engine, &plugin)).await.ok()?
    }

    fn link(engine: &Engine, plugin: &Plugin) -> Option<Self> {
        let module = engine.core_module(plugin)?;
        module.get_export(START)?;
        let mut linker = Linker::new(engine.wasmtime());
        p1::add_to_linker_async(&mut linker, |guest: &mut Guest<_>| &mut guest.role).ok()?;
        linker.instantiate_pre(&module).ok().map(Self)
    }

    pub async fn run(&self, instances: &Instances) -> wasmtime::Result<()> {
        let (engine, session) = (instances.launcher.engine(), &instances.session);
        let mut wasi = without_sockets(&mut instances.wasi()?).build_p1();
        wasi.ctx().table.set_max_capacity(session.deadlines.limits().most(Limit::Handles));
        let (budget, deadlines) = (&session.setting.budget, session.deadlines.clone());
        let mut store = Guest::store(engine, wasi, WasiCtxBuilder::new(), budget, deadlines);
        let instance = self.0.instantiate_async(&mut store).await?;
        instance.get_typed_func::<(), ()>(&mut store, START)?.call_async(&mut store, ()).await
    }
}
