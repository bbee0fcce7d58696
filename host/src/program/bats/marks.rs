//! Adds marks for the start and end of each test to the events of a bats file. A test is one
//! assertion, and the diagnostics that follow it.

use std::time::Instant;

use provebox_facets::{Event, TestStart};

use crate::clock;
use crate::hub::{Call, OpenTest, Record, Sink, TestNames};
use crate::program::dialect::Declared;

/// `expected` has the tests that should run, in order.
pub fn mark_tests(sink: Sink, file: &str, expected: Vec<Declared>) -> Sink {
    let mut marker = Marker {
        file: file.into(),
        expected,
        names: TestNames::default(),
        latest: Instant::now(),
        open: None,
        sink,
    };
    Box::new(move |record| marker.pass_on(record))
}

struct Marker {
    file: String,
    /// The tests that should run, in order.
    expected: Vec<Declared>,
    names: TestNames,
    /// When the latest result came.
    latest: Instant,
    /// The test that has started and not been closed, and the seconds that it took.
    open: Option<(OpenTest, f64)>,
    sink: Sink,
}

impl Marker {
    fn pass_on(&mut self, record: Record) {
        match &record.call {
            Call::Write { event, number } if event.trace.nested == 0 => {
                if event.assert.is_some() {
                    self.close();
                    self.open(event, *number);
                }
                self.open.iter_mut().for_each(|(test, _)| test.note(event));
            }
            Call::Finalize(totals) if !totals.is_subtest => self.close(),
            _ => {}
        }
        (self.sink)(record);
    }

    /// Starts the test for this result. A result that matches no declared test, such as that of a
    /// failed `setup_file`, keeps the name that bats reported.
    fn open(&mut self, result: &Event, number: u64) {
        let reported = result.name().unwrap_or_default();
        let is_same = |test: &&Declared| {
            test.written.trim() == reported || test.written.contains(['$', '`', '\\', '#', '"'])
        };
        let declared = self.expected.get(number.saturating_sub(1) as usize).filter(is_same);
        let (name, line) = declared.map_or((reported, 0), |test| (&test.name, test.line));
        let (test, mark) =
            OpenTest::start(TestStart { name: self.names.add(name), line }, &self.file);
        let took = std::mem::replace(&mut self.latest, Instant::now()).elapsed();
        self.open = Some((test, clock::seconds(took)));
        (self.sink)(Record::mark(mark));
    }

    fn close(&mut self) {
        if let Some((test, seconds)) = self.open.take() {
            (self.sink)(Record::mark(test.end(seconds, Vec::new())));
        }
    }
}
