//! Linking components to one set of imports, and keeping those that many files share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use wasmtime::component::{InstancePre, Linker};

use super::compiler::Engine;
use super::guest::Guest;
use crate::lock::lock;
use crate::plugin::{LoadError, Plugin, Role, bundle};

/// A component that is ready to be instantiated.
pub type Linked<R> = InstancePre<Guest<R>>;

type Slot<R> = Arc<OnceLock<Result<Linked<R>, LoadError>>>;
type Imports<R> = fn(&wasmtime::Engine) -> wasmtime::Result<Linker<Guest<R>>>;

pub struct Loader<R: 'static> {
    engine: Arc<Engine>,
    imports: Imports<R>,
    /// Made by the first thread that loads a guest, while the main one loads the formatters.
    linker: OnceLock<Result<Linker<Guest<R>>, LoadError>>,
    /// Runners and tools. A test is loaded once anyway.
    shared: Mutex<HashMap<(Plugin, Role), Slot<R>>>,
}

impl<R: Send + 'static> Loader<R> {
    pub fn new(engine: Arc<Engine>, imports: Imports<R>) -> Arc<Self> {
        Arc::new(Self { engine, imports, linker: OnceLock::new(), shared: Mutex::default() })
    }

    pub fn engine(&self) -> &Arc<Engine> {
        &self.engine
    }

    /// Loads a plugin on this thread.
    pub fn load_now(&self, plugin: &Plugin, role: Role) -> Result<Linked<R>, LoadError> {
        self.slot(plugin, role).get_or_init(|| self.link(plugin, role)).clone()
    }

    /// Loads a plugin on another thread, so that the caller's deadlines still apply.
    pub async fn load(
        self: &Arc<Self>,
        plugin: &Plugin,
        role: Role,
    ) -> Result<Linked<R>, LoadError> {
        if let Some(loaded) = self.slot(plugin, role).get() {
            return loaded.clone();
        }
        let (this, plugin) = (self.clone(), plugin.clone());
        let loading = tokio::task::spawn_blocking(move || this.load_now(&plugin, role));
        loading.await.unwrap_or_else(|panic| Err(LoadError::Invalid(panic.to_string())))
    }

    /// Starts to load a runner or tool that the run is sure to need.
    pub fn preload(self: &Arc<Self>, plugin: Plugin, role: Role) {
        let this = self.clone();
        // Without the thread, the first file that needs it loads it.
        _ = thread::Builder::new().spawn(move || _ = this.load_now(&plugin, role));
    }

    fn slot(&self, plugin: &Plugin, role: Role) -> Slot<R> {
        let key = (bundle::interpreter(plugin).unwrap_or_else(|| plugin.clone()), role);
        match role {
            Role::Test => Slot::default(),
            _ => lock(&self.shared).entry(key).or_default().clone(),
        }
    }

    fn link(&self, plugin: &Plugin, role: Role) -> Result<Linked<R>, LoadError> {
        let component = self.engine.component(plugin, role)?;
        let make = || (self.imports)(self.engine.wasmtime()).map_err(LoadError::link);
        let linker = self.linker.get_or_init(make).as_ref().map_err(LoadError::clone)?;
        linker.instantiate_pre(&component).map_err(LoadError::link)
    }
}
