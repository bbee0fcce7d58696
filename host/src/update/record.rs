//! Adding a command to a test file, with what it does as the expected result.
//!
//! The runner drafts a test that expects nothing. A run with `--update` completes it, and a second
//! run shows that it passes. Only then is the file written.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::sync::{Arc, OnceLock};

use provebox_facets::{Event, Mark};
use provebox_text::saved;
use provebox_values::Value;

use super::disk;
use super::text::edited;
use crate::config::Config;
use crate::hub::Record;
use crate::limits::Limit;
use crate::plugin::Runner;
use crate::policy::Origin;
use crate::stage::{Pool, Refusal, Stage};
use crate::suite::{Claim, Kind, is_script};
use crate::testing::{Drafted, Handover, Isolated, Launcher, Proposals, Ran, Services, TestFile};
use crate::text::{self, ReadError, reason};

#[derive(Debug, thiserror::Error)]
pub enum RecordError {
    #[error(
        "`record` cannot write this kind of file; name one such as t/first.test.toml or t/first.t"
    )]
    Kind,
    #[error("{}", reason(.0))]
    Io(#[from] io::Error),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{0}")]
    Refused(String),
    #[error("nothing was added, because the new test would not pass:\n{0}")]
    Fails(String),
}

impl From<Refusal> for RecordError {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal.why)
    }
}

type Result<T> = std::result::Result<T, RecordError>;

/// Gives the text that was added.
pub fn record(
    launcher: &Launcher,
    services: &Arc<Services>,
    config: &Config,
    file: &Path,
    command: Value,
) -> Result<String> {
    let path = disk::real_path(&std::path::absolute(file)?)?;
    let read = || text::read_bytes(&path, &services.limits, Limit::FileSize);
    let old = if path.exists() { Some(read()?) } else { None };
    let kind = Kind::of_named(&path, config).ok_or(RecordError::Kind)?;
    let Kind::Text(runner, claim) = &kind else { return Err(RecordError::Kind) };
    let name = path.strip_prefix(&config.root).unwrap_or(&path).to_string_lossy();

    // Create the file's folder before the trial runs: the test may use paths such as `../data`,
    // relative to that folder.
    let _folders = NewFolders::make(&path.with_file_name(""))?;
    let result = OnceLock::new();
    Pool::run([command], 1, |executor, command, _| {
        let stage = Stage { launcher, services, executor };
        let draft =
            Draft { stage, runner, claim: *claim, origin: kind.origin(), name: &name, path: &path };
        result.get_or_init(|| draft.complete(old.as_deref().unwrap_or_default(), command));
    })?;
    let (new, added) = result.into_inner().expect("the pool has run its one task")?;
    if old != path.exists().then(read).transpose()? {
        return Err(RecordError::Refused("it has changed meanwhile".into()));
    }
    disk::replace(&path, &new)?;
    Ok(added)
}

/// Folders that were made, innermost first. Those that stay empty are removed again.
struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn make(folder: &Path) -> io::Result<Self> {
        let new = Self(folder.ancestors().take_while(|it| !it.exists()).map(Into::into).collect());
        std::fs::create_dir_all(folder).map(|()| new)
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().for_each(|folder| _ = std::fs::remove_dir(folder));
    }
}

struct Draft<'a> {
    stage: Stage<'a>,
    runner: &'a Arc<Runner>,
    claim: Claim,
    origin: Origin,
    name: &'a str,
    path: &'a Path,
}

/// What one run showed of the file's last test.
struct Trial {
    passed: bool,
    /// The events from the start of that test onwards, or all the file's events if it never
    /// started.
    events: Vec<Event>,
    proposals: Proposals,
}

