//! Telling the user when the sandbox may be why a file failed, or skipped something.
//!
//! A skip matters as much as a failure: a test that skips for want of a variable lets a
//! broken program pass.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use provebox_facets::{Event, Info};

use crate::hub::{Call, Record, Sink};
use crate::limits::Limits;
use crate::policy::Sandbox;
use crate::text;

/// The most bytes of a file's reports that are searched.
const MOST_TEXT: usize = 64 * 1024;

pub struct Adviser {
    sandbox: Weak<Sandbox>,
    file: PathBuf,
    limits: Limits,
    /// Whether anything failed or was skipped, so that advice is worth giving.
    is_wanted: bool,
    /// The file's failures, skips and diagnostics, a line each.
    reported: String,
    /// The hints that the file's tools have given already, which must not be repeated.
    given: String,
}

impl Adviser {
    pub fn new(sandbox: &Arc<Sandbox>, file: PathBuf, limits: Limits) -> Self {
        let (sandbox, reported, given) = (Arc::downgrade(sandbox), String::new(), String::new());
        Self { sandbox, file, limits, is_wanted: false, reported, given }
    }

    /// Appends any advice to the events of an isolated test.
    pub fn review(mut self, events: &mut Vec<Event>) {
        events.iter().for_each(|event| self.note(event));
        events.extend(self.advise());
    }

    /// Wraps a sink, to read the file's events as they pass and add any advice as the last event.
    pub fn watch(mut self, mut sink: Sink) -> Sink {
        Box::new(move |record| {
            match &record.call {
                Call::Write { event, .. } => self.note(event),
                Call::Finalize(totals) if !totals.is_subtest => {
                    self.is_wanted |= !totals.passing;
                    if let Some(event) = self.advise() {
                        let call = Call::Write { event: Box::new(event), number: totals.count };
                        sink(Record { call, buffered: false });
                    }
                }
                _ => {}
            }
            sink(record);
        })
    }

    fn note(&mut self, event: &Event) {
        let skipped_all = event.plan.as_ref().filter(|plan| plan.skip).map(|plan| &plan.details);
        let reason = skipped_all.or(event.skipped().map(|amnesty| &amnesty.details));
        let is_notable = reason.is_some() || event.causes_failure();
        self.is_wanted |= is_notable;
        if is_notable {
            let errors = event.errors.iter().map(|error| error.details.as_str());
            let heading = event.name().into_iter().chain(reason.and_then(Option::as_deref));
            heading.chain(errors).for_each(|text| append(&mut self.reported, text));
        }
        for info in event.info.iter().filter(|info| is_notable || info.debug) {
            let is_hint = info.tag == Info::HINT;
            append(if is_hint { &mut self.given } else { &mut self.reported }, &info.details);
        }
    }

    fn advise(&mut self) -> Option<Event> {
        let sandbox = self.sandbox.upgrade().filter(|_| std::mem::take(&mut self.is_wanted))?;
        let source = text::read_lossy(&self.file, &self.limits).unwrap_or_default();
        // Do not search a compiled test for names of variables. Its strings mostly come from its
        // libraries, such as `RUST_BACKTRACE`, and would give false hints.
        let source = if source.contains('\0') { "" } else { &source };
        let mut advice = sandbox.advice(source, &self.reported);
        advice.retain(|hint| !self.given.contains(hint) && !self.reported.contains(hint));
        let info: Vec<_> = advice.into_iter().map(Info::hint).collect();
        (!info.is_empty()).then(|| Event { info, ..Event::default() })
    }
}

fn append(lines: &mut String, text: &str) {
    if let Some(room) = MOST_TEXT.checked_sub(lines.len()) {
        lines.push_str(&text[..text.floor_char_boundary(room)]);
        lines.push('\n');
    }
}
