//! How the tests of one file came out.

use std::collections::HashMap;

use libtest_mimic::{Completion, Failed};
use provebox_facets::text::inert;
use provebox_facets::{Event, FileEnd, Mark};

#[derive(Default)]
pub struct Results {
    /// Those that have a case. Each has its outcome once it has started.
    tests: HashMap<String, Option<Outcome>>,
    current: Option<String>,
    /// That of all which belongs to none of them.
    rest: Outcome,
    has_failed: bool,
}

#[derive(Default)]
struct Outcome {
    has_failed: bool,
    /// Why all of it was skipped, if it was.
    skipped: Option<String>,
    /// What to show if it has failed.
    text: String,
}

impl Results {
    pub fn new(tests: &[String]) -> Self {
        Self { tests: tests.iter().map(|name| (name.clone(), None)).collect(), ..Self::default() }
    }

    /// Those of a file that the log does not have. `end` is how the run ended.
    pub fn not_run(end: &Result<bool, String>) -> Self {
        let has_failed = *end != Ok(true);
        let text = format!("the file was not run\n{}", end.clone().err().unwrap_or_default());
        let rest = Outcome { has_failed, skipped: Some("it was not chosen".into()), text };
        Self { rest, has_failed, ..Self::default() }
    }

    pub fn add(&mut self, event: &Event) {
        let mark = Mark::of(event);
        if let Some(Mark::TestStart(start)) = &mark {
            self.current = Some(start.name.clone());
        }
        let own = self.current.as_ref().and_then(|name| self.tests.get_mut(name));
        let outcome = own.map_or(&mut self.rest, Option::get_or_insert_default);
        if let Some(Mark::TestEnd(end)) = mark {
            outcome.has_failed |= !end.passed;
            if end.counts.passed + end.counts.todo > 0 {
                outcome.skipped = None;
            }
            self.current = None;
        } else {
            outcome.add(event);
        }
    }

    pub fn ended(mut self, end: FileEnd) -> Self {
        self.has_failed = !end.passed();
        let is_explained = self.tests.values().flatten().any(|test| test.has_failed);
        self.rest.has_failed =
            self.has_failed && (self.rest.has_failed || !is_explained || !end.problems.is_empty());
        self.rest.text.extend(end.problems.iter().map(|problem| format!("{problem}\n")));
        self.rest.skipped = end.skipped;
        self
    }

    /// The verdict of a test's case, or of the file's own. A failure that belongs to no test
    /// falls on the last case that was chosen.
    pub fn verdict(&self, test: Option<&str>, is_last: bool) -> Result<Completion, Failed> {
        let rest = &self.rest;
        let fail = |text: &str| Err(inert(&format!("{text}{}", rest.text)).into());
        let ignore = |reason: &str| Ok(Completion::ignored_with(inert(reason)));
        match test.map(|name| self.tests.get(name).and_then(Option::as_ref)) {
            Some(Some(own)) if own.has_failed => fail(&own.text),
            Some(None) if self.has_failed => fail("its file failed before it ran\n"),
            _ if is_last && rest.has_failed => fail(""),
            _ if let Some(reason) = &rest.skipped => ignore(reason),
            Some(Some(Outcome { skipped: Some(reason), .. })) => ignore(reason),
            Some(None) => ignore("it was not chosen"),
            _ => Ok(Completion::Completed),
        }
    }
}

impl Outcome {
    fn add(&mut self, event: &Event) {
        if let Some(skip) = event.skipped() {
            self.skipped = Some(skip.details.clone().unwrap_or_default());
        }
        let fails = event.causes_failure();
        self.has_failed |= fails && event.trace.nested == 0;
        if fails {
            // A buffered subtest holds its events, and one that streams has sent them before.
            event.children().iter().for_each(|child| self.add_text(child));
        }
        self.add_text(event);
    }

    fn add_text(&mut self, event: &Event) {
        let place = event.trace.frame.as_ref().map(ToString::to_string).unwrap_or_default();
        let title = event
            .causes_failure()
            .then(|| format!("{place}  {}", event.name().unwrap_or_default()));
        let errors = event.errors.iter().map(|error| &error.details);
        let infos = event.info.iter().filter(|info| info.debug).map(|info| &info.details);
        self.text.extend(
            title.iter().chain(errors).chain(infos).flat_map(|text| [text.trim_end(), "\n"]),
        );
    }
}
