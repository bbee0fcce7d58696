//! Contexts: how a tool that is built on other tools reports its own caller's line.

use std::cell::RefCell;

use provebox_facets::wire::Convert;
use provebox_facets::{Event, Frame};

use crate::hub::{self, Hub};
use crate::{callbacks, hooks, raw};

type Callback = Box<dyn FnOnce(&Context)>;

thread_local! {
    /// Each with the number of the context that it waits for.
    static ON_RELEASE: RefCell<Vec<(u64, Callback)>> = RefCell::default();
}

/// Takes a hold on the current context, making one at the caller's line if there is none.
///
/// ```no_run
/// use provebox_sdk::{context, diag, ok};
///
/// #[track_caller]
/// fn even(number: u32) {
///     let _context = context();
///     if !ok(number.is_multiple_of(2), "even") {
///         diag(format!("{number} is odd"));
///     }
/// }
/// ```
#[track_caller]
pub fn context() -> Context {
    Context::options().acquire()
}

/// Runs `body` as if no context were held on this hub.
pub fn no_context<T>(hub: Hub, body: impl FnOnce() -> T) -> T {
    raw::contexts::push_hidden(Some(hub.0));
    let result = body();
    raw::contexts::pop_hidden();
    result
}

/// While this lives, its hub reports every event at one call site.
#[derive(Debug)]
#[must_use = "a context is released when it is dropped"]
pub struct Context(raw::contexts::Context);

impl Context {
    /// Starts describing how to acquire one.
    #[track_caller]
    pub fn options() -> ContextOptions {
        ContextOptions { at: Frame::caller(), hub: None, on_init: None, on_release: None }
    }

    /// The call site.
    pub fn frame(&self) -> Frame {
        self.0.at.clone().convert()
    }

    /// The hub that it belongs to.
    pub fn hub(&self) -> Hub {
        Hub(self.0.hub)
    }

    /// Sends an event to that hub, even if it is not the innermost.
    pub fn send(&self, event: impl Into<Event>) {
        hub::proceed(raw::hub::send_to(self.0.hub, &event.into().convert()));
    }

    /// Makes an assertion in that hub, and returns whether it held.
    pub fn ok(&self, pass: bool, name: &str) -> bool {
        self.send(Event::assertion(pass, name));
        pass
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if raw::contexts::release(self.0.id) {
            let due = |all: &mut Vec<_>| {
                all.extract_if(.., |(id, _)| *id == self.0.id).collect::<Vec<_>>()
            };
            ON_RELEASE
                .with_borrow_mut(due)
                .into_iter()
                .rev()
                .for_each(|(_, callback)| callback(self));
            callbacks::context_released(self);
        }
    }
}

/// How to acquire a [`Context`].
#[must_use = "this does nothing until `acquire` is called"]
pub struct ContextOptions {
    /// The call site, if the context is new.
    pub at: Frame,
    /// The hub; by default the innermost.
    pub hub: Option<Hub>,
    on_init: Option<Callback>,
    on_release: Option<Callback>,
}

impl ContextOptions {
    /// Sets the call site.
    pub fn at(self, at: Frame) -> Self {
        Self { at, ..self }
    }

    /// Names the tool, as `package::name`.
    pub fn tool(self, name: &str) -> Self {
        Self { at: Frame { subname: Some(name.into()), ..self.at }, ..self }
    }

    /// Sets the hub.
    pub fn hub(self, hub: Hub) -> Self {
        Self { hub: Some(hub), ..self }
    }

    /// Calls this if the context is new.
    pub fn on_init(self, callback: impl FnOnce(&Context) + 'static) -> Self {
        Self { on_init: Some(Box::new(callback)), ..self }
    }

    /// Calls this when the last hold on the context is dropped, latest first.
    pub fn on_release(self, callback: impl FnOnce(&Context) + 'static) -> Self {
        Self { on_release: Some(Box::new(callback)), ..self }
    }

    /// Takes the hold.
    pub fn acquire(mut self) -> Context {
        callbacks::acquiring_context(&mut self);
        let context =
            Context(raw::contexts::acquire(self.hub.map(|hub| hub.0), &self.at.convert(), None));
        ON_RELEASE
            .with_borrow_mut(|all| all.extend(self.on_release.map(|call| (context.0.id, call))));
        if context.0.fresh {
            hooks::new_uuid("context")
                .inspect(|uuid| raw::hooks::set_context_uuid(context.0.id, uuid));
            callbacks::context_made(&context);
            self.on_init.into_iter().for_each(|callback| callback(&context));
        }
        context
    }
}
