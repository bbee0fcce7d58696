//! Running the files of a suite, and their isolated tests, on a few threads.

use std::collections::BTreeMap;
use std::io;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use provebox_facets::{Attempt, FileEnd, FileStart, Frame};
use tracing::{debug, debug_span};

use super::advice::Adviser;
use super::isolation::IsolatedFile;
use super::retry::Failures;
use super::verdict::Verdict;
use crate::clock;
use crate::config::Config;
use crate::engine::Executor;
use crate::hub::{self, Sink};
use crate::policy::Sandbox;
use crate::program::{Batches, Harness, Program};
use crate::report::Outbox;
use crate::stage::{Pool, Prepared, Refusal, Stage};
use crate::suite::{Kind, Member};
use crate::testing::{Ended, Launcher, Proposals, Ran, Roster, Services, TestFile};
use crate::update::{Source, Updates};

/// The most changes to a copy of the project that `-v` lists.
const MOST_CHANGES: usize = 20;

/// The order in which files start, how many run at once, and how often they are retried.
#[derive(Debug, Default)]
pub struct Schedule {
    pub jobs: usize,
    /// How long each file took in earlier runs. Files with no known time start first, and then the
    /// slowest.
    pub seconds: BTreeMap<String, f64>,
    pub fail_fast: bool,
    pub retries: u32,
}

/// All that it takes to run a suite.
pub struct Jobs<'a> {
    pub config: &'a Config,
    pub harness: &'a Harness,
    pub launcher: &'a Launcher,
    pub services: Arc<Services>,
    pub outbox: Outbox,
    pub schedule: Schedule,
    pub updates: &'a Updates,
    pub members: &'a [Member],
    /// One for each member, set when it has run.
    pub verdicts: &'a [OnceLock<Verdict>],
}

impl Jobs<'_> {
    /// Starts files until all have run or the run is told to stop. Fails if a thread could
    /// not start.
    pub fn run(&self) -> io::Result<()> {
        let Schedule { jobs, ref seconds, .. } = self.schedule;
        let is_serial =
            |&index: &usize| jobs > 1 && self.config.serial.has(&self.members[index].path);
        let (serial, mut parallel): (Vec<_>, Vec<_>) = (0..self.members.len()).partition(is_serial);
        let seconds =
            |index: usize| *seconds.get(&self.members[index].name).unwrap_or(&f64::INFINITY);
        parallel.sort_by(|&a, &b| seconds(b).total_cmp(&seconds(a)));

        let work = Work { jobs: self, batches: self.batches(), has_failed: false.into() };
        for (indexes, jobs) in [(parallel, jobs), (serial, 1)] {
            let tasks = indexes.into_iter().map(Task::File);
            Pool::run(tasks, jobs, |executor, task, pool| work.perform(executor, task, pool))?;
        }
        if self.services.stop.reason().is_none() && !self.updates.is_reviewed {
            for news in self.updates.write(None) {
                (self.services.notice)(&news.to_string());
            }
        }
        Ok(())
    }

    /// A link out of the project is in no batch, since it may yet be refused.
    fn batches(&self) -> Batches {
        Batches::of(self.members.iter().filter_map(|member| match member.kind {
            Kind::Program(dialect) if member.link.is_none() => {
                Some((dialect, member.as_program(&self.services.limits)))
            }
            _ => None,
        }))
    }
}

enum Task {
    /// The member with this index.
    File(usize),
    /// The chosen test at this position in its file.
    Test(Arc<(Underway, IsolatedFile)>, usize),
}

/// A file that has started.
struct Underway {
    index: usize,
    started: Instant,
    /// The file's earlier attempts, which failed.
    attempts: Vec<Attempt>,
}

/// What the tasks of one run share.
struct Work<'a> {
    jobs: &'a Jobs<'a>,
    batches: Batches,
    has_failed: AtomicBool,
}

