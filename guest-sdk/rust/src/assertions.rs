//! The basic assertions. Each returns whether it held.

use std::fmt::Debug;

use provebox_facets::{Event, Info};

use crate::diff;
use crate::hub::send_as;

/// Asserts that `pass` is true.
#[track_caller]
pub fn ok(pass: bool, name: &str) -> bool {
    assert("ok", pass, name, None)
}

/// Records an assertion that holds.
#[track_caller]
pub fn pass(name: &str) -> bool {
    assert("pass", true, name, None)
}

/// Records an assertion that fails.
#[track_caller]
pub fn fail(name: &str) -> bool {
    assert("fail", false, name, None)
}

/// Asserts that two values are equal, and shows a diff if they are not.
#[track_caller]
pub fn is<A: PartialEq<B> + Debug, B: Debug>(got: A, expected: B, name: &str) -> bool {
    let pass = got == expected;
    assert("is", pass, name, (!pass).then(|| diff::between(&shown(expected), &shown(got))))
}

/// Asserts that two values differ.
#[track_caller]
pub fn isnt<A: PartialEq<B> + Debug, B>(got: A, unwanted: B, name: &str) -> bool {
    let pass = got != unwanted;
    assert("isnt", pass, name, (!pass).then(|| diff::excerpt("expected anything but", &shown(got))))
}

/// Records an assertion that was not tried.
#[track_caller]
pub fn skip(reason: &str, name: &str) {
    send_as("skip", Event::skip(name, reason));
}

/// Adds a remark, shown in verbose reports.
#[track_caller]
pub fn note(text: impl Into<String>) {
    send_as("note", Info::note(text));
}

/// Adds a diagnostic, shown in every report.
#[track_caller]
pub fn diag(text: impl Into<String>) {
    send_as("diag", Info::diag(text));
}

#[track_caller]
pub(crate) fn assert(tool: &str, pass: bool, name: &str, why: Option<Info>) -> bool {
    send_as(tool, Event { info: why.into_iter().collect(), ..Event::assertion(pass, name) });
    pass
}

fn shown(value: impl Debug) -> Vec<u8> {
    format!("{value:#?}\n").into()
}
