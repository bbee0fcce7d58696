//! Making instances of tests, runners and tools.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use provebox_facets::{EndCause, Frame};
use wasmtime::component::{HasSelf, Instance, Linker};
use wasmtime::{Result, Store};
use wasmtime_wasi::{FsPerms, WasiCtxBuilder};

use super::capabilities::{self, Capabilities};
use super::session::{Session, Setting};
use crate::engine::bindings::{isolation_api, tool_api, tools, workers};
use crate::engine::{Engine, Guest, Linked, Loader, Modules, Outflow};
use crate::halt::Halt;
use crate::lock::lock;
use crate::plugin::{LoadError, Plugin, Role, Runner};
use crate::policy::GuestFolder;

/// What a test, a runner or a tool can reach.
pub struct Tester {
    pub capabilities: Capabilities,
    pub instances: Arc<Instances>,
}

pub type Started = (Store<Guest<Tester>>, Instance);

/// Loads tests, runners and tools for a whole run.
#[derive(Clone)]
pub struct Launcher(pub(super) Arc<Loader<Tester>>);

impl Launcher {
    pub fn new(engine: Arc<Engine>) -> Self {
        Self(Loader::new(engine, linker))
    }

    pub fn engine(&self) -> &Arc<Engine> {
        self.0.engine()
    }

    /// Starts to load a runner or tool that the run is sure to need.
    pub fn preload(&self, plugin: &Plugin, role: Role) {
        self.0.preload(plugin.clone(), role);
    }

    /// Fails unless the host has all that this plugin imports.
    pub fn check(&self, plugin: &Plugin, role: Role) -> Result<(), LoadError> {
        self.0.load_now(plugin, role).map(drop)
    }

    /// Whether this runner is able to run a test alone.
    pub fn can_isolate(&self, runner: &Runner) -> bool {
        let can = |linked: Linked<Tester>| isolation_api::GuestIndices::new(&linked).is_ok();
        !runner.is_dropped && self.0.load_now(&runner.plugin, Role::Runner).is_ok_and(can)
    }
}

fn linker(engine: &wasmtime::Engine) -> Result<Linker<Guest<Tester>>> {
    let mut linker = Linker::<Guest<Tester>>::new(engine);
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    capabilities::add_to_linker(&mut linker, |guest| &mut guest.role.capabilities)?;
    tools::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| &mut guest.role)?;
    workers::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| &mut guest.role)?;
    Ok(linker)
}

/// The instances of one session.
pub struct Instances {
    pub launcher: Launcher,
    pub session: Arc<Session>,
    /// The test or runner, of which each worker is another instance.
    pub main: OnceLock<(Linked<Tester>, Plugin)>,
    /// The tool instances that can be reused, by name. An instance is taken out while it runs, so a
    /// tool that calls itself gets a new one.
    pub idle_tools: Mutex<HashMap<String, ToolInstance>>,
}

pub struct ToolInstance {
    pub store: Store<Guest<Tester>>,
    pub exports: tool_api::Guest,
}

impl Instances {
    pub fn new(launcher: Launcher, session: Arc<Session>) -> Arc<Self> {
        Arc::new(Self { launcher, session, main: OnceLock::new(), idle_tools: Mutex::default() })
    }

    pub async fn load(&self, plugin: &Plugin, role: Role) -> Result<Linked<Tester>, LoadError> {
        self.launcher.0.load(plugin, role).await
    }

    /// Makes an instance of a plugin, and gives it its script if it has one.
    pub async fn start(
        self: &Arc<Self>,
        linked: &Linked<Tester>,
        plugin: &Plugin,
        role: Role,
    ) -> Result<Started> {
        let Session { setting: Setting { budget, sandbox, .. }, deadlines, .. } = &*self.session;
        let tester = Tester {
            capabilities: Capabilities::new(self.session.clone()),
            instances: self.clone(),
        };
        let (engine, wasi) = (self.launcher.engine(), self.wasi()?);
        let mut store = Guest::store(engine, tester, wasi, budget, deadlines.clone());
        let instance = linked.instantiate_async(&mut store).await?;
        let resolve = |path: &_| sandbox.resolve(path);
        if let Some(modules) = Modules::of(plugin, role, deadlines.limits(), &resolve)? {
            modules.load(role, &mut store, &instance).await?;
        }
        Ok((store, instance))
    }

    /// The WASI context for this session's guests: their arguments, output, variables and folders.
    pub fn wasi(&self) -> Result<WasiCtxBuilder, Halt> {
        let Setting { file, sandbox, .. } = &self.session.setting;
        let [out, err] = [self.session.clone(), self.session.clone()];
        let mut wasi = WasiCtxBuilder::new();
        wasi.arg(&file.name);
        wasi.stdout(Outflow::new(move |bytes| Ok(out.print_stdout(bytes)?)));
        wasi.stderr(Outflow::new(move |bytes| Ok(err.print_stderr(bytes)?)));
        for (name, value) in sandbox.guest_variables() {
            wasi.env(name, value);
        }
        for GuestFolder { path, real, is_writable } in sandbox.guest_folders() {
            let access = if is_writable { FsPerms::ReadWrite } else { FsPerms::ReadOnly };
            wasi.preopened_dir(real, path.to_string_lossy(), access).map_err(|error| {
                Halt::Unstarted(format!("cannot open {}: {error}", path.display()))
            })?;
        }
        Ok(wasi)
    }

    /// Drops the idle tools. Each holds an `Arc` of `self`, so without this the cycle would leak.
    pub fn clear(&self) {
        lock(&self.idle_tools).clear();
    }

    /// Ends the session, once its guest has returned or been stopped.
    pub fn conclude(&self, result: Result<(), Halt>, at: Frame) -> Option<EndCause> {
        self.session.conclude(result, at, || self.clear())
    }
}
