//! From a plugin to native code.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use provebox_text::inert_line;
use tracing::{debug, debug_span, warn};
use wasmtime::Module;
use wasmtime::component::Component;

use super::cache::{Artifact, Cache};
use super::outline::Outline;
use super::{features, settings};
use crate::limits::Limits;
use crate::plugin::{Embedded, LoadError, Plugin, Role, bundle};
use crate::stop::PATIENCE;

/// An interpreter in a guest needs far more than the default. Pages are touched only as they are used.
const WASM_STACK: usize = 16 << 20;
/// For host calls, which walk events that may be nested hundreds deep.
const HOST_STACK: usize = 8 << 20;
/// A compile that takes longer is announced.
const SLOW_COMPILE: Duration = Duration::from_secs(2);
/// How a core module starts. A component has another version after the same four bytes.
const CORE_MODULE: &[u8] = b"\0asm\x01\0\0\0";

#[derive(Debug, thiserror::Error)]
#[error("cannot start the WebAssembly engine: {0:#}")]
pub struct StartError(wasmtime::Error);

/// Compiles plugins, unless their code is in the binary or in the cache.
pub struct Engine {
    wasmtime: wasmtime::Engine,
    cache: Option<Cache>,
    limits: Limits,
}

impl Engine {
    pub fn new(cache: Option<Cache>, limits: Limits) -> Result<Arc<Self>, StartError> {
        let mut config = settings::config();
        config.wasm_backtrace_max_frames(None);
        config.max_wasm_stack(WASM_STACK).async_stack_size(WASM_STACK + HOST_STACK);
        let wasmtime = wasmtime::Engine::new(&config).map_err(StartError)?;

        // Each tick makes every running guest look at its deadlines.
        let weak = wasmtime.weak();
        let ticker = thread::Builder::new().name("epochs".into()).spawn(move || {
            while let Some(engine) = weak.upgrade() {
                engine.increment_epoch();
                drop(engine);
                thread::sleep(PATIENCE);
            }
        });
        ticker.map_err(|error| StartError(error.into()))?;
        Ok(Arc::new(Self { wasmtime, cache, limits }))
    }

    pub fn wasmtime(&self) -> &wasmtime::Engine {
        &self.wasmtime
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// The component that plays this role for a plugin: itself, or its script's interpreter.
    pub fn component(&self, plugin: &Plugin, role: Role) -> Result<Component, LoadError> {
        let component = self.compile(bundle::interpreter(plugin).as_ref().unwrap_or(plugin))?;
        Outline::of(&component).check(role).map(|()| component)
    }

    pub fn compile(&self, plugin: &Plugin) -> Result<Component, LoadError> {
        let _span = debug_span!("plugin", name = ?plugin.to_string()).entered();
        if let Plugin::Installed(engine) = plugin {
            // It is large, so it is read only if it has to be compiled.
            return self.cached(engine.sha256, || {
                let source =
                    self.cache.as_ref().and_then(|it| std::fs::read(it.installed(engine)).ok());
                self.translate(plugin, &source.ok_or(LoadError::NotInstalled(engine.name))?)
            });
        }
        match self.carried(plugin) {
            Some(Ok(component)) => {
                debug!("loaded from the binary");
                return Ok(component);
            }
            Some(Err(error)) => warn!("the native code in the binary does not load: {error:#}"),
            None => {}
        }
        let (source, sha256) = plugin.read(&self.limits)?;
        self.cached(&sha256, || self.translate(plugin, &source))
    }

    /// The code that the binary carries for a plugin, if it carries any. It fails to load on a
    /// processor that lacks a feature which the code uses.
    pub fn carried(&self, plugin: &Plugin) -> Option<wasmtime::Result<Component>> {
        let Plugin::Bundled(Embedded { native: native @ [_, ..], .. }) = plugin else {
            return None;
        };
        #[expect(unsafe_code, reason = "loading native code cannot be checked by the compiler")]
        // SAFETY: the build script got these bytes from wasmtime, and they are part of the binary.
        unsafe {
            Some(Component::deserialize(&self.wasmtime, native))
        }
    }

    fn translate(&self, plugin: &Plugin, source: &[u8]) -> Result<Component, LoadError> {
        let compile = |source: &[u8]| {
            let component = announcing(plugin, || Component::from_binary(&self.wasmtime, source));
            component.map_err(|error| LoadError::Invalid(error.root_cause().to_string()))
        };
        let component = match source {
            _ if source.starts_with(CORE_MODULE) => {
                adapt_command(source).ok_or(LoadError::CoreModule).and_then(|it| compile(&it))
            }
            _ if source.starts_with(&CORE_MODULE[..4]) => compile(source),
            _ => Err(LoadError::NotWasm),
        };
        component.map_err(|error| features::missing(source).map_or(error, LoadError::Feature))
    }

    /// `None` unless the plugin is a valid core module.
    pub fn core_module(&self, plugin: &Plugin) -> Option<Module> {
        let is_core = plugin.starts_with(CORE_MODULE);
        let (source, sha256) = is_core.then(|| plugin.read(&self.limits).ok())??;
        let compile = || announcing(plugin, || Module::from_binary(&self.wasmtime, &source));
        self.cached(&format!("{sha256}-core"), compile).ok()
    }

    /// What the cache has under this key, or else what `compile` makes.
    fn cached<A: Artifact, E>(
        &self,
        key: &str,
        compile: impl FnOnce() -> Result<A, E>,
    ) -> Result<A, E> {
        if let Some(artifact) = self.cache.as_ref().and_then(|it| it.load(&self.wasmtime, key)) {
            debug!("loaded from the cache");
            return Ok(artifact);
        }
        let started = Instant::now();
        let artifact = compile()?;
        debug!(took = ?started.elapsed(), "compiled");
        self.cache.iter().for_each(|cache| cache.store(&self.wasmtime, key, &artifact));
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

/// Does a compile. While one that is not bundled takes long, says so on standard error.
fn announcing<T>(plugin: &Plugin, compile: impl FnOnce() -> T) -> T {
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
        if !matches!(plugin, Plugin::Bundled(_)) {
            _ = thread::Builder::new().spawn_scoped(scope, announce);
        }
        let _done = done;
        compile()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::precompile;

    #[test]
    fn precompiled_code_is_used_if_it_fits_and_else_the_source_is() {
        let source: &[u8] = wat::parse_str("(component (core module (func)))").unwrap().leak();
        let native = precompile::engine(env!("TARGET")).unwrap().precompile_component(source);
        let other_settings = wasmtime::Engine::default().precompile_component(source).unwrap();
        let loads = |bytes, native: Vec<u8>| {
            let embedded =
                Embedded { name: "a", bytes, native: native.leak(), sha256: "", traits: "" };
            let plugin = Plugin::Bundled(Box::leak(embedded.into()));
            Engine::new(None, Limits::default()).unwrap().compile(&plugin).is_ok()
        };
        assert!(loads(b"no source", native.unwrap()));
        assert!(!loads(b"no source", other_settings.clone()));
        assert!(loads(source, other_settings));
    }
}
