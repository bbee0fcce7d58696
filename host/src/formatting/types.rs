//! Stripping TypeScript types from a formatter's modules. Scripts in other roles call the stripping
//! tool themselves, but a formatter cannot call tools, so the host does it.

use std::path::Path;
use std::sync::Arc;

use provebox_facets::wire::Convert;
use provebox_values::{Error, Value};
use wasmtime_wasi::WasiCtxBuilder;

use super::error::FormatterError;
use super::imports::{Reporting, link_as};
use crate::engine::bindings::{data::Node, to_nodes, tool_api};
use crate::engine::{Deadlines, Engine, Executor, Guest, Modules};
use crate::limits::{Budget, Limits};
use crate::plugin::{LoadError, Role, bundle};

/// Replaces each TypeScript module with JavaScript. The tool runs with only a formatter's rights.
pub fn strip(engine: &Engine, limits: Limits, modules: &mut Modules) -> Result<(), FormatterError> {
    let mut linked = None;
    for module in &mut modules.all {
        let Some(tool) = bundle::stripper(&module.path) else { continue };
        let linked = linked
            .get_or_insert_with(|| link_as(engine, &tool, Role::Tool))
            .as_ref()
            .map_err(LoadError::clone)?;
        let (deadlines, budget) = (Arc::new(Deadlines::formatter(limits)), Budget::new(limits));
        let mut store = Guest::store(
            engine,
            Reporting::new(limits),
            WasiCtxBuilder::new(),
            &budget,
            deadlines.clone(),
        );
        let args = to_nodes(Value::table([("source", &module.text)]));
        let answer = Executor::new()?.run(&deadlines, async {
            let instance = linked.instantiate_async(&mut store).await?;
            let api = tool_api::GuestIndices::new(linked)?.load(&mut store, &instance)?;
            api.call_call(&mut store, &args).await
        })?;
        let refusal = |error| LoadError::Script(Convert::<Error>::convert(error).to_string());
        module.text = javascript(&answer.map_err(refusal)?, &module.path)?;
    }
    Ok(())
}

/// Reads the tool's answer: a table with the JavaScript in `text`, or with an error in `line` and
/// `why`.
fn javascript(answer: &[Node], file: &Path) -> Result<String, LoadError> {
    match answer {
        [Node::Keys(_), Node::Text(text)] => Ok(text.clone()),
        [Node::Keys(_), Node::Integer(line), Node::Text(why)] => {
            Err(LoadError::Syntax { file: file.into(), line: *line, why: why.clone() })
        }
        _ => Err(LoadError::Types(file.into())),
    }
}
