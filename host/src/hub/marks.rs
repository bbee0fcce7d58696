//! Naming the tests of a file, and marking where they and subtests start and end.

use std::collections::{HashMap, HashSet};

use provebox_facets::{Attempt, Event, Frame, Mark, SubtestStart, TestEnd, TestStart};
use provebox_text::inert_line;

use crate::clock;

/// The most characters of a test's name that its id keeps.
const LONGEST_NAME: usize = 200;

pub fn test_id(file: &str, test: &str) -> String {
    format!("{file}::{test}")
}

/// Gives each test of one file a name that no other has, and that can be typed on one line.
#[derive(Debug, Default)]
pub struct TestNames {
    taken: HashSet<String>,
    /// For each name that was repeated, the last number appended to it, as in `name #2`.
    numbers: HashMap<String, u64>,
}

impl TestNames {
    pub fn add(&mut self, name: &str) -> String {
        let start: String = name.trim().chars().take(LONGEST_NAME).collect();
        let plain =
            if start.is_empty() { "(no name)".into() } else { inert_line(start.trim_end()) };
        let mut name = plain.to_string();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(plain.to_string()).or_insert(1);
            *number += 1;
            name = format!("{plain} #{number}");
        }
        name
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }
}

/// A test that has started, and how it has done so far.
#[derive(Debug)]
pub struct OpenTest(TestEnd);

impl OpenTest {
    /// Starts a test. Also returns the mark of its start, for the formatters.
    pub fn start(test: TestStart, file: &str) -> (Self, Event) {
        let so_far = TestEnd { name: test.name.clone(), passed: true, ..TestEnd::default() };
        let at = Frame::new(file, test.line);
        (Self(so_far), stamped(&Mark::TestStart(test)).at(at))
    }

    /// Takes an event of the file's own hub into account.
    pub fn note(&mut self, event: &Event) {
        self.0.counts.record(event);
        self.0.passed &= !event.causes_failure() && event.exit_code().unwrap_or(0) == 0;
    }

    /// Ends the test, and returns the mark of its end.
    pub fn end(self, seconds: f64, attempts: Vec<Attempt>) -> Event {
        stamped(&Mark::TestEnd(TestEnd { seconds, attempts, ..self.0 }))
    }
}

/// The mark of the start of a subtest whose events are nested this deep.
pub fn subtest_start(name: String, nested: u32, buffered: bool) -> Event {
    let mut event = Mark::SubtestStart(SubtestStart { name }).to_event();
    (event.trace.nested, event.trace.buffered) = (nested, buffered);
    event
}

fn stamped(mark: &Mark) -> Event {
    let mut event = mark.to_event();
    event.trace.stamp = Some(clock::stamp());
    event
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_names_are_the_same() {
        let mut names = TestNames::default();
        let given = ["a", "a #2", "a", " a ", "a #2", "", "x\ny"].map(|name| names.add(name));
        assert_eq!(given, ["a", "a #2", "a #3", "a #4", "a #2 #2", "(no name)", "x␊y"]);
    }

    #[test]
    fn a_long_name_is_cut_before_it_is_numbered() {
        let (mut names, long) = (TestNames::default(), "é".repeat(LONGEST_NAME));
        assert_eq!(names.add(&format!("{long}1")), long);
        assert_eq!(names.add(&format!("{long}2")), format!("{long} #2"));
    }
}
