//! The events that say where a test starts and ends, and where a subtest starts.

use serde::{Deserialize, Serialize};

use crate::{Attempt, Counts, Event, Field};

/// The content of an event that only marks a place among the others. Only the host makes these.
///
/// ```
/// use provebox_facets::{Event, Mark, TestStart};
///
/// let start = Mark::TestStart(TestStart { name: "sorts".into(), line: 3 });
/// assert_eq!(Mark::of(&start.to_event()), Some(start));
/// assert_eq!(Mark::of(&Event::assertion(true, "sorts")), None);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mark {
    /// The events of a test follow. Tests do not nest.
    TestStart(TestStart),
    /// The test's events are over.
    TestEnd(TestEnd),
    /// The events of a subtest follow, up to the assertion with a `parent` facet that ends it.
    /// The mark is nested as deep as they are.
    SubtestStart(SubtestStart),
}

/// The beginning of a test: a named part of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestStart {
    /// A name that no other test of the file has. The test's id is `FILE::NAME`.
    pub name: String,
    /// The line of the file where it starts, from 1; 0 when unknown.
    pub line: u32,
}

/// How a test came out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TestEnd {
    /// The name that it started with.
    pub name: String,
    /// Whether nothing failed in it.
    pub passed: bool,
    /// Its assertions.
    pub counts: Counts,
    /// How long it took.
    pub seconds: f64,
    /// The earlier attempts of an isolated test, oldest first. Its events are the last one's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attempts: Vec<Attempt>,
}

/// The beginning of a subtest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SubtestStart {
    /// Its name.
    pub name: String,
}

impl Mark {
    /// The facet that holds a mark. No test may send it.
    pub const FACET: &str = "provebox_mark";

    /// Whether an event is a mark, even of a kind that a later version has added.
    pub fn is_in(event: &Event) -> bool {
        Field::find(&event.extra, Self::FACET).is_some()
            && event.assert.is_none()
            && event.plan.is_none()
            && event.control.is_none()
            && event.errors.is_empty()
            && event.info.is_empty()
    }

    /// The mark that an event is, if it is one.
    pub fn of(event: &Event) -> Option<Self> {
        let facet = Field::find(&event.extra, Self::FACET).filter(|_| Self::is_in(event))?;
        serde_json::from_str(facet).ok()
    }

    /// An event with this mark, and no other facet.
    pub fn to_event(&self) -> Event {
        let json = serde_json::to_string(self).unwrap_or_default();
        Event { extra: vec![Field::new(Self::FACET, json)], ..Event::default() }
    }
}

impl TestEnd {
    /// Whether the test passed only when it was tried again.
    pub fn is_flaky(&self) -> bool {
        self.passed && !self.attempts.is_empty()
    }
}
