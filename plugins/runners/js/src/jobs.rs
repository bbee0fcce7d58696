//! What `tasks.js` needs in order to tell whose each promise job is.

use std::cell::Cell;

use rquickjs::promise::PromiseHookType;
use rquickjs::{Ctx, Error, Function, Result, Value, qjs};

use crate::natives::shelf;

thread_local! {
    static WATCHING: Cell<bool> = const { Cell::new(false) };
}

pub fn watch_promises(on: bool) {
    WATCHING.set(on);
}

pub fn track_promise<'js>(
    ctx: Ctx<'js>,
    kind: PromiseHookType,
    promise: Value<'js>,
    _: Value<'js>,
) {
    let name = match kind {
        PromiseHookType::Init if WATCHING.get() => "onPromiseMade",
        PromiseHookType::Resolve if WATCHING.get() => "onPromiseFulfilled",
        _ => return,
    };
    let hook = shelf(&ctx).and_then(|host| host.get::<_, Function<'js>>(name));
    _ = hook.and_then(|hook| hook.call::<_, ()>((promise,)));
}

/// Runs the first job, and tells whether there was one.
#[expect(unsafe_code, reason = "from inside a context, rquickjs can only run all jobs")]
pub fn run_job(ctx: Ctx<'_>) -> Result<bool> {
    let mut job_context = std::ptr::null_mut();
    // SAFETY: `ctx` proves that its runtime is alive and in use by this thread alone.
    let ran = unsafe {
        qjs::JS_ExecutePendingJob(qjs::JS_GetRuntime(ctx.as_raw().as_ptr()), &raw mut job_context)
    };
    // There is only one context, so an exception is pending in `ctx`.
    if ran < 0 { Err(Error::Exception) } else { Ok(ran > 0) }
}
