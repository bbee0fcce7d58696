//! The runner for the cases of trycmd. The rules are described in `docs/trycmd.md`.
//!
//! `fences` and `one_shot` read the two kinds of file as a `Case`. `folders` makes the place
//! where its commands run, `run` runs each, and `pattern` compares the output. `tree` compares
//! the files that are left, and `update` writes what differs.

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

use provebox_sdk::sequence::{self, Current, Mistake, Runner, Verdict, frame};
use provebox_sdk::tests::{self, Coupling};
use provebox_sdk::{Event, Result, hub, places, requests};

use case::Case;
use folders::Folders;
use options::Options;
use placeholders::Placeholders;
use run::Context;
use tree::Tree;
use update::Revision;

provebox_sdk::runner!(run);
provebox_sdk::traits! {
    endings = [".trycmd"],
    folder_endings = [".trycmd", ".toml", ".md"],
    data_folders = ["in", "out"],
    foreign = true,
}
provebox_sdk::options!(Options::parse);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Sequence);
    let options = Options::parse(requests::options_or_empty())?;
    let case = read(source).unwrap_or_else(|mistake| mistake.reject());
    if case.commands.is_empty() && !tests::is_listing() {
        hub::send(Event::skip_all("it has no command").at(frame(0)));
        return Ok(());
    }
    let tree = Tree::of(&case);
    let mut steps: Vec<_> = case.commands.iter().map(|command| command.step(&options)).collect();
    steps.extend(tree.as_ref().map(Tree::step));
    sequence::run(&steps, || {
        let folders =
            Folders::make(&case.folders).unwrap_or_else(|it| Mistake::new(0, it).reject());
        let placeholders = Placeholders::new(&options, &folders);
        let context = Context { options, folders, placeholders };
        Ok(Session { source, case, tree, context, has_run: false })
    })
}

/// A case that is running. Its steps are its commands, and then its tree if it has one.
struct Session<'a> {
    source: &'a str,
    case: Case,
    tree: Option<Tree>,
    context: Context,
    /// Whether any command was not skipped.
    has_run: bool,
}

impl Runner for Session<'_> {
    fn perform(&mut self, step: Current<'_>) -> Result<Verdict<Revision>> {
        let has_ended = step.follows_failure && self.context.folders.is_copy;
        match (self.case.commands.get(step.index), &self.tree) {
            (Some(_), _) if has_ended => Ok(Verdict::Skip("an earlier command failed".into())),
            (Some(command), _) => {
                let verdict = self.context.run(step.index, command)?;
                self.has_run |= !matches!(verdict, Verdict::Skip(_));
                Ok(verdict)
            }
            (None, Some(tree)) if self.has_run && !has_ended => tree.compare(&self.context),
            (None, _) => Ok(Verdict::Skip("not all the commands have run".into())),
        }
    }
}

fn read(source: &str) -> Result<Case, Mistake> {
    if places::test_name().ends_with(".toml") {
        return one_shot::parse(source);
    }
    Ok(Case { commands: fences::parse(source)?, folders: folders::Wanted::default() })
}
