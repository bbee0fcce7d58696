//! A runner's part in a sequence: performing one step, and judging it.

use provebox_facets::{Info, Result};

use super::Step;
use super::report::Report;
use crate::update::{Editor, Objection};

/// Performs the steps of one file, for [`run`](super::run).
pub trait Runner: Editor {
    /// Whether the steps share one process, such as a shell. What the sandbox refused is then
    /// known only at the end, so `--update` is suggested only then. See [`refusal`](Self::refusal).
    const SHARES_PROCESS: bool = false;

    /// Runs a step, and compares what it did with what it expects. Each is asked for in turn.
    fn perform(&mut self, step: Current<'_>) -> Result<Verdict<Self::Revision>>;

    /// Whether a step may come to [`Verdict::SkipFile`]. Results then wait for the file's end.
    fn may_skip(&self) -> bool {
        false
    }

    /// Sends any events that belong to no step, after the results of all the steps.
    fn finish(&mut self) {}

    /// The [hint](crate::process::Outcome::hint) of the process that the steps have shared.
    /// It is asked for at the end, if a step has failed.
    fn refusal(&self) -> Option<String> {
        None
    }
}

/// The step whose turn it is.
#[derive(Clone, Copy, Debug)]
pub struct Current<'a> {
    /// Its place among the steps, from 0.
    pub index: usize,
    /// Whether an earlier step has failed, and `--update` is not mending it.
    pub follows_failure: bool,
    pub(super) step: &'a Step,
    pub(super) report: &'a Report,
}

impl Current<'_> {
    /// Gives its output so far, which is shown if the file is stopped before it ends.
    pub fn has_printed(&self, output: &[u8]) {
        self.report.expect(self.step, output);
    }
}

/// How a step went. `R` is the runner's [`Editor::Revision`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Verdict<R> {
    /// It did as expected.
    Pass,
    /// It did not.
    Fail {
        /// What to show, such as a [diff](crate::diff::between).
        why: Vec<Info>,
        /// What would make it pass, or why nothing may.
        revision: Result<R, Objection>,
    },
    /// It was not run, or not checked, for this reason.
    Skip(String),
    /// It has asked to skip the whole file.
    SkipFile {
        /// How it did so.
        reason: String,
        /// What the sandbox refused it, which may be the real cause.
        hint: Option<String>,
    },
}

impl<R> Verdict<R> {
    /// The failure of a step whose program could not be started, for this reason.
    pub fn unstarted(why: impl Into<String>) -> Self {
        Self::Fail { why: vec![Info::diag(why)], revision: Err(Objection::MissingProgram) }
    }
}
