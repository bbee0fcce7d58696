//! A file's events, boiled down to the cases that a report lists.
//!
//! ```
//! use provebox_sdk::digest::{Digest, Outcome};
//! use provebox_sdk::{Event, FileEnd, Info};
//!
//! let mut digest = Digest::default();
//! digest.push(&Event::assertion(false, "adds up"));
//! digest.push(&Info::diag("2 + 2 gave 5").into());
//! digest.finish(&FileEnd { exit_code: 1, ..FileEnd::default() });
//!
//! let case = digest.cases().next().unwrap();
//! assert_eq!(case.outcome, Outcome::Failed);
//! assert_eq!(case.details.to_string(), "2 + 2 gave 5\n");
//! ```

mod case;
mod details;
mod retries;
mod tally;
mod test;

use std::mem::take;

use provebox_facets::{Event, FileEnd, FileStart, Frame, TestEnd, TestStart};

pub use case::{Case, Outcome};
pub use details::{Details, Message, clip};
pub use retries::Retries;
pub use tally::Tally;
use test::OpenTest;

/// The most failures kept from inside one test, or one top-level subtest.
const MOST_CAUSES: usize = 50;

/// Turns one file's events into [`Case`]s: one for each top-level assertion, and
/// one for each other reason why the file failed. A failed file always has a
/// case that [fails](Outcome::fails).
///
/// If it is told where tests [start](Self::start_test) and [end](Self::end_test), it gives
/// one case for each test instead of the cases inside it:
///
/// ```
/// use provebox_sdk::digest::{Digest, Outcome};
/// use provebox_sdk::{Event, TestEnd, TestStart};
///
/// let mut digest = Digest::default();
/// digest.start_test(&TestStart { name: "sorts".into(), line: 3 });
/// digest.push(&Event::assertion(true, "status"));
/// digest.push(&Event::assertion(false, "stdout"));
/// digest.end_test(&TestEnd::default());
///
/// let test = digest.cases().next().unwrap();
/// assert_eq!((&*test.name, test.outcome), ("sorts", Outcome::Failed));
/// assert_eq!(test.causes[0].name, "stdout");
/// ```
///
/// It expects a formatter that [hides](crate::Formatter::hide_buffered) buffered events.
#[derive(Debug, Default)]
pub struct Digest {
    file: String,
    /// The latest cases, of which the last may yet get diagnostics.
    cases: Vec<Case>,
    /// The complete cases that nobody has taken yet.
    ready: Vec<Case>,
    test: Option<OpenTest>,
    /// The failures in subtests that are still open, each with its depth.
    causes: Vec<(u32, Case)>,
    /// How many more there were than [`MOST_CAUSES`].
    omitted: u64,
    subject: Subject,
    diagnostics: Details,
    /// When the previous case ended.
    stamp: Option<f64>,
    failed: bool,
}

/// What a diagnostic would be about, if it came now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Subject {
    #[default]
    File,
    LastCase,
    LastCause,
    /// A failure in a subtest that is forgiven, or one too many.
    Unlisted,
}

impl Digest {
    /// A digest of the file that begins.
    pub fn new(file: &FileStart) -> Self {
        let stamp = Some(file.stamp).filter(|&stamp| stamp > 0.0);
        Self { file: file.name.clone(), stamp, ..Self::default() }
    }

    /// Takes in the next event.
    pub fn push(&mut self, event: &Event) {
        self.visit(event, event.trace.nested, false);
        if let Some(test) = &mut self.test {
            test.observe(event);
            self.release();
        }
    }

    /// Starts to gather cases into one for this test.
    pub fn start_test(&mut self, test: &TestStart) {
        self.close_test(None);
        self.test = Some(OpenTest::new(&test.name, Frame::new(&self.file, test.line)));
    }

    /// Completes the case of the test. Its failures are that case's [causes](Case::causes).
    pub fn end_test(&mut self, test: &TestEnd) {
        self.close_test(Some(test));
    }

    /// Completes the cases so far: diagnostics that follow are about something else.
    pub fn flush(&mut self) {
        self.subject = Subject::File;
        self.release();
    }

    /// Takes in the verdict, which completes every case.
    pub fn finish(&mut self, file: &FileEnd) {
        if !file.passed() {
            self.explain_failure(file);
        }
        self.close_test(None);
    }

    /// Gives out the cases that are complete. A failure is held back for as long
    /// as diagnostics may follow it.
    pub fn cases(&mut self) -> impl Iterator<Item = Case> {
        self.release();
        self.ready.drain(..)
    }

    /// The diagnostics that belong to no case.
    pub fn diagnostics(&self) -> &Details {
        &self.diagnostics
    }

