//! `provebox:plugin/tools`

use provebox_facets::wire::Convert;
use provebox_text::suggest;
use wasmtime::Result;

use super::instance::{Tester, ToolInstance};
use crate::engine::bindings::data::{CallError, Cause, Node};
use crate::engine::bindings::facets::Frame;
use crate::engine::bindings::tools::Host;
use crate::engine::bindings::{to_nodes, tool_api};
use crate::engine::halt_of;
use crate::halt::Halt;
use crate::lock::lock;
use crate::plugin::{LoadError, Role, Tool};

#[derive(Debug, thiserror::Error)]
enum ToolError {
    /// The name that was given, and those that are known.
    #[error("there is no tool `{0}`; {advice}", advice = suggest(.0, .1))]
    Unknown(String, Vec<String>),
    #[error("the tool `{0}` is outside the project, so --untrusted drops it")]
    Dropped(String),
}

impl Host for Tester {
    async fn call(
        &mut self,
        name: String,
        args: Vec<Node>,
        at: Frame,
    ) -> Result<Result<Vec<Node>, CallError>> {
        let (args, session) = (self.with_options(&name, args)?, self.instances.session.clone());
        let call = async |tool: &mut ToolInstance| {
            let result = tool.exports.call_call(&mut tool.store, &args).await?;
            result.iter().try_for_each(|value| session.check_value(value))?;
            Ok(result)
        };
        self.with_tool(name, at.convert(), call).await
    }

    async fn check(
        &mut self,
        name: String,
        args: Vec<Node>,
    ) -> Result<Result<Option<String>, CallError>> {
        let args = self.with_options(&name, args)?;
        let at = self.instances.session.setting.file.whole();
        let check =
            async |tool: &mut ToolInstance| tool.exports.call_check(&mut tool.store, &args).await;
        self.with_tool(name, at, check).await
    }
}

impl Tester {
    /// Checks arguments, and adds each of the tool's options from `provebox.toml` that they lack.
    fn with_options(&self, name: &str, mut args: Vec<Node>) -> Result<Vec<Node>> {
        self.instances.session.check_value(&args)?;
        for (key, value) in self.tool(name).into_iter().flat_map(|tool| &tool.options) {
            if let Some(Node::Keys(keys)) = args.first_mut()
                && !keys.contains(key)
            {
                keys.push(key.clone());
                args.extend(to_nodes(value.clone()));
            }
        }
        Ok(args)
    }

    /// Calls a tool inside a scope of its own on the hub stack. If the tool halts, as by a trap or
    /// a timeout, the calling guest halts too.
    async fn with_tool<T>(
        &mut self,
        name: String,
        at: provebox_facets::Frame,
        call: impl AsyncFnOnce(&mut ToolInstance) -> Result<Result<T, CallError>>,
    ) -> Result<Result<T, CallError>> {
        if let Err(why) = self.tool(&name) {
            return Ok(Err(CallError { path: Vec::new(), cause: Cause::Invalid(why.to_string()) }));
        }
        self.instances.session.stack().enter_tool(at)?;
        let idle = lock(&self.instances.idle_tools).remove(&name);
        let mut tool = match idle {
            Some(tool) => tool,
            None => self.start_tool(&name).await?,
        };
        let result = call(&mut tool).await?;
        let left = self.instances.session.stack().leave_tool();
        left.map_err(|error| Halt::from(error).within(format!("tool `{name}`")))?;
        lock(&self.instances.idle_tools).insert(name, tool);
        Ok(result)
    }

    /// The tool with this name, or why it cannot be used.
    fn tool(&self, name: &str) -> Result<&Tool, ToolError> {
        let tools = &self.instances.session.setting.services.tools;
        match tools.get(name) {
            Some(tool) if !tool.is_dropped => Ok(tool),
            Some(_) => Err(ToolError::Dropped(name.into())),
            None => Err(ToolError::Unknown(name.into(), tools.keys().cloned().collect())),
        }
    }

    async fn start_tool(&mut self, name: &str) -> Result<ToolInstance, Halt> {
        let (instances, services) = (&self.instances, &self.instances.session.setting.services);
        let plugin = &services.tools[name].plugin;
        let start = async {
            let linked = instances.load(plugin, Role::Tool).await?;
            let exports = tool_api::GuestIndices::new(&linked).map_err(LoadError::link)?;
            let (mut store, instance) = instances.start(&linked, plugin, Role::Tool).await?;
            let exports = exports.load(&mut store, &instance).map_err(LoadError::link)?;
            Ok(ToolInstance { store, exports })
        };
        start.await.map_err(|error| match halt_of(error, &services.limits) {
            halt @ Halt::Load(_) => halt.within(format!("cannot load tool `{name}` from {plugin}")),
            halt => halt,
        })
    }
}
