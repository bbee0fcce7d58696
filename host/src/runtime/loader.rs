//! From a plugin to a component that is compiled, of the right role, and linked.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use provebox_facets::saved;
use sha2::{Digest, Sha256};
use wasmtime::component::{Component, Instance, InstancePre, Linker};
use wasmtime::{Config, Engine, Store};

use super::bindings::script_api;
use super::formatter::Reporting;
use super::guest::{Guest, lock};
use super::session::Session;
use super::{Cache, Plugin, capabilities, formatter};
use crate::limits::Limits;
use crate::stop::PATIENCE;
use crate::text::ReadError;

/// An interpreter in a guest needs far more than the default. Pages are touched only as they are used.
const WASM_STACK: usize = 16 << 20;
/// For host calls, which walk events that may be nested hundreds deep.
const HOST_STACK: usize = 8 << 20;
const PACKAGE: &str = "provebox:plugin/";
/// A formatter's WASI is empty, but its language's runtime imports it all the same.
const FORMATTER_IMPORTS: &[&str] = &[
    "provebox:plugin/data@",
    "provebox:plugin/facets@",
    "provebox:plugin/report@",
    "provebox:plugin/run@",
    "wasi:cli/",
    "wasi:clocks/",
    "wasi:filesystem/",
    "wasi:io/",
    "wasi:random/",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Test,
    Runner,
    Tool,
    Formatter,
}

impl Role {
    const ALL: [Self; 4] = [Self::Test, Self::Runner, Self::Tool, Self::Formatter];

    fn name(self) -> &'static str {
        match self {
            Self::Test => "test",
            Self::Runner => "runner",
            Self::Tool => "tool",
            Self::Formatter => "formatter",
        }
    }
}

/// Why a plugin cannot be used. Each reads as what follows the plugin's name and a colon.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Read(Arc<ReadError>),
    #[error("its sha256 is {actual}, not the pinned {pinned}")]
    Hash { actual: String, pinned: String },
    #[error("it is not a WebAssembly component")]
    NotWasm,
    #[error("it is a core WebAssembly module, not a component; build it for wasm32-wasip2")]
    CoreModule,
    #[error("it is not a valid component: {0}")]
    Invalid(String),
    #[error("it is a {found}, not a {wanted}")]
    WrongRole { found: &'static str, wanted: &'static str },
    #[error("it is not a provebox {0}: it does not export {PACKAGE}{0}-api")]
    NoRole(&'static str),
    #[error("it imports `{0}`, and a formatter may not")]
    Forbidden(String),
    #[error("it does not fit interface 1.0 of this provebox; rebuild it, or upgrade provebox: {0}")]
    Link(String),
    #[error("{0}")]
    Script(String),
}

impl LoadError {
    pub fn link(error: wasmtime::Error) -> Self {
        Self::Link(format!("{error:#}"))
    }
}

pub type Linked = InstancePre<Guest<Arc<Session>>>;
type Slot = Arc<OnceLock<Result<Linked, LoadError>>>;

/// The engine, and the plugins that a run has loaded.
pub struct Runtime {
    engine: Engine,
    cache: Option<Cache>,
    limits: Limits,
    testing: Linker<Guest<Arc<Session>>>,
    /// Runners and tools, which many files share. A test is loaded once anyway.
    shared: Mutex<HashMap<(Plugin, Role), Slot>>,
}

impl Runtime {
    pub fn new(cache: Option<Cache>, limits: Limits) -> Result<Arc<Self>, String> {
        let start = || -> wasmtime::Result<Self> {
            let mut config = Config::new();
            config
                .epoch_interruption(true)
                .wasm_backtrace_max_frames(None)
                .generate_address_map(false);
            config.max_wasm_stack(WASM_STACK).async_stack_size(WASM_STACK + HOST_STACK);
            let engine = Engine::new(&config)?;

            // Each tick makes every running guest look at its deadlines.
            let weak = engine.weak();
            thread::Builder::new().name("epochs".into()).spawn(move || {
                while let Some(engine) = weak.upgrade() {
                    engine.increment_epoch();
                    drop(engine);
                    thread::sleep(PATIENCE);
                }
            })?;
            let testing = capabilities::linker(&engine)?;
            Ok(Self { engine, cache, limits, testing, shared: Mutex::default() })
        };
        start()
            .map(Arc::new)
            .map_err(|error| format!("cannot start the WebAssembly engine: {error:#}"))
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.engine
    }

    pub(super) fn limits(&self) -> Limits {
        self.limits
    }

