//! Plans, subtests, todo blocks and intercepts, and sending events of your own.

use std::cell::RefCell;

use provebox_facets::wire::Convert;
use provebox_facets::{Event, Events, Frame, Totals};

use crate::raw::hub::Flow;
use crate::{Context, Ending, callbacks, hooks, raw};

type FollowUp = Box<dyn FnOnce()>;

thread_local! {
    /// The closures behind the host's follow-up tokens.
    static FOLLOW_UPS: RefCell<Vec<Option<FollowUp>>> = RefCell::default();
}

/// One of the hubs on the stack: the file's, a subtest's or an intercept's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hub(pub(crate) u64);

impl Hub {
    /// The innermost hub, which events go to.
    pub fn top() -> Self {
        stack().pop().expect("there is always the file's hub")
    }

    /// The file's hub.
    pub fn root() -> Self {
        stack()[0]
    }

    /// What there is to know of it; `None` once it has been popped.
    pub fn state(self) -> Option<raw::hub::Level> {
        raw::hub::stack().into_iter().find(|level| level.id == self.0)
    }

    /// Runs `work` just before this hub ends, latest first. It may still make assertions.
    pub fn follow_up(self, work: impl FnOnce() + 'static) {
        let token = FOLLOW_UPS.with_borrow_mut(|follow_ups| {
            follow_ups.push(Some(Box::new(work)));
            follow_ups.len() - 1
        });
        raw::hub::add_follow_up(self.0, token as u32);
    }
}

/// The hubs, outermost first.
pub fn stack() -> Vec<Hub> {
    raw::hub::stack().iter().map(|level| Hub(level.id)).collect()
}

/// The innermost hub's state so far.
pub fn state() -> Totals {
    innermost().totals.convert()
}

/// Whether the file has made its last assertion.
pub fn is_testing_done() -> bool {
    raw::hub::stack().first().is_some_and(|file| file.done)
        || raw::hub::current_flow() == Flow::Over
}

/// Sends an event to the innermost hub. Its call site, unless set, is the caller's.
#[track_caller]
pub fn send(event: impl Into<Event>) {
    let mut event = event.into();
    let at = event.trace.frame.take().unwrap_or(Frame::caller());
    let _context = callbacks::observed_context(&at);
    proceed(raw::hub::send(&event.at(at).convert()));
}

/// Leaves events for the host to send if the file is stopped before it ends, as by a
/// limit or a signal. Each call replaces those that were left before.
pub fn send_if_stopped(events: impl IntoIterator<Item = Event>) {
    raw::hub::send_if_stopped(&events.into_iter().map(Convert::convert).collect::<Vec<_>>());
}

/// Sends an event as one of the SDK's own tools.
#[track_caller]
pub(crate) fn send_as(tool: &str, event: impl Into<Event>) {
    send(event.into().at(caller_of(tool)));
}

#[track_caller]
pub(crate) fn caller_of(tool: &str) -> Frame {
    Frame { subname: Some(["provebox::", tool].concat()), ..Frame::caller() }
}

/// Declares how many assertions the file or subtest will make.
#[track_caller]
pub fn plan(count: u64) {
    send_as("plan", Event::plan(count));
}

/// Skips the whole file, and does not return; or skips the current subtest or intercept.
///
/// A closure cannot be unwound, so write `return skip_all("why")` there.
/// Anything that it sends afterwards is dropped.
#[track_caller]
pub fn skip_all(reason: &str) {
    send_as("skip_all", Event::skip_all(reason));
}

/// Ends the whole run as a failure. It returns only inside [`intercept`], as [`skip_all`] does.
#[track_caller]
pub fn bail_out(reason: &str) {
    send_as("bail_out", Event::bail_out(reason));
}

/// Declares that the file or subtest has made its last assertion. Returning
/// from either implies this.
#[track_caller]
pub fn done_testing() {
    run_follow_ups();
    raw::hub::done_testing(&caller_of("done_testing").convert());
    settle();
}

