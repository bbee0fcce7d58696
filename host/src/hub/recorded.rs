//! The hubs of a file whose events come from a log.

use std::collections::BTreeMap;

use provebox_facets::{Event, Field, FileEnd, Mark};

use super::{Hub, Record, Sink};

/// A subtest's depth, and its `hid`: the hub id that Test2 puts in each event's trace.
type HubId = (u32, Option<String>);

/// Scores recorded events. Unlike `Stack` it adds no events, such as a closing plan, since the log
/// already has them.
pub struct Recorded {
    root: Hub,
    subtests: BTreeMap<HubId, Hub>,
    /// Whether the latest assertion or bail-out was inside a subtest.
    inside_subtest: bool,
    problems: Vec<String>,
    sink: Sink,
}

impl Recorded {
    pub fn new(sink: Sink) -> Self {
        let (root, subtests) = Default::default();
        Self { root, subtests, inside_subtest: false, problems: Vec::new(), sink }
    }

    pub fn send(&mut self, event: Event) {
        if Mark::is_in(&event) {
            return (self.sink)(Record::mark(event));
        }
        let depth = event.trace.nested;
        let hid = Field::find(&event.trace.extra, "hid").map(str::to_owned);
        if event.assert.is_some() {
            let closed = event.parent.as_ref().and_then(|parent| Field::find(&parent.extra, "hid"));
            // Finish the subtests that this assertion closes. That includes one with the
            // assertion's own `hid`: under Test2's `inherit_trace` option, a subtest's events carry
            // the outer hub's id.
            self.close_subtests(depth, |id| id.is_none() || id == closed || id == hid.as_deref());
        }
        if event.assert.is_some() || event.halt().is_some() {
            self.inside_subtest = depth > 0;
        }

        if depth == 0 {
            if self.root.would_change_plan(&event) && self.problems.is_empty() {
                self.problems.push("there is more than one plan".into());
            }
            return self.root.process(event, &mut self.sink);
        }
        let new_hub = || Hub::subtest(event.trace.buffered);
        self.subtests.entry((depth, hid)).or_insert_with(new_hub).process(event, &mut self.sink);
    }

    /// Fails the file for a reason that is in none of its events.
    pub fn fail(&mut self, problem: String) {
        self.problems.push(problem);
    }

    /// Stops `finish` from failing the file because its events end inside a subtest. TAP allows
    /// that.
    pub fn forget_subtests(&mut self) {
        self.inside_subtest = false;
    }

    pub fn finish(mut self) -> FileEnd {
        if self.inside_subtest && self.problems.is_empty() {
            self.problems.push("the events end inside a subtest".into());
        }
        let mut verdict = self.root.verdict();
        self.root.score.errored |= !self.problems.is_empty();
        self.root.finalize(&mut self.sink);
        verdict.exit_code = self.root.verdict().exit_code;
        verdict.problems.splice(0..0, self.problems);
        verdict
    }

    fn close_subtests(&mut self, depth: u32, is_closed: impl Fn(Option<&str>) -> bool) {
        let deeper = (depth.saturating_add(1), None)..;
        let ended = |(_, id): &HubId, hub: &mut Hub| is_closed(id.as_deref()) || hub.has_ended();
        let closed: Vec<_> = self.subtests.extract_if(deeper, ended).collect();
        closed.iter().rev().for_each(|(_, hub)| hub.finalize(&mut self.sink));
    }
}