impl Work<'_> {
    fn perform(&self, executor: &Executor, task: Task, pool: &Pool<Task>) {
        let Jobs { launcher, services, schedule, members, .. } = self.jobs;
        let stage = Stage { launcher, services, executor };
        match task {
            Task::File(_) if services.stop.reason().is_some() => {}
            Task::File(_) if schedule.fail_fast && self.has_failed.load(Relaxed) => {}
            Task::File(index) => {
                if let Some(isolated) = self.run_file(stage, index).map(Arc::new) {
                    let positions = 0..isolated.1.count();
                    pool.add_first(
                        positions.map(|position| Task::Test(isolated.clone(), position)),
                    );
                }
            }
            Task::Test(isolated, position) => {
                let (underway, file) = &*isolated;
                let member = &members[underway.index];
                if let Some((end, proposals, verdict)) =
                    file.run(stage, member, position, schedule.retries)
                {
                    self.end(
                        underway,
                        self.update(member, file.file(), file.roster(), end, proposals),
                        verdict,
                    );
                }
            }
        }
    }

    /// Runs a file until it passes or has used up its retries. If the file turns out to have
    /// isolated tests, returns it instead, so that the caller can queue them.
    fn run_file(&self, stage: Stage<'_>, index: usize) -> Option<(Underway, IsolatedFile)> {
        let Jobs { services, schedule, outbox, .. } = self.jobs;
        let member = &self.jobs.members[index];
        let _span = debug_span!("file", name = ?member.name).entered();
        let mut underway = Underway { index, started: Instant::now(), attempts: Vec::new() };
        loop {
            debug!(kind = %member.kind, attempt = underway.attempts.len() + 1, "the file starts");
            let (name, index, stamp) = (member.name.clone(), index as u64, clock::stamp());
            let sink = outbox.start_file(FileStart { name, index, stamp, extra: Vec::new() });
            let (sink, failures) = Failures::watch(sink);
            let Ended { end, roster, .. } = match self.attempt(stage, member, sink) {
                Break(ended) => ended,
                Continue(isolated) => return Some((underway, *isolated)),
            };
            let has_retries = (underway.attempts.len() as u64) < schedule.retries.into();
            if end.passed() || !has_retries || services.stop.reason().is_some() {
                let verdict = Verdict {
                    is_whole: member.only.is_none() && !roster.leaves_any_out(),
                    has_chosen_test: roster.has_any_chosen() == Some(true),
                    ..Verdict::default()
                };
                self.end(&underway, end, verdict);
                return None;
            }
            let seconds = clock::seconds(underway.started.elapsed());
            underway.attempts.push(failures.into_attempt(FileEnd { seconds, ..end }));
            underway.started = Instant::now();
        }
    }

    /// Runs a file once. Returns `Continue` if its isolated tests have yet to run.
    fn attempt(
        &self,
        stage: Stage<'_>,
        member: &Member,
        sink: Sink,
    ) -> ControlFlow<Ended, Box<IsolatedFile>> {
        let Jobs { harness, services, .. } = self.jobs;
        let (prepared, sandbox) = match stage.prepare(member) {
            Ok(both) => both,
            Err(Refusal { line, why }) => {
                let end = hub::refuse(sink, Frame::new(&member.name, line), why);
                return Break(Ended { end, ..Ended::default() });
            }
        };
        let sink = Adviser::new(&sandbox, member.path.clone(), services.limits).watch(sink);
        let ended = match prepared {
            Prepared::Program(dialect) => {
                let file = member.as_program(&services.limits);
                let program = Program { file, dialect, harness, sandbox: &sandbox, services };
                Ended { end: program.run(&self.batches, sink), ..Ended::default() }
            }
            Prepared::Guest(file) => match stage.file_run(&file, &sandbox).run(sink) {
                Ran::Isolated(isolated) => {
                    return Continue(IsolatedFile::new(file, isolated, services.limits).into());
                }
                Ran::Ended(Ended { end, roster, proposals }) => {
                    let end = self.update(member, &file, &roster, end, proposals);
                    Ended { end, roster, ..Ended::default() }
                }
            },
        };
        if harness.verbose {
            self.tell_of_changes(member, &sandbox);
        }
        Break(ended)
    }

    fn end(
        &self,
        Underway { index, started, attempts }: &Underway,
        end: FileEnd,
        mut verdict: Verdict,
    ) {
        let seconds = clock::seconds(started.elapsed());
        let end = FileEnd { seconds, attempts: [&attempts[..], &end.attempts].concat(), ..end };
        let file = &self.jobs.members[*index].name;
        debug!(?file, passed = end.passed(), seconds, "the file has ended");
        verdict.passed = end.passed();
        if end.passed() && !attempts.is_empty() {
            verdict.flaky.push(file.clone());
        }
        self.has_failed.fetch_or(!verdict.passed, Relaxed);
        self.jobs.verdicts[*index].get_or_init(|| verdict);
        self.jobs.outbox.end_file(*index as u64, end);
    }

    /// Applies the updates that a runner has proposed. An update that cannot be applied is added to
    /// the file's problems if the file failed, and is only a notice if it passed.
    fn update(
        &self,
        member: &Member,
        file: &TestFile,
        roster: &Roster,
        mut end: FileEnd,
        proposals: Proposals,
    ) -> FileEnd {
        let Jobs { config, services, updates, .. } = self.jobs;
        if let (Some(handover), None) = (&file.handover, services.stop.reason()) {
            let source = Source { member, saved: &handover.bytes, roster };
            for news in updates.apply(source, config, services.limits, proposals) {
                if news.is_failure() && !end.passed() {
                    end.problems.push(news.to_string());
                } else {
                    (services.notice)(&news.to_string());
                }
            }
        }
        end
    }

    /// Says what a file wrote to its copy of the project, which is now thrown away.
    fn tell_of_changes(&self, member: &Member, sandbox: &Sandbox) {
        let changes = sandbox.changes();
        let inside =
            changes.iter().map(|path| path.strip_prefix(sandbox.project()).unwrap_or(path));
        let mut names: Vec<_> =
            inside.take(MOST_CHANGES).map(|it| it.display().to_string()).collect();
        let more = changes.len().saturating_sub(MOST_CHANGES);
        if more > 0 {
            names.push(format!("and {more} more"));
        }
        if !names.is_empty() {
            let (file, names) = (&member.name, names.join(", "));
            (self.jobs.services.notice)(&format!(
                "{file}: changed in its copy of the project only: {names}"
            ));
        }
    }
}
