//! The state of one run of one test file: its hubs, its sandbox and its tests.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard};

use provebox_facets::{EndCause, Event, Frame, Info};

use super::printed::Printed;
use super::proposals::Proposals;
use super::roster::{Roster, TestSet};
use super::services::Services;
use super::workers::Workers;
use crate::engine::Deadlines;
use crate::engine::bindings::data::Node;
use crate::engine::bindings::depth;
use crate::halt::Halt;
use crate::hub::{Flow, Stack};
use crate::limits::{Budget, Charge, Limit};
use crate::lock::lock;
use crate::plugin::Runner;
use crate::policy::Sandbox;

/// A test file that is about to run.
pub struct TestFile {
    pub name: String,
    pub path: PathBuf,
    /// If set, only these tests may run, as with `FILE::NAME`. The filters still apply.
    pub only: Option<TestSet>,
    /// `None` if the file is itself a component.
    pub handover: Option<Handover>,
}

/// A file as its runner gets it.
pub struct Handover {
    pub runner: Arc<Runner>,
    pub bytes: Vec<u8>,
    pub source: String,
    /// Whether the user chose this runner for the file explicitly.
    pub is_assigned: bool,
}

impl TestFile {
    pub fn whole(&self) -> Frame {
        self.at(0)
    }

    pub fn at(&self, line: u32) -> Frame {
        Frame::new(&self.name, line)
    }

    pub fn source(&self) -> &str {
        self.handover.as_ref().map_or("", |handover| &handover.source)
    }
}

/// The fixed inputs of a session. The sessions of a file's workers share them.
#[derive(Clone)]
pub struct Setting {
    pub services: Arc<Services>,
    pub file: Arc<TestFile>,
    pub sandbox: Arc<Sandbox>,
    pub budget: Budget,
    /// Whether the host is only querying the file, as for `provebox list`. The guest may then
    /// neither assert nor run a command.
    pub is_listing: bool,
}

/// The state that a test shares with the tools that it calls. So a tool has the same rights as its
/// caller.
pub struct Session {
    pub setting: Setting,
    pub deadlines: Arc<Deadlines>,
    pub chose_format: AtomicBool,
    pub roster: Mutex<Roster>,
    pub proposals: Mutex<Proposals>,
    pub printed: Mutex<Printed>,
    pub workers: Workers,
    stack: Arc<Mutex<Stack>>,
    /// The memory that the roster and the proposals are charged for.
    kept: Mutex<Charge>,
}

impl Session {
    pub fn new(setting: Setting, deadlines: Deadlines, stack: Stack) -> Arc<Self> {
        let chose_format = stack.is_worker().into();
        let (deadlines, stack) = (Arc::new(deadlines), Arc::new(Mutex::new(stack)));
        Arc::new(Self {
            chose_format,
            roster: Mutex::default(),
            proposals: Mutex::default(),
            printed: Printed::new(setting.services.limits).into(),
            workers: Workers::new(stack.clone(), deadlines.clone()),
            kept: setting.budget.charge().into(),
            setting,
            deadlines,
            stack,
        })
    }

    pub fn stack(&self) -> MutexGuard<'_, Stack> {
        lock(&self.stack)
    }

    /// Whether an event has ended the file.
    pub fn is_over(&self) -> bool {
        self.stack().flow() == Flow::Over
    }

    /// Whether this guest only names its tests, and does not run them. If so the host, not the
    /// guest, sends the file's plan (its count of assertions).
    pub fn only_names_tests(&self) -> bool {
        self.setting.is_listing || self.has_isolated_tests()
    }

    /// Whether any test is waiting to run alone.
    pub fn has_isolated_tests(&self) -> bool {
        let roster = lock(&self.roster);
        roster.is_isolated() && roster.tests.iter().any(|test| test.is_chosen)
    }

    /// Fails with `Halt::Unlistable` during a listing, which ends that listing. Call this before
    /// anything that only a real run may do.
    pub fn check_running(&self) -> Result<(), Halt> {
        if self.setting.is_listing { Err(Halt::Unlistable) } else { Ok(()) }
    }

    /// The line of the test that is under way, else the whole file.
    pub fn place(&self) -> Frame {
        self.stack().current_line().cloned().unwrap_or_else(|| self.setting.file.whole())
    }

    /// Charges the file for memory that is kept until it ends.
    pub fn keep(&self, bytes: usize) -> Result<(), Halt> {
        Ok(lock(&self.kept).grow(bytes)?)
    }

    /// Checks that a value from a guest is one well-formed tree, and not nested too deeply. The
    /// host does this so that no guest has to defend itself against another's malformed data.
    pub fn check_value(&self, nodes: &[Node]) -> Result<(), Halt> {
        let depth = depth(nodes)
            .ok_or_else(|| Halt::misuse("a value is malformed: its nodes are not one tree"))?;
        Ok(self.deadlines.limits().check(Limit::Nesting, depth, "the nesting of a value")?)
    }

    pub fn print_stdout(&self, bytes: &[u8]) -> Result<(), Halt> {
        lock(&self.printed).stdout(bytes, &|line| self.note(line))
    }

    pub fn print_stderr(&self, bytes: &[u8]) -> Result<(), Halt> {
        lock(&self.printed).stderr(bytes, &|line| self.note(line))
    }

    pub fn flush_printed(&self) -> Result<(), Halt> {
        lock(&self.printed).flush(&|line| self.note(line))
    }

    fn note(&self, line: Info) -> Result<(), Halt> {
        Ok(self.stack().send(Event::from(line).at(self.setting.file.whole()))?)
    }

    /// Cleans up after a guest: collects its workers, ends its tools and flushes what it printed.
    /// If the guest halted, reports why. `end_tools` is called after the wait for workers, since
    /// they may need a server that a tool has started.
    pub fn conclude(
        &self,
        result: Result<(), Halt>,
        at: Frame,
        end_tools: impl FnOnce(),
    ) -> Option<EndCause> {
        let result = result.and_then(|()| {
            self.flush_printed()?;
            self.workers.collect_before_end()?;
            if self.only_names_tests() { Ok(()) } else { Ok(self.stack().returned()?) }
        });
        end_tools();
        _ = self.flush_printed();
        self.workers.dismiss();
        self.report(&result.err()?, at)
    }

    /// Reports the halt as an error of the file, unless it is a normal way to end, such as
    /// `Halt::Ended`.
    pub fn report(&self, halt: &Halt, at: Frame) -> Option<EndCause> {
        let cause = halt.cause()?;
        self.stack().abort(halt.to_string(), Some(halt.place().cloned().unwrap_or(at)));
        Some(cause)
    }
}
