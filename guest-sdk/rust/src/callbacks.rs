//! Test2's callbacks, and their lists.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use provebox_facets::Frame;

use crate::hub::Hub;
use crate::{Context, ContextOptions, raw};

thread_local! {
    static LOADED: Cell<bool> = const { Cell::new(false) };
    static EXITING: Cell<bool> = const { Cell::new(false) };
    /// Whether anything could tell that the SDK's own tools acquire no context.
    static OBSERVED: Cell<bool> = const { Cell::new(false) };
}

macro_rules! lists {
    ($($(#[$doc:meta])+ $all:ident, $add:ident, $list:ident: ($($arg:ty),*);)+) => {$(
        thread_local! {
            static $all: RefCell<Vec<Rc<dyn Fn($($arg),*)>>> = RefCell::default();
        }

        $(#[$doc])+
        pub fn $add(callback: impl Fn($($arg),*) + 'static) {
            observe();
            $all.with_borrow_mut(|all| all.push(Rc::new(callback)));
        }

        #[doc = concat!("The callbacks given to [`", stringify!($add), "`], in order.")]
        pub fn $list() -> Vec<Rc<dyn Fn($($arg),*)>> {
            $all.with_borrow(Vec::clone)
        }
    )+};
}

lists! {
    /// Calls this when all testing is done, with the file's exit code and a place
    /// for another. A file that has failed cannot be made to pass.
    EXIT, on_exit, exit_callbacks: (&Context, u8, &mut u8);
    /// Calls this whenever a context is asked for. It may change the options.
    ACQUIRE, on_context_acquire, context_acquire_callbacks: (&mut ContextOptions);
    /// Calls this with each new context.
    INIT, on_context_init, context_init_callbacks: (&Context);
    /// Calls this when the last hold on a context is dropped.
    RELEASE, on_context_release, context_release_callbacks: (&Context);
    /// Calls this with the name of each subtest, before it starts.
    SUBTEST, on_pre_subtest, pre_subtest_callbacks: (&str);
}

thread_local! {
    static POST_LOAD: RefCell<Vec<Rc<dyn Fn()>>> = RefCell::default();
}

/// Calls this once: when a tool is first used, or now if one has been.
pub fn on_post_load(callback: impl Fn() + 'static) {
    let callback = Rc::new(callback);
    POST_LOAD.with_borrow_mut(|all| all.push(callback.clone()));
    if LOADED.get() {
        callback();
    }
}

/// The callbacks given to [`on_post_load`], in order.
pub fn post_load_callbacks() -> Vec<Rc<dyn Fn()>> {
    POST_LOAD.with_borrow(Vec::clone)
}

/// Calls this just before the file ends. It may still make assertions.
pub fn on_testing_done(callback: impl FnOnce() + 'static) {
    Hub::root().follow_up(callback);
}

/// Whether any tool has been used.
pub fn load_done() -> bool {
    LOADED.get()
}

/// Makes the SDK's own tools acquire contexts from now on.
pub(crate) fn observe() {
    OBSERVED.set(true);
}

/// A context for one of the SDK's own tools, if it would make a difference.
pub(crate) fn observed_context(at: &Frame) -> Option<Context> {
    load();
    OBSERVED.get().then(|| Context::options().at(at.clone()).acquire())
}

pub(crate) fn acquiring_context(options: &mut ContextOptions) {
    load();
    context_acquire_callbacks().iter().for_each(|callback| callback(options));
}

pub(crate) fn context_made(context: &Context) {
    context_init_callbacks().iter().for_each(|callback| callback(context));
}

pub(crate) fn context_released(context: &Context) {
    context_release_callbacks().iter().rev().for_each(|callback| callback(context));
}

pub(crate) fn before_subtest(name: &str) {
    pre_subtest_callbacks().iter().for_each(|callback| callback(name));
}

pub(crate) fn before_exit() {
    let callbacks = exit_callbacks();
    if !callbacks.is_empty() && !EXITING.replace(true) {
        let context = Context::options().hub(Hub::root()).acquire();
        let code = raw::hub::exit_code();
        let mut new_code = code;
        callbacks.iter().for_each(|callback| callback(&context, code, &mut new_code));
        raw::hub::set_exit_code(new_code);
    }
}

fn load() {
    if !LOADED.replace(true) {
        post_load_callbacks().iter().for_each(|callback| callback());
    }
}
