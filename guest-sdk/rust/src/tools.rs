//! Calling test tools by name, in whatever language they were written.

use provebox_facets::wire::Convert;
use provebox_facets::{Error, Frame, Result, Value};

use crate::raw::{self, from_nodes, to_nodes};
use crate::{callbacks, hub};

/// Runs a tool. Its events are reported at the caller's line.
#[track_caller]
pub fn call(name: &str, args: Value) -> Result<Value> {
    call_at(name, args, hub::caller_of(name))
}

/// Runs a tool, with its events reported at the given place.
pub fn call_at(name: &str, args: Value, at: Frame) -> Result<Value> {
    let _context = callbacks::observed_context(&at);
    let result = invoke(name, args, at);
    hub::settle();
    result
}

/// Runs a tool that makes no events.
#[track_caller]
pub(crate) fn query(name: &str, args: Value) -> Result<Value> {
    invoke(name, args, Frame::caller())
}

/// Runs a tool, and leaves hooks, callbacks and the hub's flow to the caller.
pub fn invoke(name: &str, args: Value, at: Frame) -> Result<Value> {
    let result = raw::tools::call(name, &to_nodes(args), &at.clone().convert());
    result.map(from_nodes).map_err(|error| Convert::<Error>::convert(error).at(at))
}

/// Asks a tool whether it would accept these arguments, and what it would call
/// such a test. Nothing runs.
pub fn check(name: &str, args: Value) -> Result<Option<String>> {
    raw::tools::check(name, &to_nodes(args)).map_err(Convert::convert)
}
