//! Running, reporting and updating a file whose commands run one after another.
//!
//! A runner parses its file into [`Step`]s, and gives them to [`run`]. As a [`Runner`] it performs
//! each step and compares the output, for which [`snapshot::rows`](crate::snapshot::rows) aligns
//! lines with patterns. As an [`Editor`](crate::update::Editor) it writes a new expectation.
//! `run` makes each step a test, reports it, and accepts results under `--update` by the
//! [policy](Update) of the bundled runners.
//!
//! ```no_run
#![doc = include_str!("../../examples/sequence.rs")]
//! # fn main() {}
//! ```

mod mistake;
mod report;
mod runner;
mod step;

pub use mistake::Mistake;
use provebox_facets::{Event, Info, Result};
use report::Report;
pub use runner::{Current, Runner, Verdict};
pub use step::{Step, frame};

use crate::update::{Objection, Update};
use crate::{hub, tests};

/// Runs these steps with the runner that `start` makes. If the file is only being listed, it
/// names them, and `start` is not called.
pub fn run<R: Runner>(steps: &[Step], start: impl FnOnce() -> Result<R>) -> Result {
    if tests::is_listing() {
        for step in steps {
            drop(step.test().start());
        }
        return Ok(());
    }

    let mut runner = start()?;
    let mut report = Report::new(runner.may_skip());
    let mut update =
        if R::SHARES_PROCESS { Update::suggesting_at_end() } else { Update::default() };
    let (mut first_failure, mut follows_failure) = (None, false);
    for (index, step) in steps.iter().enumerate() {
        report.start(step);
        let current = Current { index, follows_failure, step, report: &report };
        let result = match runner.perform(current)? {
            Verdict::Pass => step.pass(),
            Verdict::Fail { why, revision } => {
                let ruling = update.consider(step.at(), revision);
                first_failure.get_or_insert_with(|| step.at());
                follows_failure |= !ruling.is_mended;
                step.failure(why.into_iter().chain(ruling.advice))
            }
            Verdict::Skip(reason) => step.skip(&reason),
            Verdict::SkipFile { reason, hint } => {
                report.skip(&steps[index..], &reason, hint);
                return Ok(());
            }
        };
        report.conclude(step, result);
    }
    report.end();
    runner.finish();

    if let Some(at) = first_failure
        && let Some(hint) = runner.refusal()
    {
        let mut info = vec![Info::hint(hint)];
        info.extend(update.consider(at.clone(), Err(Objection::Refusal)).advice);
        hub::send(Event { info, ..Event::default() }.at(at));
    }
    update.conclude(&runner).map(drop)
}
