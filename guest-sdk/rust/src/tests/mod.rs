//! The tests of a file: its named parts, which the user can list and choose.
//!
//! ```no_run
#![doc = include_str!("../../examples/runner.rs")]
//! # fn main() {}
//! ```
//!
//! Only the test or runner itself may use this module: not a tool, and not a worker.

use provebox_facets::{Event, Frame, Info, Value};

pub use crate::raw::tests::{Coupling, is_listing};
use crate::raw::{self, to_nodes};
use crate::{Context, Ending, hub, places};

/// Says that this file consists of tests, and how far they depend on each other.
///
/// Call it before anything that can fail. A file that fails after it is reported, whatever
/// the filters are.
pub fn arrange(coupling: Coupling) {
    raw::tests::arrange(coupling, &to_nodes(Value::Null));
}

/// Says that each test is to run alone, by way of [`isolation!`](crate::isolation), which is
/// given these notes about the file. The runner then only [names](Test::start) its tests.
pub fn isolate(notes: Value) {
    raw::tests::arrange(Coupling::Isolated, &to_nodes(notes));
}

/// A named part of a file. Tests do not nest, and none can start in a subtest or an intercept.
#[derive(Clone, Debug)]
#[must_use = "the host knows nothing of a test until `run` or `start` is called"]
pub struct Test {
    name: String,
    line: u32,
    tags: Vec<String>,
    notes: Value,
}

/// What the host has decided about a test.
#[derive(Debug)]
#[must_use = "a test ends when this is dropped"]
pub enum Turn {
    /// It is to run now.
    Now(Running),
    /// It is isolated, and will run in an instance of its own.
    Later,
    /// It was not chosen, or the file is only being listed.
    Never,
}

/// A test that is under way. It ends when this is dropped.
#[derive(Debug)]
pub struct Running(());

impl Test {
    /// A test that starts at this line of the test file; 0 when unknown.
    pub fn new(name: impl Into<String>, line: u32) -> Self {
        Self { name: name.into(), line, tags: Vec::new(), notes: Value::Null }
    }

    /// Adds tags, by which `--tag` can choose it.
    pub fn tags(mut self, tags: impl IntoIterator<Item: Into<String>>) -> Self {
        self.tags.extend(tags.into_iter().map(Into::into));
        self
    }

    /// Sets what [`isolation!`](crate::isolation) will be given about it.
    pub fn notes(self, notes: Value) -> Self {
        Self { notes, ..self }
    }

    /// Names the test, and runs `body` if it is to run now. If it has a line, its events are
    /// reported there. It fails if `body` returns an error or asserts nothing, and the file
    /// goes on.
    pub fn run<E: Ending>(self, body: impl FnOnce() -> E) {
        let (name, at) = (self.name.clone(), Frame::new(places::test_name(), self.line));
        let Turn::Now(_running) = self.start() else { return };
        let _context = (at.line > 0).then(|| Context::options().at(at.clone()).acquire());
        let before = hub::state().count;
        let why = match body().into_result() {
            Err(error) => error.to_string(),
            Ok(()) if hub::state().count == before => "the test made no assertion".into(),
            Ok(()) => return,
        };
        hub::send(Event::assertion(false, name).with_info(Info::diag(why)).at(at));
    }

    /// Names the test, and leaves the rest to the caller.
    pub fn start(self) -> Turn {
        let Self { name, line, tags, notes } = self;
        if raw::tests::start(&raw::tests::Test { name, line, tags, notes: to_nodes(notes) }) {
            Turn::Now(Running(()))
        } else if raw::tests::is_chosen() {
            Turn::Later
        } else {
            Turn::Never
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        raw::tests::end();
    }
}
