//! The runner for the cases of trycmd. The rules are described in `docs/trycmd.md`.
//!
//! `fences` and `one_shot` read the two kinds of file as a `Case`. `folders` makes the place
//! where its commands run, `run` runs each, and `pattern` compares the output. `tree` compares
//! the files that are left, and `update` accepts what differs.

mod case;
mod fences;
mod folders;
mod one_shot;
mod options;
mod pattern;
mod placeholders;
mod run;
mod tree;
mod update;

use provebox_sdk::tests::{self, Coupling};
use provebox_sdk::{Event, Result, hub, places, requests};
use provebox_sequence::{Mistake, Report, frame};

use case::Case;
use folders::Folders;
use options::Options;
use placeholders::Placeholders;
use run::{Context, Verdict};
use tree::Tree;
use update::Update;

provebox_sdk::runner!(run);
provebox_sdk::options!(Options::parse);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Sequence);
    let options = Options::current()?;
    let case = read(source).unwrap_or_else(|mistake| mistake.reject());
    let tree = Tree::of(&case);
    let steps = || case.commands.iter().map(|command| command.step(&options));
    if tests::is_listing() {
        provebox_sequence::list(steps().chain(tree.as_ref().map(Tree::step)));
        return Ok(());
    }
    if case.commands.is_empty() {
        hub::send(Event::skip_all("it has no command").at(frame(0)));
        return Ok(());
    }

    let folders = Folders::make(&case.folders).unwrap_or_else(|why| Mistake::new(0, why).reject());
    let placeholders = Placeholders::new(&options, &folders);
    let context = Context { options: &options, folders: &folders, placeholders: &placeholders };
    let (mut report, mut update) = (Report::new(false), Update::new(source));
    let (mut has_run, mut is_spoiled) = (false, false);
    for (command, step) in case.commands.iter().zip(steps()) {
        if is_spoiled {
            report.pass_over(&step, "an earlier command failed");
            continue;
        }
        report.start(&step);
        report.expect(&step, &[]);
        let verdict = context.run(command)?;
        has_run |= !matches!(verdict, Verdict::Skipped(_));
        let event = match verdict {
            Verdict::Pass => step.pass(),
            Verdict::Skipped(reason) => step.skip(&reason),
            Verdict::Failed(failure) => {
                let (is_accepted, advice) = update.consider(command, &failure);
                is_spoiled = folders.is_copy && !(is_accepted && requests::is_updating());
                step.failure(failure.why.into_iter().chain(advice))
            }
        };
        report.conclude(&step, event);
    }

    match tree {
        Some(tree) if has_run && !is_spoiled => {
            report.start(&tree.step());
            report.conclude(&tree.step(), tree.compare(&context)?);
        }
        Some(tree) => report.pass_over(&tree.step(), "not all the commands have run"),
        None => {}
    }
    report.end();
    Ok(())
}

fn read(source: &str) -> Result<Case, Mistake> {
    if places::test_name().ends_with(".toml") {
        return one_shot::parse(source);
    }
    Ok(Case { commands: fences::parse(source)?, folders: folders::Wanted::default() })
}
