//! Plans, subtests and todo blocks, and sending events of your own.

use std::cell::RefCell;

use provebox_facets::wire::Convert;
use provebox_facets::{Event, Frame, Totals};

use crate::{Ending, raw};

type FollowUp = Box<dyn FnOnce()>;

thread_local! {
    /// The closures behind the host's follow-up tokens.
    static FOLLOW_UPS: RefCell<Vec<Option<FollowUp>>> = RefCell::default();
}

/// Sends an event to the innermost hub. Its call site, unless set, is the caller's.
#[track_caller]
pub fn send(event: impl Into<Event>) {
    let mut event = event.into();
    if event.trace.frame.is_none() {
        event.trace.frame = Some(Frame::caller());
    }
    raw::hub::send(&event.convert());
}

/// The innermost hub's state so far.
pub fn state() -> Totals {
    raw::hub::state().convert()
}

/// Declares how many assertions the file or subtest will make.
#[track_caller]
pub fn plan(count: u64) {
    send(Event::plan(count));
}

/// Skips the whole file, and does not return; or skips the current subtest.
///
/// A subtest's closure cannot be unwound, so write `return skip_all("why")`
/// there. Anything that the subtest sends afterwards is dropped.
#[track_caller]
pub fn skip_all(reason: &str) {
    send(Event::skip_all(reason));
}

/// Ends the whole run as a failure.
#[track_caller]
pub fn bail_out(reason: &str) -> ! {
    send(Event::bail_out(reason));
    unreachable!("the host stops a guest that bails out")
}

/// Declares that the file or subtest has made its last assertion. Returning
/// from either implies this.
#[track_caller]
pub fn done_testing() {
    run_follow_ups();
    raw::hub::done_testing(&Frame::caller().convert());
}

/// Runs `body` as one assertion, reporting its events as they happen. An error
/// that it returns fails the subtest. Returns whether the subtest passed.
#[track_caller]
pub fn subtest<E: Ending>(name: &str, body: impl FnOnce() -> E) -> bool {
    run_subtest(name, false, body)
}

/// Like [`subtest`], but reported in one piece when it ends.
#[track_caller]
pub fn buffered_subtest<E: Ending>(name: &str, body: impl FnOnce() -> E) -> bool {
    run_subtest(name, true, body)
}

/// Runs `body` with its failures forgiven, for the given reason.
pub fn todo<T>(reason: &str, body: impl FnOnce() -> T) -> T {
    raw::hub::push_todo(reason);
    let result = body();
    raw::hub::pop_todo();
    result
}

/// Runs `work` just before the current file or subtest ends, latest first. It
/// may still make assertions.
pub fn follow_up(work: impl FnOnce() + 'static) {
    let token = FOLLOW_UPS.with_borrow_mut(|follow_ups| {
        follow_ups.push(Some(Box::new(work)));
        follow_ups.len() - 1
    });
    raw::hub::add_follow_up(token as u32);
}

/// Fails the file at once, with an error that no todo block forgives.
pub fn abort(message: &str, at: Option<Frame>) -> ! {
    raw::hub::abort(message, at.convert().as_ref());
    std::process::abort()
}

#[track_caller]
fn run_subtest<E: Ending>(name: &str, buffered: bool, body: impl FnOnce() -> E) -> bool {
    raw::hub::push_subtest(name, buffered, &Frame::caller().convert());
    if let Err(error) = body().into_result() {
        send(Event::error(error.to_string()).at(error.at.map(|at| *at)));
    }
    run_follow_ups();
    raw::hub::pop_subtest()
}

pub(crate) fn run_follow_ups() {
    while let Some(token) = raw::hub::take_follow_up() {
        if let Some(work) = FOLLOW_UPS.with_borrow_mut(|all| all.get_mut(token as usize)?.take()) {
            work();
        }
    }
}
