//! Running a core module that is a command for WASI's first version.
//!
//! It is not made into a component, for the adapter that does so takes pages from the
//! module's memory. Go's runtime believes that they are its own.

use std::sync::Arc;

use wasmtime::{InstancePre, Linker, Module};
use wasmtime_wasi::p1::{self, WasiP1Ctx};
use wasmtime_wasi::{WasiCtxBuilder, WasiView};

use super::guest::{Guest, without_sockets};
use super::loader::announcing;
use super::session::Session;
use super::{Plugin, Runtime};
use crate::limits::Limit;

const MAGIC: [u8; 8] = [0, b'a', b's', b'm', 1, 0, 0, 0];
const START: &str = "_start";

pub type Command = InstancePre<Guest<WasiP1Ctx>>;

impl Runtime {
    /// `None` unless it is such a module, and needs only WASI. Loading it as a component
    /// then says what is wrong with it, if anything is.
    pub(super) async fn load_preview1(self: &Arc<Self>, plugin: &Plugin) -> Option<Command> {
        let (this, plugin) = (self.clone(), plugin.clone());
        tokio::task::spawn_blocking(move || this.link_preview1(&plugin)).await.ok()?
    }

    fn link_preview1(&self, plugin: &Plugin) -> Option<Command> {
        let (source, sha256) = plugin.starts_with(&MAGIC).then(|| self.read(plugin).ok())??;
        let compile = || announcing(plugin, || Module::from_binary(self.engine(), &source));
        let module = self.cached(&format!("{sha256}-core"), compile).ok()?;
        module.get_export(START)?;
        let mut linker = Linker::new(self.engine());
        p1::add_to_linker_async(&mut linker, |guest: &mut Guest<_>| &mut guest.role).ok()?;
        linker.instantiate_pre(&module).ok()
    }
}

impl Session {
    pub(super) async fn run_preview1(self: &Arc<Self>, command: &Command) -> wasmtime::Result<()> {
        let mut wasi = without_sockets(&mut self.wasi()?).build_p1();
        wasi.ctx().table.set_max_capacity(self.watch.limits().most(Limit::Handles));
        let (engine, unused) = (self.services.runtime.engine(), WasiCtxBuilder::new());
        let mut store = Guest::store(engine, wasi, unused, &self.budget, self.watch.clone());
        let instance = command.instantiate_async(&mut store).await?;
        instance.get_typed_func::<(), ()>(&mut store, START)?.call_async(&mut store, ()).await
    }
}
