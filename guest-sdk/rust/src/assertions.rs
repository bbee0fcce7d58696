//! The basic assertions. Each returns whether it held.

use std::fmt::Debug;

use provebox_facets::{Event, Info};

use crate::diff;
use crate::hub::send;

/// Asserts that `pass` is true.
#[track_caller]
pub fn ok(pass: bool, name: &str) -> bool {
    send(Event::assertion(pass, name));
    pass
}

/// Records an assertion that holds.
#[track_caller]
pub fn pass(name: &str) -> bool {
    ok(true, name)
}

/// Records an assertion that fails.
#[track_caller]
pub fn fail(name: &str) -> bool {
    ok(false, name)
}

/// Asserts that two values are equal, and shows a diff if they are not.
#[track_caller]
pub fn is<A: PartialEq<B> + Debug, B: Debug>(got: A, expected: B, name: &str) -> bool {
    if got == expected {
        return pass(name);
    }
    let (expected, got) = (format!("{expected:#?}\n"), format!("{got:#?}\n"));
    send(
        Event::assertion(false, name).with_info(diff::between(expected.as_bytes(), got.as_bytes())),
    );
    false
}

/// Asserts that two values differ.
#[track_caller]
pub fn isnt<A: PartialEq<B> + Debug, B>(got: A, unwanted: B, name: &str) -> bool {
    if got != unwanted {
        return pass(name);
    }
    let shown = diff::excerpt("expected anything but", format!("{got:#?}\n").as_bytes());
    send(Event::assertion(false, name).with_info(shown));
    false
}

/// Records an assertion that was not tried.
#[track_caller]
pub fn skip(reason: &str, name: &str) {
    send(Event::skip(name, reason));
}

/// Adds a remark, shown in verbose reports.
#[track_caller]
pub fn note(text: impl Into<String>) {
    send(Info::note(text));
}

/// Adds a diagnostic, shown in every report.
#[track_caller]
pub fn diag(text: impl Into<String>) {
    send(Info::diag(text));
}
