//! From a plugin to a component that is compiled, of the right role, and linked.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use provebox_facets::text::inert_line;
use wasmtime::component::types::ComponentItem;
use wasmtime::component::{Component, InstancePre, Linker};
use wasmtime::{Config, Engine};

use super::cache::Artifact;
use super::formatter::Reporting;
use super::guest::{Guest, lock};
use super::roles::{INTERFACE, Outline, PACKAGE, Role};
use super::session::Session;
use super::{Cache, Plugin, capabilities, formatter};
use crate::limits::Limits;
use crate::stop::PATIENCE;
use crate::text::ReadError;

/// An interpreter in a guest needs far more than the default. Pages are touched only as they are used.
const WASM_STACK: usize = 16 << 20;
/// For host calls, which walk events that may be nested hundreds deep.
const HOST_STACK: usize = 8 << 20;
/// A compile that takes longer is announced.
const SLOW_COMPILE: Duration = Duration::from_secs(2);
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

/// Why a plugin cannot be used. Each reads as what follows the plugin's name and a colon.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Read(Arc<ReadError>),
    #[error(
        "its sha256 is {actual}, not the pinned {pinned}; if you trust this file, pin it instead"
    )]
    Hash { actual: String, pinned: String },
    #[error(
        "it is not a WebAssembly component; give the .wasm file that the plugin's build writes"
    )]
    NotWasm,
    #[error(
        "it is a core WebAssembly module, not a component or a WASI command; build it for wasm32-wasip2"
    )]
    CoreModule,
    #[error("it is not a valid component; build or fetch it again: {0}")]
    Invalid(String),
    #[error("it is a {found}, not a {wanted}; use it as a {found}, or give another file")]
    WrongRole { found: &'static str, wanted: &'static str },
    #[error("it is not a provebox {0}; build it with an SDK, so that it exports {PACKAGE}{0}-api")]
    NoRole(&'static str),
    #[error(
        "it is not a provebox plugin; build it with an SDK, so that it exports a test, a tool or a formatter"
    )]
    NotAPlugin,
    #[error("it needs interface {0}, and this provebox has {major}.{minor}; upgrade provebox", major = INTERFACE.0, minor = INTERFACE.1)]
    TooNew(String),
    #[error("it imports `{0}`, and a formatter may not; rebuild it without that")]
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
    /// Made by the first thread that loads a guest, while the main one loads the formatters.
    testing: OnceLock<Result<Linker<Guest<Arc<Session>>>, LoadError>>,
    /// Runners and tools, which many files share. A test is loaded once anyway.
    shared: Mutex<HashMap<(Plugin, Role), Slot>>,
}

