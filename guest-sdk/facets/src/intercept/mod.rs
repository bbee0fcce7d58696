//! Questions to ask of intercepted events: Test2's InterceptResult and Test2::Tools::Tester.
//!
//! The methods for one event are on [`Event`] itself.

mod brief;
mod facets;
mod flatten;
mod squash;

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

pub use flatten::Flatten;

use crate::{Event, Planned, Score, Value};

/// A list of events. It is also a `Vec`, so `iter`, `retain` and indexing work.
///
/// ```
/// use provebox_facets::{Event, Events};
///
/// let events = Events::from(vec![Event::assertion(false, "adds up"), Event::plan(1)]);
/// assert_eq!(events.briefs(), ["FAIL", "PLAN 1"]);
/// assert_eq!(events.causes_failure()[0].name(), Some("adds up"));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Events(Vec<Event>);

impl Events {
    /// The score of a hub that has processed these events.
    pub fn hub(&self) -> Score {
        let mut score = Score::default();
        self.iter().for_each(|event| _ = score.record(event));
        score
    }

    /// That score as a table: `count`, `failed`, `is_passing`, `plan`,
    /// `follows_plan`, `bailed_out` and `skip_reason`.
    pub fn state(&self) -> Value {
        let score = self.hub();
        let count = score.counts.total();
        let (plan, follows_plan): (Value, _) = match score.plan {
            Planned::Missing => {
                (self.iter().any(|event| event.plan.is_some()).then_some(0).into(), None)
            }
            Planned::Open => ("NO PLAN".into(), Some(true)),
            Planned::Skip(_) => ("SKIP".into(), Some(true)),
            Planned::Count(planned) => (planned.into(), Some(planned == count)),
        };
        let open_ended = score.plan == Planned::Open && count > 0;
        Value::table([
            ("count", count.into()),
            ("failed", score.counts.failed.into()),
            ("is_passing", (score.passes() || (open_ended && score.is_passing())).into()),
            ("plan", plan),
            ("follows_plan", follows_plan.into()),
            ("bailed_out", score.bailed_out.as_deref().map(reason_or_true).into()),
            ("skip_reason", score.skip_reason().map(reason_or_true).into()),
        ])
    }

    /// The events that satisfy a condition.
    #[must_use]
    pub fn grep(&self, condition: impl Fn(&Event) -> bool) -> Self {
        self.iter().filter(|event| condition(event)).cloned().collect()
    }

    /// The events that make an assertion.
    #[must_use]
    pub fn asserts(&self) -> Self {
        self.grep(|event| event.assert.is_some())
    }

    /// The events that close a subtest.
    #[must_use]
    pub fn subtests(&self) -> Self {
        self.grep(|event| event.parent.is_some())
    }

    /// The events that have a diagnostic.
    #[must_use]
    pub fn diags(&self) -> Self {
        self.grep(|event| !event.diags().is_empty())
    }

    /// The events that have a note.
    #[must_use]
    pub fn notes(&self) -> Self {
        self.grep(|event| !event.notes().is_empty())
    }

    /// The events that have an error, which a failed assertion is not.
    #[must_use]
    pub fn errors(&self) -> Self {
        self.grep(|event| !event.errors.is_empty())
    }

    /// The events that have a plan.
    #[must_use]
    pub fn plans(&self) -> Self {
        self.grep(|event| event.plan.is_some())
    }

    /// The events that fail their hub.
    #[must_use]
    pub fn causes_failure(&self) -> Self {
        self.grep(Event::causes_failure)
    }

    /// Each event's [`flatten`](Event::flatten).
    pub fn flatten(&self, options: &Flatten) -> Vec<Value> {
        self.iter().map(|event| event.flatten(options)).collect()
    }

    /// The [`brief`](Event::brief) of each event that has one.
    pub fn briefs(&self) -> Vec<String> {
        self.iter().filter_map(Event::brief).collect()
    }

    /// Each event's [`summary`](Event::summary).
    pub fn summaries(&self) -> Vec<Value> {
        self.iter().map(Event::summary).collect()
    }

    /// The events inside each subtest.
    pub fn subtest_results(&self) -> Vec<Self> {
        self.iter().filter_map(Event::subtest_result).collect()
    }

    /// The text of every diagnostic.
    pub fn diag_messages(&self) -> Vec<&str> {
        self.iter().flat_map(Event::diag_messages).collect()
    }

    /// The text of every note.
    pub fn note_messages(&self) -> Vec<&str> {
        self.iter().flat_map(Event::note_messages).collect()
    }

    /// The text of every error.
    pub fn error_messages(&self) -> Vec<&str> {
        self.iter().flat_map(Event::error_messages).collect()
    }

    /// Every facet with this name, in order.
    pub fn facets(&self, name: &str) -> Vec<Value> {
        self.iter().flat_map(|event| event.facet(name)).collect()
    }

    /// The events made by the tools of this package, such as `provebox`.
    #[must_use]
    pub fn filter(&self, package: &str) -> Self {
        self.grep(|event| event.tool().is_some_and(|(own, _)| own == package))
    }

    /// The events by their tool's package and name. `__ALL__` has all of a
    /// package's; the package `__NA__` has those whose tool is not known.
    pub fn group_events(&self) -> BTreeMap<&str, BTreeMap<&str, Self>> {
        let mut groups: BTreeMap<_, BTreeMap<_, Self>> = BTreeMap::new();
        for event in self.iter() {
            let (package, name) = event.tool().unzip();
            let group = groups.entry(package.unwrap_or("__NA__")).or_default();
            for key in name.into_iter().chain(["__ALL__"]) {
                group.entry(key).or_default().push(event.clone());
            }
        }
        groups
    }

    /// The other name that Test2::Tools::Tester has for [`group_events`](Self::group_events).
    pub fn event_groups(&self) -> BTreeMap<&str, BTreeMap<&str, Self>> {
        self.group_events()
    }
}

/// Test2 gives `true` where there is no reason.
fn reason_or_true(reason: &str) -> Value {
    if crate::text::is_true(reason) { reason.into() } else { true.into() }
}

impl From<Vec<Event>> for Events {
    fn from(events: Vec<Event>) -> Self {
        Self(events)
    }
}

impl FromIterator<Event> for Events {
    fn from_iter<I: IntoIterator<Item = Event>>(events: I) -> Self {
        Self(events.into_iter().collect())
    }
}

impl Deref for Events {
    type Target = Vec<Event>;

    fn deref(&self) -> &Vec<Event> {
        &self.0
    }
}

impl DerefMut for Events {
    fn deref_mut(&mut self) -> &mut Vec<Event> {
        &mut self.0
    }
}
