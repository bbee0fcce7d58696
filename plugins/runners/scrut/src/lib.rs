//! The runner for the Markdown documents of scrut. The rules are described in `docs/scrut.md`.
//!
//! `document` finds the cases, whose settings `yaml` and `settings` read, and `suite` puts those of
//! other documents around them. `shell` runs each case in a new bash, and `state` carries its
//! variables over. `verdict` judges the result by `expectation` and `sheet`.

mod document;
mod expectation;
mod interpolation;
mod options;
mod repair;
mod settings;
mod sheet;
mod shell;
mod state;
mod suite;
mod update;
mod verdict;
mod yaml;

use provebox_sdk::tests::{self, Coupling};
use provebox_sdk::{Event, Info, Result, hub};
use provebox_sequence::{Report, frame};

use options::Options;
use shell::Shell;
use suite::{Suite, Turn};
use update::Update;
use verdict::Verdict;

provebox_sdk::runner!(run);
provebox_sdk::options!(Options::parse);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Sequence);
    let options = Options::current()?;
    let suite = Suite::gather(source, &options);
    let steps = |from: usize| suite.turns[from..].iter().map(Turn::step);
    if tests::is_listing() {
        provebox_sequence::list(steps(0));
        return Ok(());
    }
    for (line, why) in &suite.passed_over {
        hub::send(Event::from(Info::diag(*why)).at(frame(*line)));
    }
    if suite.turns.is_empty() {
        hub::send(Event::skip_all("it has no case").at(frame(0)));
        return Ok(());
    }

    let mut shell = Shell::new(&suite)?;
    let (mut report, mut update) = (Report::new(suite.may_skip()), Update::new(source, &options));
    for (index, turn) in suite.turns.iter().enumerate() {
        let step = turn.step();
        report.start(&step);
        report.expect(&step, &[]);
        let verdict = Verdict::of(turn, &mut shell)?;
        let ends = verdict.ends_document(turn);
        let event = match verdict {
            Verdict::Pass => step.pass(),
            Verdict::Detached => step.skip("it is detached, so nothing is checked"),
            Verdict::Skip { code, hint } => {
                report.skip(steps(index), &format!("a case exited with {code}"), hint);
                return Ok(());
            }
            Verdict::Failed(failure) => {
                let advice = update.consider(turn, &failure);
                step.failure(failure.why.into_iter().chain(advice))
            }
        };
        report.conclude(&step, event);
        if ends {
            steps(index + 1)
                .for_each(|step| report.pass_over(&step, "an earlier case ended the document"));
            break;
        }
    }
    update.propose();
    report.end();
    Ok(())
}