impl Runtime {
    pub fn new(cache: Option<Cache>, limits: Limits) -> Result<Arc<Self>, String> {
        let start = || -> wasmtime::Result<Self> {
            let mut config = Config::new();
            config.epoch_interruption(true);
            // Guests report their own call sites, and all this takes time to load.
            config.wasm_backtrace_max_frames(None).generate_address_map(false);
            config.native_unwind_info(false).debug_symbols(false);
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
            Ok(Self { engine, cache, limits, testing: OnceLock::new(), shared: Mutex::default() })
        };
        start()
            .map(Arc::new)
            .map_err(|error| format!("cannot start the WebAssembly engine: {error:#}"))
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.engine
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Loads a test, runner or tool, on another thread so that deadlines still apply.
    pub(super) async fn load(
        self: &Arc<Self>,
        plugin: &Plugin,
        role: Role,
    ) -> Result<Linked, LoadError> {
        let slot = self.slot(plugin, role);
        if let Some(loaded) = slot.get() {
            return loaded.clone();
        }
        let (this, plugin) = (self.clone(), plugin.clone());
        let loading = tokio::task::spawn_blocking(move || {
            slot.get_or_init(|| this.link(&plugin, role)).clone()
        });
        loading.await.unwrap_or_else(|panic| Err(LoadError::Invalid(panic.to_string())))
    }

    /// Starts to load a runner or tool that the run is sure to need.
    pub fn preload(self: &Arc<Self>, plugin: Plugin, role: Role) {
        let (this, slot) = (self.clone(), self.slot(&plugin, role));
        // Without the thread, the first file that needs it loads it.
        _ = thread::Builder::new().spawn(move || _ = slot.get_or_init(|| this.link(&plugin, role)));
    }

    fn slot(&self, plugin: &Plugin, role: Role) -> Slot {
        let key = (plugin.engine().unwrap_or(plugin).clone(), role);
        match role {
            Role::Test => Slot::default(),
            _ => lock(&self.shared).entry(key).or_default().clone(),
        }
    }

    pub(super) fn link(&self, plugin: &Plugin, role: Role) -> Result<Linked, LoadError> {
        let component = self.component(plugin, role)?;
        let make = || capabilities::linker(&self.engine).map_err(LoadError::link);
        let linker = self.testing.get_or_init(make).as_ref().map_err(LoadError::clone)?;
        linker.instantiate_pre(&component).map_err(LoadError::link)
    }

    pub(super) fn load_formatter(
        &self,
        plugin: &Plugin,
    ) -> Result<InstancePre<Guest<Reporting>>, LoadError> {
        let component = self.component(plugin, Role::Formatter)?;
        let mut linker = formatter::linker(&self.engine).map_err(LoadError::link)?;
        let kind = component.component_type();
        let is_allowed = |name: &str| FORMATTER_IMPORTS.iter().any(|start| name.starts_with(start));
        for (name, import) in kind.imports(&self.engine).filter(|(name, _)| !is_allowed(name)) {
            match import.ty {
                // An engine has the imports of every role.
                ComponentItem::ComponentInstance(interface) if plugin.engine().is_some() => {
                    formatter::deny(&mut linker, name, &interface).map_err(LoadError::link)?;
                }
                _ => return Err(LoadError::Forbidden(name.into())),
            }
        }
        linker.instantiate_pre(&component).map_err(LoadError::link)
    }

    /// A plugin's bytes and their hash, unless it is pinned to another.
    pub(super) fn read(&self, plugin: &Plugin) -> Result<(Cow<'static, [u8]>, String), LoadError> {
        let (source, actual) =
            plugin.read(&self.limits).map_err(|error| LoadError::Read(error.into()))?;
        match plugin {
            Plugin::File { sha256: Some(pinned), .. } if *pinned != actual => {
                Err(LoadError::Hash { actual, pinned: pinned.clone() })
            }
            _ => Ok((source, actual)),
        }
    }

    fn component(&self, plugin: &Plugin, role: Role) -> Result<Component, LoadError> {
        let component = self.compile(plugin.engine().unwrap_or(plugin))?;
        Outline::of(&component).check(role).map(|()| component)
    }

    pub(super) fn compile(&self, plugin: &Plugin) -> Result<Component, LoadError> {
        let (source, sha256) = self.read(plugin)?;
        self.cached(&sha256, || {
            let source = match *source {
                [0, b'a', b's', b'm', 1, 0, 0, 0, ..] => {
                    adapt_command(&source).ok_or(LoadError::CoreModule)?.into()
                }
                [0, b'a', b's', b'm', ..] => source,
                _ => return Err(LoadError::NotWasm),
            };
            let component = announcing(plugin, || Component::from_binary(&self.engine, &source));
            component.map_err(|error| LoadError::Invalid(error.root_cause().to_string()))
        })
    }

    /// What the cache has under this key, or else what `compile` makes.
    pub(super) fn cached<A: Artifact, E>(
        &self,
        key: &str,
        compile: impl FnOnce() -> Result<A, E>,
    ) -> Result<A, E> {
        if let Some(artifact) = self.cache.as_ref().and_then(|it| it.load(&self.engine, key)) {
            return Ok(artifact);
        }
        let artifact = compile()?;
        self.cache.iter().for_each(|cache| cache.store(&self.engine, key, &artifact));
        Ok(artifact)
    }
}

/// Makes a component of a command for WASI's first version that uses other interfaces too.
fn adapt_command(module: &[u8]) -> Option<Vec<u8>> {
    use wasi_preview1_component_adapter_provider::{
        WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME as NAME,
        WASI_SNAPSHOT_PREVIEW1_COMMAND_ADAPTER as ADAPTER,
    };

    wit_component::ComponentEncoder::default()
        .module(module)
        .ok()?
        .adapter(NAME, ADAPTER)
        .ok()?
        .encode()
        .ok()
}

/// Does a compile. While one of the user's own files takes long, says so on standard error.
pub(super) fn announcing<T>(plugin: &Plugin, compile: impl FnOnce() -> T) -> T {
    let (done, wait) = channel::<()>();
    thread::scope(|scope| {
        let announce = move || {
            let (started, mut pause) = (Instant::now(), SLOW_COMPILE);
            while wait.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let name = plugin.to_string();
                _ = writeln!(
                    io::stderr(),
                    "provebox: compiling {} for its first use: {} s",
                    inert_line(&name),
                    started.elapsed().as_secs()
                );
                pause = 2 * SLOW_COMPILE;
            }
        };
        if matches!(plugin, Plugin::File { .. }) {
            _ = thread::Builder::new().spawn_scoped(scope, announce);
        }
        let _done = done;
        compile()
    })
}
