//! The one QuickJS context of this instance.

use provebox_sdk::{Cause, Error, Result, Value};
use rquickjs::function::Rest;
use rquickjs::{Context, Ctx, Function, Module, Object, Runtime};

use crate::convert::Data;
use crate::{jobs, modules, natives, resolver, stack};

/// Less than the stack that `build.rs` asks for, so that a script gets a RangeError first.
const STACK_BYTES: usize = 3 << 20;

thread_local! {
    static CONTEXT: Context = start().expect("QuickJS does not start");
}

fn start() -> rquickjs::Result<Context> {
    let runtime = Runtime::new()?;
    runtime.set_max_stack_size(STACK_BYTES);
    runtime.set_loader(resolver::Resolver, modules::Loader);
    runtime.set_host_promise_rejection_tracker(Some(Box::new(natives::track_rejection)));
    runtime.set_promise_hook(Some(Box::new(jobs::track_promise)));
    Context::full(&runtime)
}

/// Calls a function of one of the API's modules.
pub fn call<const N: usize>(module: &str, function: &str, args: [Value; N]) -> Result<Data> {
    with(module, |exports| {
        exports.get::<_, Function<'_>>(function)?.call((Rest(args.map(Data).into()),))
    })
}

/// Works with the exports of one of the API's modules. An exception becomes the error.
pub fn with<T>(
    module: &str,
    work: impl for<'js> FnOnce(Object<'js>) -> rquickjs::Result<T>,
) -> Result<T> {
    CONTEXT.with(|context| {
        context
            .with(|ctx| exports(&ctx, module).and_then(work).map_err(|error| explain(&ctx, &error)))
    })
}

/// An error's message, after its place if it has one.
pub fn with_place(error: &Error) -> String {
    error.at.as_ref().map_or_else(|| error.to_string(), |at| format!("{at}: {error}"))
}

fn exports<'js>(ctx: &Ctx<'js>, module: &str) -> rquickjs::Result<Object<'js>> {
    let name = [modules::API, module].concat();
    if let Some(known) = natives::shelf(ctx)?.get(&name)? {
        return Ok(known);
    }
    let exports: Object<'js> = Module::import(ctx, &*name)?.finish()?;
    natives::shelf(ctx)?.set(name, exports.clone())?;
    Ok(exports)
}

fn explain(ctx: &Ctx<'_>, error: &rquickjs::Error) -> Error {
    if !error.is_exception() {
        return Cause::Failed(error.to_string()).into();
    }
    let thrown = ctx.catch();
    let describe = exports(ctx, "inspect.js")
        .and_then(|inspect| inspect.get::<_, Function<'_>>("describeError"));
    let message = describe.and_then(|describe| describe.call((thrown.clone(),)));
    let message = message.unwrap_or_else(|_| "an exception that cannot be shown".into());
    Error { at: stack::origin(&thrown).map(Box::new), ..Cause::Failed(message).into() }
}
