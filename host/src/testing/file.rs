//! The things that the host can do with a test file: run it, run one of its tests, or ask about it.

use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex};

use provebox_facets::{EndCause, Event, FileEnd, Frame};

use super::exports::{self, Drafted};
use super::instance::{Instances, Launcher};
use super::proposals::Proposals;
use super::roster::{Roster, Test};
use super::services::Services;
use super::session::{Session, Setting, TestFile};
use crate::engine::{Deadlines, Executor, Silence};
use crate::halt::Halt;
use crate::hub::{Call, Record, Sink, Stack};
use crate::limits::Budget;
use crate::lock::lock;
use crate::policy::Sandbox;
use crate::stop::Reason;
use crate::tap::{Exit, Reader};

/// One use of a test file, on this thread, with a sandbox of its own.
pub struct FileRun<'a> {
    pub launcher: &'a Launcher,
    pub executor: &'a Executor,
    pub services: &'a Arc<Services>,
    pub file: &'a Arc<TestFile>,
    pub sandbox: &'a Arc<Sandbox>,
}

pub enum Ran {
    Ended(Ended),
    Isolated(Isolated),
}

#[derive(Default)]
pub struct Ended {
    pub end: FileEnd,
    pub roster: Roster,
    pub proposals: Proposals,
}

/// A file that has named its tests, of which at least one now has to run alone.
pub struct Isolated {
    /// The file's hub, which is still open.
    pub stack: Stack,
    pub roster: Roster,
    pub proposals: Proposals,
}

/// The tests of a file, as far as they can be known without running it.
#[derive(Debug, Default)]
pub struct Listing {
    pub roster: Roster,
    pub end: ListingEnd,
}

#[derive(Debug, Default)]
pub enum ListingEnd {
    #[default]
    Complete,
    /// The listing stopped at an assertion or a command, which only a real run may perform. More
    /// tests may follow.
    CutShort,
    /// The file failed while it was listed. This is its first error.
    Failed(Box<Event>),
    /// The file could not even be read.
    Refused(Box<Event>),
}