    /// Loads a test, runner or tool, on another thread so that deadlines still apply.
    pub(super) async fn load(
        self: &Arc<Self>,
        plugin: &Plugin,
        role: Role,
    ) -> Result<Linked, LoadError> {
        let slot = match role {
            Role::Test => Slot::default(),
            _ => lock(&self.shared)
                .entry((plugin.engine().unwrap_or(plugin).clone(), role))
                .or_default()
                .clone(),
        };
        if let Some(loaded) = slot.get() {
            return loaded.clone();
        }
        let (this, plugin) = (self.clone(), plugin.clone());
        let link = move || {
            this.testing.instantiate_pre(&this.component(&plugin, role)?).map_err(LoadError::link)
        };
        let loading = tokio::task::spawn_blocking(move || slot.get_or_init(link).clone());
        loading.await.unwrap_or_else(|panic| Err(LoadError::Invalid(panic.to_string())))
    }

    pub(super) fn load_formatter(
        &self,
        plugin: &Plugin,
    ) -> Result<InstancePre<Guest<Reporting>>, LoadError> {
        let component = self.component(plugin, Role::Formatter)?;
        let mut linker = formatter::linker(&self.engine).map_err(LoadError::link)?;
        let allowed = |name: &&str| FORMATTER_IMPORTS.iter().any(|start| name.starts_with(start));
        let kind = component.component_type();
        if plugin.engine().is_some() {
            // An engine has imports for every role. For this one they lead nowhere.
            linker.define_unknown_imports_as_traps(&component).map_err(LoadError::link)?;
        } else if let Some(name) =
            kind.imports(&self.engine).map(|(name, _)| name).find(|name| !allowed(name))
        {
            return Err(LoadError::Forbidden(name.into()));
        }
        linker.instantiate_pre(&component).map_err(LoadError::link)
    }

    /// A plugin's bytes, and their hash.
    fn read(&self, plugin: &Plugin) -> Result<(Cow<'static, [u8]>, String), LoadError> {
        let source = plugin.read(&self.limits).map_err(|error| LoadError::Read(error.into()))?;
        let actual = format!("{:x}", Sha256::digest(&source));
        match plugin {
            Plugin::File { sha256: Some(pinned), .. } if *pinned != actual => {
                Err(LoadError::Hash { actual, pinned: pinned.clone() })
            }
            _ => Ok((source, actual)),
        }
    }

    /// If the plugin is a script, gives it to this new instance of its engine.
    pub(super) async fn load_script<R: Send>(
        &self,
        plugin: &Plugin,
        role: Role,
        store: &mut Store<R>,
        instance: &Instance,
    ) -> wasmtime::Result<Result<(), LoadError>> {
        let (Some(_), Plugin::File { path, .. }) = (plugin.engine(), plugin) else {
            return Ok(Ok(()));
        };
        let decode = |(bytes, _): (Cow<'_, [u8]>, _)| {
            saved::text(&bytes).map_err(|error| LoadError::Read(Arc::new(error.into())))
        };
        let source = match self.read(plugin).and_then(decode) {
            Ok(source) => source,
            Err(error) => return Ok(Err(error)),
        };
        let api = script_api::GuestIndices::new(&instance.instance_pre(&*store))?
            .load(&mut *store, instance)?;
        Ok(api
            .call_load(store, role.name(), &path.to_string_lossy(), &source)
            .await?
            .map_err(LoadError::Script))
    }

    fn component(&self, plugin: &Plugin, role: Role) -> Result<Component, LoadError> {
        let plugin = plugin.engine().unwrap_or(plugin);
        let (source, actual) = self.read(plugin)?;
        let component = match *source {
            [0, b'a', b's', b'm', 1, 0, 0, 0, ..] => Err(LoadError::CoreModule),
            [0, b'a', b's', b'm', ..] => self.compile(&source, &actual),
            _ => Err(LoadError::NotWasm),
        }?;

        let kind = component.component_type();
        let plays = |role: &Role| {
            let interface = format!("{PACKAGE}{}-api@", role.name());
            kind.exports(&self.engine).any(|(name, _)| name.starts_with(&interface))
        };
        match [role].into_iter().chain(Role::ALL).find(plays) {
            Some(found) if found == role => Ok(component),
            Some(found) => Err(LoadError::WrongRole { found: found.name(), wanted: role.name() }),
            None => Err(LoadError::NoRole(role.name())),
        }
    }

    fn compile(&self, source: &[u8], sha256: &str) -> Result<Component, LoadError> {
        if let Some(component) =
            self.cache.as_ref().and_then(|cache| cache.load(&self.engine, sha256))
        {
            return Ok(component);
        }
        let component = Component::from_binary(&self.engine, source)
            .map_err(|error| LoadError::Invalid(error.root_cause().to_string()))?;
        if let Some(cache) = &self.cache {
            cache.store(sha256, &component);
        }
        Ok(component)
    }
}
