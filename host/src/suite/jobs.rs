//! Running the files of a suite, each on one of a few threads.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use std::{io, thread};

use provebox_facets::{FileEnd, FileStart, Frame, saved};

use super::advice::Adviser;
use super::bats::Suites;
use super::kind::TOML;
use super::program::Program;
use super::retry::Failures;
use super::update::Updates;
use super::{Harness, Kind, Member};
use crate::config::Config;
use crate::hub::{self, Sink};
use crate::limits::Limit;
use crate::policy::Sandbox;
use crate::report::{Outbox, STACK_BYTES};
use crate::runtime::{Entry, Executor, Plugin, Proposals, Role, Runtime, Services, TestFile};
use crate::text::ReadError;
use crate::{clock, text};

/// The most changes to a copy of the project that `-v` lists.
const MOST_CHANGES: usize = 20;

/// When files start, and how often.
#[derive(Debug, Default)]
pub struct Schedule {
    pub jobs: usize,
    /// How long each file took before. The slowest start first, and unknown ones before those.
    pub seconds: BTreeMap<String, f64>,
    pub fail_fast: bool,
    pub retries: u32,
}

/// All that it takes to run a file.
pub struct Jobs<'a> {
    pub config: &'a Config,
    pub harness: &'a Harness,
    pub services: Arc<Services>,
    pub outbox: Outbox,
    pub updates: Updates,
    pub suites: Suites,
}

