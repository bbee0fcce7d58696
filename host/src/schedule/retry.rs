//! Keeping the failures of an attempt that may not be the last.

use std::sync::mpsc::{Receiver, sync_channel};

use provebox_facets::{Attempt, Event, Failure, FileEnd};

use crate::hub::{Call, Sink};

/// The most failures kept of one attempt, and the most characters of each text.
const MOST_FAILURES: usize = 10;
const MOST_TEXT: usize = 4000;

pub struct Failures(Receiver<Failure>);

impl Failures {
    /// Wraps a sink, to record the failures that pass through it.
    pub fn watch(mut sink: Sink) -> (Sink, Self) {
        let (sender, failures) = sync_channel(MOST_FAILURES);
        let watching: Sink = Box::new(move |record| {
            if let Call::Write { event, .. } = &record.call
                && event.causes_failure()
            {
                _ = sender.try_send(failure(event));
            }
            sink(record);
        });
        (watching, Self(failures))
    }

    pub fn into_attempt(self, end: FileEnd) -> Attempt {
        let problems =
            end.problems.into_iter().map(|name| Failure { name, at: None, details: String::new() });
        Attempt { failures: self.0.try_iter().chain(problems).collect(), seconds: end.seconds }
    }
}

/// What is kept of a failed attempt at an isolated test.
pub fn attempt(events: &[Event], seconds: f64) -> Attempt {
    let failures = events.iter().filter(|event| event.causes_failure()).take(MOST_FAILURES);
    Attempt { failures: failures.map(failure).collect(), seconds }
}

fn failure(event: &Event) -> Failure {
    let cut = |text: &str| text.chars().take(MOST_TEXT).collect();
    let errors = event.error_messages();
    let details: Vec<_> = event.info.iter().map(|info| info.details.trim_end()).collect();
    Failure {
        name: cut(event.name().or(errors.first().copied()).unwrap_or("(no name)")),
        at: event.trace.frame.as_ref().map(|at| cut(&at.to_string())),
        details: cut(&details.join("\n")),
    }
}
