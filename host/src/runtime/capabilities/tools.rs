//! `provebox:plugin/tools`

use std::sync::Arc;

use provebox_facets::text::suggest;
use provebox_facets::wire::Convert;
use wasmtime::{Result, Store};

use super::Tester;
use crate::limits::Limit;
use crate::runtime::Role;
use crate::runtime::bindings::data::{CallError, Cause, Node};
use crate::runtime::bindings::facets::Frame;
use crate::runtime::bindings::tools::Host;
use crate::runtime::bindings::{depth, to_nodes, tool_api};
use crate::runtime::guest::lock;
use crate::runtime::halt::Halt;
use crate::runtime::loader::LoadError;
use crate::runtime::session::Session;

/// An instance of a tool.
pub struct Tool {
    store: Store<Tester>,
    exports: tool_api::Guest,
}

impl Host for Tester {
    async fn call(
        &mut self,
        name: String,
        args: Vec<Node>,
        at: Frame,
    ) -> Result<Result<Vec<Node>, CallError>> {
        let session = &self.role;
        let args = session.with_options(&name, args)?;
        let call = async |tool: &mut Tool| {
            let result = tool.exports.call_call(&mut tool.store, &args).await?;
            result.iter().try_for_each(|value| session.check_value(value))?;
            Ok(result)
        };
        session.with_tool(name, at.convert(), call).await
    }

    async fn check(
        &mut self,
        name: String,
        args: Vec<Node>,
    ) -> Result<Result<Option<String>, CallError>> {
        let session = &self.role;
        let args = session.with_options(&name, args)?;
        let at = provebox_facets::Frame::new(&session.file.name, 0);
        let check = async |tool: &mut Tool| tool.exports.call_check(&mut tool.store, &args).await;
        session.with_tool(name, at, check).await
    }
}

impl Session {
    /// No guest has to defend itself against another's malformed data.
    pub(super) fn check_value(&self, nodes: &[Node]) -> Result<()> {
        let depth = depth(nodes)
            .ok_or_else(|| Halt::failed("a value is malformed: its nodes are not one tree"))?;
        Ok(self.watch.limits().check(Limit::Nesting, depth, "the nesting of a value")?)
    }

    /// Checks arguments, and adds each of the tool's options from `provebox.toml` that they lack.
    fn with_options(&self, tool: &str, mut args: Vec<Node>) -> Result<Vec<Node>> {
        self.check_value(&args)?;
        for (key, value) in self.services.tools.get(tool).iter().flat_map(|tool| &tool.options) {
            if let Some(Node::Keys(keys)) = args
                .first_mut()
                .filter(|first| !matches!(first, Node::Keys(keys) if keys.contains(key)))
            {
                keys.push(key.clone());
                args.extend(to_nodes(value.clone()));
            }
        }
        Ok(args)
    }

    /// Calls a tool inside a scope of its own. If it fails to return, so does its caller.
    async fn with_tool<T>(
        self: &Arc<Self>,
        name: String,
        at: provebox_facets::Frame,
        call: impl AsyncFnOnce(&mut Tool) -> Result<Result<T, CallError>>,
    ) -> Result<Result<T, CallError>> {
        if let Some(why) = self.why_unavailable(&name) {
            return Ok(Err(CallError { path: Vec::new(), cause: Cause::Invalid(why) }));
        }
        self.stack().enter_tool(at)?;
        let idle = lock(&self.idle_tools).remove(&name);
        let mut tool = match idle {
            Some(tool) => tool,
            None => self.start_tool(&name).await?,
        };
        let result = call(&mut tool).await?;
        self.stack()
            .leave_tool()
            .map_err(|error| Halt::failed(error).blame(&format!("tool `{name}`")))?;
        lock(&self.idle_tools).insert(name, tool);
        Ok(result)
    }

    fn why_unavailable(&self, name: &str) -> Option<String> {
        match self.services.tools.get(name) {
            Some(tool) => tool.is_dropped.then(|| {
                format!("the tool `{name}` is outside the project, so --untrusted drops it")
            }),
            None => {
                let known: Vec<_> = self.services.tools.keys().collect();
                Some(format!("there is no tool `{name}`; {}", suggest(name, &known)))
            }
        }
    }

    async fn start_tool(self: &Arc<Self>, name: &str) -> Result<Tool> {
        let plugin = &self.services.tools[name].plugin;
        let unusable =
            |error| Halt::failed(error).blame(&format!("cannot load tool `{name}` from {plugin}"));
        let linked = self.services.runtime.load(plugin, Role::Tool).await.map_err(unusable)?;
        let exports =
            tool_api::GuestIndices::new(&linked).map_err(LoadError::link).map_err(unusable)?;
        let (mut store, instance) = self.instantiate(&linked).await?;
        self.services
            .runtime
            .load_script(
                plugin,
                Role::Tool,
                &|path| self.sandbox.resolve(path),
                &mut store,
                &instance,
            )
            .await?
            .map_err(unusable)?;
        let exports =
            exports.load(&mut store, &instance).map_err(LoadError::link).map_err(unusable)?;
        Ok(Tool { store, exports })
    }
}