/// Runs `work` just before the current file or subtest ends.
pub fn follow_up(work: impl FnOnce() + 'static) {
    Hub::top().follow_up(work);
}

/// How a subtest is run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Subtest {
    /// Report it in one piece when it ends, rather than event by event.
    pub buffered: bool,
    /// Report its events at its own call site.
    pub inherit_trace: bool,
}

impl Subtest {
    /// Runs `body` as one assertion. An error that it returns fails the subtest.
    /// Returns whether the subtest passed.
    #[track_caller]
    pub fn run<E: Ending>(self, name: &str, body: impl FnOnce() -> E) -> bool {
        let at = caller_of("subtest");
        callbacks::before_subtest(name);
        let around = Context::options().at(at.clone()).acquire();
        raw::hub::push_subtest(name, self.buffered, &at.convert());
        hooks::entered(false);

        let inherited = self.inherit_trace.then(|| Context::options().at(around.frame()).acquire());
        if let Err(error) = body().into_result() {
            send(Event::error(error.to_string()).at(error.at.map(|at| *at)));
        }
        drop(inherited);
        end_assertions(around.frame());
        let pass = raw::hub::pop_subtest();
        settle();
        pass
    }
}

/// Runs `body` as one assertion, reporting its events as they happen.
#[track_caller]
pub fn subtest<E: Ending>(name: &str, body: impl FnOnce() -> E) -> bool {
    Subtest::default().run(name, body)
}

/// Like [`subtest`], but reported in one piece when it ends.
#[track_caller]
pub fn buffered_subtest<E: Ending>(name: &str, body: impl FnOnce() -> E) -> bool {
    Subtest { buffered: true, ..Subtest::default() }.run(name, body)
}

/// Reads a TAP stream as a buffered subtest, and returns whether that passed.
#[track_caller]
pub fn tap_subtest(name: &str, tap: &[u8]) -> bool {
    let pass = raw::hub::send_tap(name, tap, &caller_of("tap_subtest").convert());
    settle();
    pass
}

/// Runs `body` with its failures forgiven, for the given reason.
pub fn todo<T>(reason: &str, body: impl FnOnce() -> T) -> T {
    raw::hub::push_todo(reason);
    let result = body();
    raw::hub::pop_todo();
    result
}

/// Runs `body`, and gives its events instead of reporting them. An error that it
/// returns fails the file.
pub fn intercept<E: Ending>(body: impl FnOnce() -> E) -> Events {
    raw::intercept::push();
    hooks::entered(true);
    body().into_result().unwrap_or_else(|error| abort(&error.to_string(), error.at.map(|at| *at)));
    Events::from_json(&raw::intercept::pop(), usize::MAX).expect("the host writes valid events")
}

/// Fails the file at once, with an error that no todo block forgives.
pub fn abort(message: &str, at: Option<Frame>) -> ! {
    raw::hub::abort(message, at.convert().as_ref());
    std::process::abort()
}

/// Does what is due after a call that may have made events.
pub(crate) fn settle() {
    proceed(raw::hub::current_flow());
}

pub(crate) fn proceed(flow: Flow) {
    let flow = if hooks::serve() { raw::hub::current_flow() } else { flow };
    if flow == Flow::Over {
        callbacks::before_exit();
        raw::hub::exit();
    }
}

/// Ends the innermost hub here rather than in the host, so that hooks see its plan.
pub(crate) fn end_assertions(at: Frame) {
    run_follow_ups();
    if !innermost().done {
        raw::hub::done_testing(&at.convert());
        settle();
    }
}

pub(crate) fn run_follow_ups() {
    loop {
        let token = raw::hub::take_follow_up();
        settle();
        let Some(token) = token else { return };
        if let Some(work) = FOLLOW_UPS.with_borrow_mut(|all| all.get_mut(token as usize)?.take()) {
            work();
        }
    }
}

fn innermost() -> raw::hub::Level {
    raw::hub::stack().pop().expect("there is always the file's hub")
}