impl FileRun<'_> {
    /// Runs the file, and gives the hub's verdict unless its tests are isolated.
    pub fn run(&self, mut sink: Sink) -> Ran {
        let silence = self.silence();
        let noting = silence.clone();
        let sink = Box::new(move |record: Record| {
            if matches!(&record.call, Call::Write { event, .. } if event.assert.is_some()) {
                noting.end();
            }
            sink(record);
        });
        let instances = self.begin(false, silence, |budget| self.stack(sink, budget));
        let session = &instances.session;
        let result = self.executor.run(&session.deadlines, exports::run(&instances));

        _ = session.flush_printed();
        let reader = lock(&session.printed).tap.take();
        if let Some(reader) = reader {
            return Ran::Ended(Ended { end: self.end_tap(reader, result), ..Ended::default() });
        }
        let result = result.and_then(|_| self.check_all_found(session));
        let cause = self.conclude(&instances, result, self.file.whole());
        let goes_on = session.has_isolated_tests() && cause.is_none() && !session.is_over();
        let (roster, proposals) = (take(&session.roster), take(&session.proposals));
        let mut stack = session.stack().take();
        if goes_on {
            return Ran::Isolated(Isolated { stack, roster, proposals });
        }
        if stack.has_bailed_out() {
            self.services.stop.order(Reason::BailOut);
        }
        Ran::Ended(Ended { end: with_cause(stack.finish(), cause), roster, proposals })
    }

    /// Runs one of the isolated tests on this roster.
    pub fn run_test(&self, roster: &Roster, test: &Test) -> (Vec<Event>, Proposals) {
        let stack = |budget| Stack::for_isolated_test(self.services.limits, budget);
        let instances = self.begin(false, self.silence(), stack);
        let (session, at) = (&instances.session, self.file.at(test.line));
        let run = exports::run_test(&instances, &roster.notes, &test.notes);
        self.conclude(&instances, self.executor.run(&session.deadlines, run), at.clone());

        let mut events = session.stack().take_events();
        let says_how = |event: &Event| {
            event.assert.is_some() || event.causes_failure() || event.exit_code().is_some()
        };
        if !events.iter().any(says_how) {
            events.push(Event::error("the test made no assertion").at(at));
        }
        (events, take(&session.proposals))
    }

    pub fn list(&self) -> Listing {
        let (sender, first_error) = sync_channel(1);
        let sink = Box::new(move |record: Record| {
            let error = record.into_event().filter(Event::causes_failure);
            error.into_iter().for_each(|error| _ = sender.try_send(error));
        });
        let instances = self.begin(true, self.silence(), |budget| self.stack(sink, budget));
        let result = self.executor.run(&instances.session.deadlines, exports::run(&instances));
        let is_cut_short = matches!(result, Err(Halt::Unlistable));
        instances.conclude(if is_cut_short { Ok(()) } else { result.map(drop) }, self.file.whole());
        let end = match first_error.try_recv() {
            Ok(error) => ListingEnd::Failed(error.into()),
            Err(_) if is_cut_short => ListingEnd::CutShort,
            Err(_) => ListingEnd::Complete,
        };
        Listing { roster: take(&instances.session.roster), end }
    }

    /// Whether the runner recognises this file as being in its format.
    pub fn recognises(&self) -> Result<bool, Halt> {
        self.ask(exports::recognises)
    }

    /// Asks the runner to write a test of this command, for `provebox record`.
    pub fn draft(&self, command: provebox_values::Value) -> Result<Drafted, Halt> {
        self.ask(async |instances| exports::draft(instances, command).await)
    }

    /// Runs the file in listing mode, and returns only whether the guest halted.
    pub fn rehearse(&self) -> Result<(), Halt> {
        self.ask(exports::run).map(drop)
    }

    /// What the runner finds wrong with its options, if anything.
    pub fn check_options(&self) -> Result<Option<provebox_values::Error>, Halt> {
        self.ask(exports::check_options)
    }

    fn ask<T>(
        &self,
        question: impl AsyncFnOnce(&Arc<Instances>) -> wasmtime::Result<T>,
    ) -> Result<T, Halt> {
        let stack = |budget| self.stack(Box::new(drop), budget);
        let instances = self.begin(true, self.silence(), stack);
        let answer = self.executor.run(&instances.session.deadlines, question(&instances));
        instances.clear();
        answer
    }

    fn silence(&self) -> Arc<Silence> {
        Silence::new(self.services.notice.clone(), self.file.whole())
    }

    fn stack(&self, sink: Sink, budget: Budget) -> Stack {
        Stack::new(sink, self.services.limits, budget)
    }

    fn begin(
        &self,
        is_listing: bool,
        silence: Arc<Silence>,
        stack: impl FnOnce(Budget) -> Stack,
    ) -> Arc<Instances> {
        let Services { limits, stop, .. } = &**self.services;
        let setting = Setting {
            services: self.services.clone(),
            file: self.file.clone(),
            sandbox: self.sandbox.clone(),
            budget: Budget::new(*limits),
            is_listing,
        };
        let deadlines = Deadlines::file(*limits, stop.clone()).with_silence(silence);
        let stack = stack(setting.budget.clone());
        Instances::new(self.launcher.clone(), Session::new(setting, deadlines, stack))
    }

    /// Fails if the user asked for a test that the file never named. Otherwise a misspelt
    /// `FILE::NAME` would run nothing, and pass.
    fn check_all_found(&self, session: &Session) -> Result<(), Halt> {
        let roster = lock(&session.roster);
        match self.file.only.iter().flatten().find(|name| !roster.has(name)) {
            Some(name) if !session.is_over() => Err(Halt::NoSuchTest(name.clone())),
            _ => Ok(()),
        }
    }

    /// Ends the guests, and then their processes.
    fn conclude(
        &self,
        instances: &Instances,
        result: Result<(), Halt>,
        at: Frame,
    ) -> Option<EndCause> {
        let cause = instances.conclude(result, at.clone());
        let halt = self.sandbox.close().err();
        cause.or(halt.and_then(|halt| instances.session.report(&halt, at)))
    }

    fn end_tap(&self, reader: Reader, ending: Result<Exit, Halt>) -> FileEnd {
        if reader.has_bailed_out() {
            self.services.stop.order(Reason::BailOut);
        }
        reader.conclude(ending.as_ref().copied(), self.sandbox.close())
    }
}

fn with_cause(end: FileEnd, cause: Option<EndCause>) -> FileEnd {
    if cause.is_some() { end.with_cause(cause) } else { end }
}

fn take<T: Default>(part: &Mutex<T>) -> T {
    std::mem::take(&mut lock(part))
}
