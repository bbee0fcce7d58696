//! One entry of a report.

use provebox_facets::text::counted;
use provebox_facets::{Attempt, Event, Failure, Frame, RunEnd};

use super::{Details, clip};

/// The most bytes kept of a name or a reason.
const LONGEST_LINE: usize = 1000;
/// The most failures listed for one attempt.
const MOST_FAILURES: usize = 20;

/// How a [`Case`] came out. The first four are those of [`Counts`](crate::Counts).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// An assertion that held.
    Passed,
    /// An assertion that failed.
    Failed,
    /// An assertion that was not tried.
    Skipped,
    /// An assertion with any other amnesty.
    Todo,
    /// A cause of failure that is no assertion, and so is in no count.
    Error,
}

impl Outcome {
    /// `passed`, `failed`, `skipped`, `todo` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
            Self::Todo => "todo",
            Self::Error => "error",
        }
    }

    /// Whether it fails the run.
    pub fn fails(self) -> bool {
        matches!(self, Self::Failed | Self::Error)
    }
}

/// An assertion, an error or a test, with all that explains it. Its size is bounded.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// How it came out.
    pub outcome: Outcome,
    /// The name of the assertion or test; for an error, its kind in parentheses.
    pub name: String,
    /// Why it was skipped or forgiven, or an error's first line. May be empty.
    pub reason: String,
    /// The call site.
    pub at: Option<Frame>,
    /// The time since the previous assertion, or since the file began. A test has its own.
    pub seconds: f64,
    /// Its diagnostics.
    pub details: Details,
    /// For a test or a subtest, the failures at any depth inside it. One in a subtest is
    /// named `outer › inner`.
    pub causes: Vec<Self>,
}

impl Case {
    /// A case with nothing more to say.
    pub fn new(outcome: Outcome, name: &str, reason: &str) -> Self {
        let [name, reason] = [name, reason].map(|text| clip(text, LONGEST_LINE).into_owned());
        let (at, details, causes) = Default::default();
        Self { outcome, name, reason, at, seconds: 0.0, details, causes }
    }

    /// Why the run failed, beyond what its files say.
    pub fn of_run(run: &RunEnd) -> Vec<Self> {
        let signal = run.signal.map(|signal| format!("interrupted by signal {signal}"));
        let not_run = (run.not_run > 0).then(|| counted(run.not_run, "file") + " did not run");
        let problems = run.problems.iter().map(|why| Self::error("(run)", why));
        problems
            .chain(signal.map(|why| Self::error("(interrupted)", &why)))
            .chain(not_run.map(|why| Self::error("(not run)", &why)))
            .collect()
    }

    /// The first failures of an earlier attempt: at least one.
    pub fn of_attempt(attempt: &Attempt) -> Vec<Self> {
        if attempt.failures.is_empty() {
            return vec![Self::new(Outcome::Failed, "(file)", "")];
        }
        attempt.failures.iter().take(MOST_FAILURES).map(Self::of_failure).collect()
    }

    /// The name, and the reason if there is one.
    pub fn title(&self) -> String {
        match self.reason.as_str() {
            "" => self.name.clone(),
            reason => format!("{} {reason}", self.name),
        }
    }

    /// The event's assertion, or else its fatal error.
    pub(super) fn of(event: &Event) -> Option<Self> {
        let name = event.name().unwrap_or("(no name)");
        let mut errors = event.errors.iter();
        let mut case = match (&event.assert, event.causes_failure()) {
            (None, false) => return None,
            (None, true) => Self::error("(error)", &errors.next()?.details),
            (Some(_), true) => Self::new(Outcome::Failed, name, ""),
            (Some(_), false) => match (event.skipped(), event.amnesty.last()) {
                (Some(skip), _) => Self::new(Outcome::Skipped, name, reason(&skip.details)),
                (None, Some(todo)) => Self::new(Outcome::Todo, name, reason(&todo.details)),
                (None, None) => Self::new(Outcome::Passed, name, ""),
            },
        };
        case.at.clone_from(&event.trace.frame);
        if case.outcome.fails() {
            errors.for_each(|error| case.explain(&error.tag, &error.details));
            event.info.iter().for_each(|info| case.explain(&info.tag, &info.details));
        }
        Some(case)
    }

    pub(super) fn error(name: &str, message: &str) -> Self {
        let (first, rest) = message.split_once('\n').unwrap_or((message, ""));
        let mut case = Self::new(Outcome::Error, name, first);
        case.details.add("ERROR", rest);
        case
    }

    pub(super) fn explain(&mut self, tag: &str, text: &str) {
        if self.at.is_none() {
            self.at = text.lines().find_map(perl_call_site);
        }
        self.details.add(tag, text);
    }

    pub(super) fn within(self, subtest: &str) -> Self {
        Self { name: clip(&format!("{subtest} › {}", self.name), LONGEST_LINE).into(), ..self }
    }

    fn of_failure(failure: &Failure) -> Self {
        let frame = |at: &str| {
            let numbered = at.rsplit_once(':').and_then(|(file, line)| frame(file, line));
            numbered.unwrap_or_else(|| Frame::new(at, 0))
        };
        let mut case = Self::new(Outcome::Failed, &failure.name, "");
        case.at = failure.at.as_deref().map(frame);
        case.explain("DIAG", &failure.details);
        case
    }
}

fn reason(details: &Option<String>) -> &str {
    details.as_deref().unwrap_or_default()
}

fn frame(file: &str, line: &str) -> Option<Frame> {
    Some(Frame::new(file, line.parse().ok()?))
}

/// TAP has no call sites, but Perl's tools name them: `at t/a.t line 7.`
fn perl_call_site(line: &str) -> Option<Frame> {
    let line = line.trim();
    let site = line.strip_prefix("at ").or_else(|| line.strip_prefix("Failed test at "))?;
    let (site, number) = site.strip_suffix('.')?.rsplit_once(' ')?;
    frame(site.strip_suffix(" line")?, number)
}
