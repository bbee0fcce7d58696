//! The runner for the Markdown documents of scrut. The rules are described in `docs/scrut.md`.
//!
//! `document` finds the cases, whose settings `yaml` and `settings` read, and `suite` puts those of
//! other documents around them. `shell` runs each case in a new bash, and `state` carries its
//! variables over. `verdict` judges the result by `expectation` and `sheet`, and `update`
//! writes new expectations.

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

use provebox_sdk::sequence::{self, Current, Runner, Verdict, frame};
use provebox_sdk::tests::{self, Coupling};
use provebox_sdk::{Event, Info, Result, hub, requests};

use options::Options;
use shell::Shell;
use suite::{Suite, Turn};
use update::Revision;

provebox_sdk::runner!(run);
provebox_sdk::traits! {
    endings = [".scrut"],
    folder_endings = [".md", ".markdown", ".scrut"],
    fence = "scrut",
    foreign = true,
}
provebox_sdk::options!(Options::parse);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Sequence);
    let options = Options::parse(requests::options_or_empty())?;
    let suite = Suite::gather(source, &options);
    if !tests::is_listing() {
        for (line, why) in &suite.passed_over {
            hub::send(Event::from(Info::diag(*why)).at(frame(*line)));
        }
        if suite.turns.is_empty() {
            hub::send(Event::skip_all("it has no case").at(frame(0)));
            return Ok(());
        }
    }
    sequence::run(&Vec::from_iter(suite.turns.iter().map(Turn::step)), || {
        let shell = Shell::new(&suite)?;
        Ok(Session { source, options: &options, suite: &suite, shell, has_ended: false })
    })
}

/// A document whose cases are running.
struct Session<'a> {
    source: &'a str,
    options: &'a Options,
    suite: &'a Suite,
    shell: Shell,
    /// Whether a case has failed in a way that ends the document.
    has_ended: bool,
}

impl Runner for Session<'_> {
    fn perform(&mut self, step: Current<'_>) -> Result<Verdict<Revision>> {
        if self.has_ended {
            return Ok(Verdict::Skip("an earlier case ended the document".into()));
        }
        let turn = &self.suite.turns[step.index];
        let (verdict, ends_document) = verdict::run(turn, &mut self.shell)?;
        self.has_ended = ends_document;
        Ok(verdict)
    }

    fn may_skip(&self) -> bool {
        self.suite.may_skip()
    }
}