    /// Passes on the cases that can get no further diagnostics.
    fn release(&mut self) {
        let held = usize::from(self.subject == Subject::LastCase);
        let complete = self.cases.drain(..self.cases.len() - held);
        match &mut self.test {
            Some(test) => complete.for_each(|case| test.add(case)),
            None => self.ready.extend(complete),
        }
    }

    fn close_test(&mut self, end: Option<&TestEnd>) {
        self.flush();
        self.ready.extend(self.test.take().map(|test| test.into_case(end)));
    }

    fn visit(&mut self, event: &Event, depth: u32, hidden: bool) {
        if hidden || event.parent.as_ref().is_some_and(|parent| parent.buffered) {
            let below = depth.saturating_add(1);
            event.children().iter().for_each(|child| self.visit(child, below, true));
        }
        match Case::of(event) {
            Some(case) if event.assert.is_some() => self.close(case, depth),
            Some(case) => self.add(case, depth),
            None => {}
        }
        if !event.causes_failure() {
            self.diagnose(event);
        }
        if depth > 0 {
            return;
        }
        if event.assert.is_some() {
            self.time_last_case(event.trace.stamp);
        }
        // A subtest's bail-out is repeated by each hub around it, so this sees them all.
        if let Some(halt) = event.halt() {
            let why = halt.details.as_deref().filter(|why| !why.is_empty());
            let case = Case::error("(bail out)", why.unwrap_or("no reason was given"));
            self.close(Case { at: event.trace.frame.clone(), ..case }, 0);
        }
    }

    /// Adds a case that ends every subtest below it.
    fn close(&mut self, mut case: Case, depth: u32) {
        let inside = self.causes.iter().rposition(|&(at, _)| at <= depth).map_or(0, |at| at + 1);
        let causes = self.causes.split_off(inside).into_iter().map(|(_, cause)| cause);
        let omitted = if depth == 0 { take(&mut self.omitted) } else { 0 };
        if !case.outcome.fails() {
            return self.add(case, depth);
        }
        case.causes = causes.map(|cause| cause.within(&case.name)).collect();
        if omitted > 0 {
            case.details.add("DIAG", &format!("{omitted} more inside it failed"));
        }
        if depth == 0 || case.causes.is_empty() {
            return self.add(case, depth);
        }
        take(&mut case.causes).into_iter().for_each(|cause| self.add(cause, depth));
        if !case.details.is_empty() {
            self.add(case, depth);
        }
    }

    fn add(&mut self, case: Case, depth: u32) {
        let fails = case.outcome.fails();
        self.subject = if depth == 0 {
            let is_subject = fails || case.outcome == Outcome::Todo;
            self.failed |= fails;
            self.cases.push(case);
            if is_subject { Subject::LastCase } else { Subject::File }
        } else if case.outcome == Outcome::Todo {
            Subject::Unlisted
        } else if !fails {
            Subject::File
        } else if self.causes.len() < MOST_CAUSES {
            self.causes.push((depth, case));
            Subject::LastCause
        } else {
            self.omitted += 1;
            Subject::Unlisted
        };
    }

    fn diagnose(&mut self, event: &Event) {
        let mut case = match self.subject {
            Subject::File => None,
            Subject::LastCase => self.cases.last_mut(),
            Subject::LastCause => self.causes.last_mut().map(|(_, cause)| cause),
            Subject::Unlisted => return,
        };
        let errors = event.errors.iter().map(|error| (&error.tag, &error.details));
        let info = event.info.iter().filter(|info| info.debug);
        for (tag, text) in errors.chain(info.map(|info| (&info.tag, &info.details))) {
            match &mut case {
                Some(case) => case.explain(tag, text),
                None => self.diagnostics.add(tag, text),
            }
        }
    }

    fn explain_failure(&mut self, file: &FileEnd) {
        if !self.causes.is_empty() {
            let case = Case::error("(subtest)", "the file ended inside a subtest that had failed");
            self.close(case, 0);
        }
        if !file.problems.is_empty() || !self.failed {
            let why = match file.problems.as_slice() {
                [] => format!("ended with exit code {}", file.exit_code),
                problems => problems.join("\n"),
            };
            let mut case = Case::error("(file)", &why);
            for message in take(&mut self.diagnostics).messages() {
                case.details.add(&message.tag, &message.text);
            }
            self.cases.push(case);
        }
    }

    fn time_last_case(&mut self, now: Option<f64>) {
        if let (Some(case), Some(before), Some(now)) = (self.cases.last_mut(), self.stamp, now) {
            case.seconds = (now - before).max(0.0);
        }
        self.stamp = now.or(self.stamp);
    }
}