impl Jobs<'_> {
    /// Starts files until all have run or the run is told to stop, and notes the verdict of each
    /// that ran. Fails if a job could not start; the others still do its share.
    pub fn run(
        &self,
        members: &[Member],
        schedule: &Schedule,
        verdicts: &[OnceLock<bool>],
    ) -> io::Result<()> {
        let is_serial = |(_, member): &(usize, &Member)| {
            schedule.jobs > 1 && self.config.serial.has(&member.path)
        };
        let (serial, mut parallel): (Vec<_>, Vec<_>) =
            members.iter().enumerate().partition(is_serial);
        let seconds =
            |member: &Member| schedule.seconds.get(&member.name).copied().unwrap_or(f64::INFINITY);
        parallel.sort_by(|(_, a), (_, b)| seconds(b).total_cmp(&seconds(a)));

        let failed = AtomicBool::new(false);
        let run = |executor: &Executor, &(index, member): &(usize, &Member)| {
            if !(schedule.fail_fast && failed.load(Relaxed)) {
                let passed = self.report(executor, index as u64, member, schedule.retries);
                verdicts[index].get_or_init(|| passed);
                failed.fetch_or(!passed, Relaxed);
            }
        };
        self.in_parallel(&parallel, schedule.jobs, run)?;
        self.in_parallel(&serial, 1, run)?;
        if self.services.stop.reason().is_none() {
            for Ok(news) | Err(news) in self.updates.write_files() {
                (self.services.notice)(&news);
            }
        }
        Ok(())
    }

    /// The files that have a test which the selection includes. Only a TOML file can
    /// tell without running anything; the others go by their own names.
    pub fn select(&self, members: Vec<Member>, jobs: usize) -> io::Result<Vec<Member>> {
        let members: Vec<_> =
            members.into_iter().map(|member| (member, AtomicBool::new(false))).collect();
        self.in_parallel(&members, jobs, |executor, (member, selected)| {
            if member.kind == TOML && self.harness.exec.is_none() {
                let (end, proposals) = self.attempt(executor, member, true, Box::new(drop));
                // One that was not even read stays, so that its mistake is reported.
                selected.store(proposals.selected.unwrap_or(!end.passed()), Relaxed);
            } else {
                selected.store((self.services.is_selected)(&[&member.name], &[]), Relaxed);
            }
        })?;
        Ok(members
            .into_iter()
            .filter_map(|(member, selected)| selected.into_inner().then_some(member))
            .collect())
    }

    fn in_parallel<T: Sync>(
        &self,
        items: &[T],
        jobs: usize,
        work: impl Fn(&Executor, &T) + Sync,
    ) -> io::Result<()> {
        let next = AtomicUsize::new(0);
        let job = || {
            let executor = Executor::new()?;
            while self.services.stop.reason().is_none()
                && let Some(item) = items.get(next.fetch_add(1, Relaxed))
            {
                work(&executor, item);
            }
            Ok(())
        };
        thread::scope(|scope| {
            let spawn = |_| {
                thread::Builder::new()
                    .name("job".into())
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, job)
            };
            let threads: Vec<_> = (0..jobs.min(items.len())).map(spawn).collect();
            threads.into_iter().try_for_each(|thread| {
                thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    }

    /// Runs a file until it passes or has had its retries, and tells whether it passed.
    fn report(&self, executor: &Executor, index: u64, member: &Member, retries: u32) -> bool {
        let mut attempts = Vec::new();
        loop {
            let started = Instant::now();
            let start = FileStart {
                name: member.name.clone(),
                index,
                stamp: clock::stamp(),
                extra: Vec::new(),
            };
            let (sink, failures) = Failures::watch(self.outbox.start_file(start));
            let (end, _) = self.attempt(executor, member, false, sink);
            let (passed, end) =
                (end.passed(), FileEnd { seconds: clock::seconds(started.elapsed()), ..end });
            if passed
                || attempts.len() as u64 >= retries.into()
                || self.services.stop.reason().is_some()
            {
                self.outbox.end_file(index, FileEnd { attempts, ..end });
                return passed;
            }
            attempts.push(failures.into_attempt(end));
        }
    }

    fn attempt(
        &self,
        executor: &Executor,
        member: &Member,
        listing: bool,
        sink: Sink,
    ) -> (FileEnd, Proposals) {
        let (services, limits) = (&self.services, self.services.runtime.limits());
        if let Some(target) =
            member.link.as_ref().filter(|target| !services.policy.guests_may_read(target))
        {
            let why = "which is outside the project and needs --allow-read";
            return refuse(member, sink, 0, format!("it is a link to {}, {why}", target.display()));
        }
        let kind = if self.harness.exec.is_some() {
            Kind::Executable
        } else {
            member.kind.settle(&member.path, self.config, &limits)
        };
        let sandbox = match Sandbox::new(services.policy.clone(), &member.name, kind.origin()) {
            Ok(sandbox) => Arc::new(sandbox),
            Err(error) => {
                let why = format!("cannot prepare its sandbox: {}", text::reason(&error));
                return refuse(member, sink, 0, why);
            }
        };

        let sink = Adviser::watch(sink, &sandbox, member.path.clone(), limits);
        let file = TestFile { name: member.name.clone(), path: member.path.clone(), listing };
        let ended = self.run_as(kind, executor, member, file, sandbox.clone(), sink);
        if self.harness.verbose && !listing {
            self.tell_of_changes(member, &sandbox.changes());
        }
        ended
    }

    /// Says what a file wrote to its copy of the project, which is now thrown away.
    fn tell_of_changes(&self, member: &Member, changes: &[PathBuf]) {
        let name = |path: &PathBuf| {
            path.strip_prefix(&self.config.root).unwrap_or(path).display().to_string()
        };
        let mut names: Vec<_> = changes.iter().take(MOST_CHANGES).map(name).collect();
        let more = changes.len().saturating_sub(MOST_CHANGES);
        names.extend((more > 0).then(|| format!("and {more} more")));
        if !names.is_empty() {
            let (file, names) = (&member.name, names.join(", "));
            (self.services.notice)(&format!(
                "{file}: changed in its copy of the project only: {names}"
            ));
        }
    }

    fn run_as(
        &self,
        kind: Kind,
        executor: &Executor,
        member: &Member,
        file: TestFile,
        sandbox: Arc<Sandbox>,
        sink: Sink,
    ) -> (FileEnd, Proposals) {
        let (services, limits, listing) =
            (&self.services, self.services.runtime.limits(), file.listing);
        let Some(runner) = kind.runner() else {
            return match kind {
                Kind::Component => services.run(executor, file, sandbox, Entry::Component, sink),
                _ => {
                    let (harness, sandbox) = (self.harness, &*sandbox);
                    let program = Program { member, kind, harness, sandbox, services };
                    (program.run(&self.suites, sink), Proposals::default())
                }
            };
        };
        let read = text::read_bytes(&member.path, &limits, Limit::FileSize);
        let (source, saved) =
            match read.and_then(|bytes| Ok::<_, ReadError>((saved::text(&bytes)?, bytes))) {
                Ok(both) => both,
                Err(error) => return refuse(member, sink, error.line(), error.to_string()),
            };
        let options = kind.options(self.config);
        let entry = Entry::Runner { runner: Plugin::Bundled(runner), source, options };
        let (mut end, proposals) = services.run(executor, file, sandbox, entry, sink);
        if services.stop.reason().is_some() || listing {
            return (end, proposals);
        }
        for news in self.updates.apply(member, self.config, &limits, &saved, proposals) {
            match news {
                Ok(done) => (services.notice)(&done),
                Err(problem) => end.problems.push(problem),
            }
        }
        (end, Proposals::default())
    }
}

fn refuse(member: &Member, sink: Sink, line: u32, why: String) -> (FileEnd, Proposals) {
    (hub::refuse(sink, Frame::new(&member.name, line), why), Proposals::default())
}

/// Has the plugins that these files need loaded meanwhile, all at once.
pub fn preload(runtime: &Arc<Runtime>, members: &[Member], config: &Config) {
    let runners: BTreeSet<_> = members.iter().filter_map(|member| member.kind.runner()).collect();
    runners.iter().for_each(|runner| runtime.preload(Plugin::Bundled(runner), Role::Runner));
    if members.iter().any(|member| member.kind == TOML) {
        let command = config.all_tools().remove("command");
        command.into_iter().for_each(|tool| runtime.preload(tool.plugin, Role::Tool));
    }
}
