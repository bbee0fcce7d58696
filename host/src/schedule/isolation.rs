//! Running the isolated tests of a file, each in a sandbox of its own.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use provebox_facets::{Event, FileEnd};
use tracing::{debug, debug_span};

use super::advice::Adviser;
use super::gathering::{Gathering, Outcome};
use super::retry;
use super::verdict::Verdict;
use crate::clock;
use crate::halt::Halt;
use crate::hub::TestResult;
use crate::limits::Limits;
use crate::lock::lock;
use crate::stage::Stage;
use crate::suite::Member;
use crate::testing::{Isolated, Proposals, Roster, Test, TestFile};

pub struct IsolatedFile {
    file: Arc<TestFile>,
    roster: Roster,
    /// The index in the roster of each test that is to run. There is at least one.
    chosen: Vec<usize>,
    progress: Mutex<(Gathering, Verdict)>,
    /// Whether the file had no failure before its isolated tests started.
    was_passing: bool,
}

impl IsolatedFile {
    pub fn new(file: Arc<TestFile>, isolated: Isolated, limits: Limits) -> Self {
        let Isolated { stack, roster, proposals } = isolated;
        let chosen =
            (0..roster.tests.len()).filter(|&index| roster.tests[index].is_chosen).collect();
        let unproven = |test: &Test| (test.name.clone(), test.is_chosen.then_some(false));
        let verdict = Verdict {
            is_whole: !roster.leaves_any_out(),
            has_chosen_test: true,
            tests: roster.tests.iter().map(unproven).collect(),
            ..Verdict::default()
        };
        let was_passing = stack.top().totals().passing;
        let progress = (Gathering::new(stack, proposals, limits), verdict).into();
        Self { file, roster, chosen, progress, was_passing }
    }

    pub fn file(&self) -> &TestFile {
        &self.file
    }

    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// How many tests are to run.
    pub fn count(&self) -> usize {
        self.chosen.len()
    }

    /// Runs the chosen test at this position. Returns the results of the whole file if this was the
    /// last of its tests to end, and otherwise `None`.
    pub fn run(
        &self,
        stage: Stage<'_>,
        member: &Member,
        position: usize,
        retries: u32,
    ) -> Option<(FileEnd, Proposals, Verdict)> {
        let test_at = |position: usize| &self.roster.tests[self.chosen[position]];
        let test = test_at(position);
        let outcome = match stage.services.stop.reason() {
            Some(reason) => Err(Halt::Stopped(reason)),
            None => Ok(self.run_with_retries(stage, member, test, retries)),
        };

        let (gathering, verdict) = &mut *lock(&self.progress);
        if let Some(Outcome { result, .. }) = outcome.as_ref().ok().filter(|it| it.result.passed())
        {
            verdict.tests.insert(test.name.clone(), Some(true));
            verdict.flaky.extend((!result.attempts.is_empty()).then(|| member.id(&test.name)));
        }
        let start = |position| test_at(position).start();
        if gathering.add(&self.file.name, start, position, outcome, &stage.services.stop)
            < self.count()
        {
            return None;
        }
        let (end, proposals) = gathering.finish(&self.file);
        let is_explained = end.passed() || verdict.tests.values().any(|it| *it == Some(false));
        if !(self.was_passing && is_explained) {
            verdict.tests.clear();
        }
        Some((end, proposals, std::mem::take(verdict)))
    }

    fn run_with_retries(
        &self,
        stage: Stage<'_>,
        member: &Member,
        test: &Test,
        retries: u32,
    ) -> Outcome {
        let _span = debug_span!("test", id = ?member.id(&test.name)).entered();
        let mut attempts = Vec::new();
        loop {
            let started = Instant::now();
            let (events, proposals) = self.attempt(stage, member, test);
            let result =
                TestResult { events, seconds: clock::seconds(started.elapsed()), attempts };
            debug!(passed = result.passed(), seconds = result.seconds, "the test has ended");
            let has_retries = (result.attempts.len() as u64) < retries.into();
            if result.passed() || !has_retries || stage.services.stop.reason().is_some() {
                return Outcome { result, proposals };
            }
            attempts = result.attempts;
            attempts.push(retry::attempt(&result.events, result.seconds));
        }
    }

    fn attempt(&self, stage: Stage<'_>, member: &Member, test: &Test) -> (Vec<Event>, Proposals) {
        let sandbox = match stage.sandbox(&member.name, member.kind.origin()) {
            Ok(sandbox) => sandbox,
            Err(refusal) => {
                let error = Event::error(refusal.why).at(self.file.at(test.line));
                return (vec![error], Proposals::default());
            }
        };
        let (mut events, proposals) =
            stage.file_run(&self.file, &sandbox).run_test(&self.roster, test);
        Adviser::new(&sandbox, member.path.clone(), stage.services.limits).review(&mut events);
        (events, proposals)
    }
}
