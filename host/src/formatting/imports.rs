//! All that a formatter may import: somewhere to write, and an empty WASI.

use std::sync::{Arc, Mutex};

use wasmtime::component::types::{ComponentInstance, ComponentItem};
use wasmtime::component::{HasSelf, Linker, ResourceType};

use crate::engine::bindings::report;
use crate::engine::{Engine, Guest, Linked, Outflow};
use crate::halt::Halt;
use crate::limits::{Limit, Limits};
use crate::lock::lock;
use crate::plugin::{LoadError, Plugin, Role, bundle};

/// The imports that a formatter may have. Its WASI has no files or variables, but the runtime of
/// its language imports these interfaces all the same.
const ALLOWED: &[&str] = &[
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
    pub fn new(limits: Limits) -> Self {
        Self { written: Arc::default(), limits }
    }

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

    pub fn outflow(&self, stream: Stream) -> Outflow {
        let this = self.clone();
        Outflow::new(move |bytes| this.add(stream, bytes))
    }

    pub fn take(&self) -> Output {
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

/// Loads a formatter, unless it imports what it may not.
pub fn link(engine: &Engine, plugin: &Plugin) -> Result<Linked<Reporting>, LoadError> {
    link_as(engine, plugin, Role::Formatter)
}

/// Loads a plugin of any role, with only the rights of a formatter.
pub(super) fn link_as(
    engine: &Engine,
    plugin: &Plugin,
    role: Role,
) -> Result<Linked<Reporting>, LoadError> {
    let component = engine.component(plugin, role)?;
    // An engine serves every role, so it imports more than a formatter may, as does a tool. Their
    // extra imports are linked to functions that fail when called.
    let is_lenient = role != Role::Formatter || bundle::interpreter(plugin).is_some();
    let mut linker = linker(engine.wasmtime()).map_err(LoadError::link)?;
    let kind = component.component_type();
    let is_allowed = |name: &str| ALLOWED.iter().any(|start| name.starts_with(start));
    for (name, import) in kind.imports(engine.wasmtime()).filter(|(name, _)| !is_allowed(name)) {
        match import.ty {
            // The linker already defines the socket interfaces. They are harmless, since every
            // guest's WASI refuses to open a socket.
            _ if is_lenient && name.starts_with("wasi:sockets/") => {}
            ComponentItem::ComponentInstance(interface) if is_lenient => {
                deny(&mut linker, name, &interface).map_err(LoadError::link)?;
            }
            _ => return Err(LoadError::Forbidden(name.into())),
        }
    }
    linker.instantiate_pre(&component).map_err(LoadError::link)
}

fn linker(engine: &wasmtime::Engine) -> wasmtime::Result<Linker<Guest<Reporting>>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    report::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    Ok(linker)
}

/// Links an interface so that any call of it ends the formatter.
fn deny(
    linker: &mut Linker<Guest<Reporting>>,
    name: &str,
    interface: &ComponentInstance,
) -> wasmtime::Result<()> {
    let engine = linker.engine().clone();
    let mut instance = linker.instance(name)?;
    for (item, export) in interface.exports(&engine) {
        let refusal = format!("it called `{name}`, and a formatter may not");
        match export.ty {
            ComponentItem::ComponentFunc(_) => {
                instance.func_new(item, move |_, _, _, _| Err(Halt::misuse(&refusal).into()))?
            }
            ComponentItem::Resource(_) => {
                instance.resource(item, ResourceType::host::<()>(), |_, _| Ok(()))?
            }
            _ => {}
        }
    }
    Ok(())
}