impl Draft<'_> {
    /// Gives the file's new bytes, and the text that was added.
    fn complete(&self, old: &[u8], command: Value) -> Result<(Vec<u8>, String)> {
        let (file, sandbox) = (self.file(old)?, self.stage.sandbox(self.name, self.origin)?);
        let run = self.stage.file_run(&file, &sandbox);
        let is_new = file.source().trim().is_empty();
        let is_others = || is_script(file.source()) || run.recognises().is_ok_and(|is_own| !is_own);
        if self.claim == Claim::IfRecognised && !is_new && is_others() {
            return Err(RecordError::Kind);
        }
        let draft = run.draft(command).map_err(|halt| match halt.place() {
            Some(at) => RecordError::Refused(format!("{at}: {halt}")),
            None => RecordError::Refused(halt.to_string()),
        });
        let text = match draft? {
            Drafted::Text(text) => text,
            Drafted::Refused(why) => return Err(RecordError::Refused(why)),
            Drafted::Unsupported => return Err(RecordError::Kind),
        };

        let (end, limits) = (file.source().len(), &self.stage.services.limits);
        let drafted = edited(old, vec![(end..end, text)], limits)?;
        let mut first = self.run(&drafted)?;
        first.proposals.edits.retain(|(bytes, _)| bytes.start > end);
        if !first.passed && first.proposals.edits.is_empty() {
            return Err(RecordError::Fails(explain(&first.events)));
        }
        let new = edited(&drafted, first.proposals.edits, limits)?;
        let second = self.run(&new)?;
        if !second.passed {
            let advice = "If the output differs from run to run, name what changes under [redact] in provebox.toml.";
            return Err(RecordError::Fails(format!("{}\n{advice}", explain(&second.events))));
        }
        let added = self.file(&new)?.source()[end..].to_owned();
        Ok((new, added))
    }

    fn file(&self, bytes: &[u8]) -> Result<Arc<TestFile>> {
        let (source, is_assigned) =
            (saved::text(bytes).map_err(ReadError::from)?, self.claim == Claim::Assigned);
        let handover = Some(Handover {
            runner: self.runner.clone(),
            bytes: bytes.into(),
            source,
            is_assigned,
        });
        Ok(Arc::new(TestFile {
            name: self.name.into(),
            path: self.path.into(),
            only: None,
            handover,
        }))
    }

    fn run(&self, bytes: &[u8]) -> Result<Trial> {
        let (file, (sender, records)) = (self.file(bytes)?, channel());
        let sandbox = || self.stage.sandbox(self.name, self.origin);
        let sink = Box::new(move |record| _ = sender.send(record));
        let (events, proposals) = match self.stage.file_run(&file, &sandbox()?).run(sink) {
            Ran::Ended(ended) => {
                let mut events: Vec<_> =
                    records.try_iter().filter_map(Record::into_event).collect();
                let last = ended.roster.tests.last().map(|test| Mark::TestStart(test.start()));
                let start =
                    events.iter().position(|event| last.is_some() && Mark::of(event) == last);
                (events.split_off(start.unwrap_or(0)), ended.proposals)
            }
            Ran::Isolated(Isolated { roster, .. }) => {
                let last = roster.tests.last().expect("an isolated file has a test");
                self.stage.file_run(&file, &sandbox()?).run_test(&roster, last)
            }
        };
        let has_run =
            events.iter().any(|event| event.assert.is_some() && event.skipped().is_none());
        Ok(Trial {
            passed: has_run && !events.iter().any(Event::causes_failure),
            events,
            proposals,
        })
    }
}

fn explain(events: &[Event]) -> String {
    let mut lines = Vec::new();
    for event in events {
        let at = event.trace.frame.as_ref().map(|at| format!("{at}: ")).unwrap_or_default();
        lines.extend(event.error_messages().iter().map(|message| format!("{at}{message}")));
        lines.extend(event.name().filter(|_| event.causes_failure()).map(String::from));
        lines.extend(event.info.iter().map(|info| info.details.trim_end().to_owned()));
    }
    if lines.is_empty() { "it was skipped".into() } else { lines.join("\n") }
}
