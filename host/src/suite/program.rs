//! Running a native test: a program whose standard output is TAP.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use provebox_facets::{FileEnd, Info};

use super::bats::{self, Part, Suites};
use super::harness::Harness;
use super::kind::Start;
use super::member::Member;
use crate::halt::Halt;
use crate::hub::{Recorded, Sink};
use crate::limits::{Limit, Limits};
use crate::policy::{Request, Sandbox};
use crate::process::{Cut, Terms, Wiring};
use crate::stop::Reason;
use crate::tap::{Exit, Reader};
use crate::testing::Services;
use crate::text;

/// A longer line of stderr becomes several diagnostics.
const LONGEST_LINE: usize = 64 * 1024;
/// How long the program's children may go on printing results after its own end.
const LINGER: Duration = Duration::from_secs(5);

/// A TAP program that is about to run.
pub struct Program<'a> {
    pub member: &'a Member,
    pub start: Start,
    pub harness: &'a Harness,
    pub sandbox: &'a Sandbox,
    pub services: &'a Services,
}

impl Program<'_> {
    pub fn run(&self, suites: &Suites, sink: Sink) -> FileEnd {
        let Self { member, start, harness, sandbox, services } = *self;
        let limits = services.limits;
        let is_bats = start == Start::Bats;
        let sink = if is_bats { bats::mark_tests(sink, member, &limits) } else { sink };
        let reader = Reader::new(Recorded::new(sink), limits);
        let mut output = Output { reader, limits, stderr: Vec::new(), shown: 0 };
        let mut leaked = false;
        let run_suite =
            |words| self.collect(&harness.request_for(words, sandbox.project()), &mut leaked);
        let ending = match is_bats.then(|| suites.take(member, run_suite)).flatten() {
            Some(Part { stdout, stderr, ending }) => {
                _ = output.take([stdout, stderr]);
                ending
            }
            None => (harness.request(member, start, sandbox, &limits))
                .and_then(|request| self.follow(&request, &mut leaked, |it| output.take(it)))
                .map_err(Arc::new),
        };

        output.show_stderr(output.stderr.len());
        let mut reader = output.reader;
        if leaked {
            reader.remark(Info::diag("the test left processes running; they were killed"));
        }
        if reader.has_bailed_out() {
            services.stop.order(Reason::BailOut);
        }
        let end = reader.conclude(ending.as_ref().copied().map_err(Arc::as_ref), sandbox.close());
        if is_bats { bats::check_all_ran(end, member) } else { end }
    }

    fn collect(&self, request: &Request, leaked: &mut bool) -> Part {
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let most = self.services.limits.most(Limit::Output);
        let ending = self.follow(request, leaked, |[out, err]| {
            stdout.extend(out);
            stderr.extend(Some(err).filter(|_| stderr.len() <= most).unwrap_or_default());
            ControlFlow::Continue(())
        });
        Part { stdout, stderr, ending: ending.map_err(Arc::new) }
    }

    /// Runs a command, and passes its stdout and stderr to `take` as they arrive. `take` can stop
    /// the command by returning `Break`. `leaked` is set if other processes outlive the command.
    fn follow(
        &self,
        request: &Request,
        leaked: &mut bool,
        mut take: impl FnMut([Vec<u8>; 2]) -> ControlFlow<()>,
    ) -> Result<Exit, Halt> {
        let Self { member, start, harness, sandbox, services } = *self;
        let limits = services.limits;
        let cannot_run =
            |why| Halt::Unstarted(format!("cannot run `{}`: {why}", request.program.display()));
        let merges = harness.project.merge && start != Start::Bats;
        let terms = Terms {
            wiring: if merges { Wiring::Merged } else { Wiring::Separate },
            linger: LINGER,
            ..Terms::new(limits.time(Limit::FileTimeout), usize::MAX)
        };
        let child = sandbox.start(request, terms).map_err(cannot_run)?;

        let (mut printed, mut has_had_enough) = (0, false);
        let mut pass_on = |streams: [Vec<u8>; 2]| {
            printed += streams[0].len();
            has_had_enough |= take(streams).is_break();
            has_had_enough || printed > limits.most(Limit::Output)
        };
        let mut slow = services.slow_notices(|| format!("{}: slow: it", member.name));
        let outcome = child.supervise(|child| {
            slow(child.running_time());
            let stops = pass_on(child.take_output()) || services.stop.reason().is_some();
            if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let outcome = outcome.map_err(|error| cannot_run(text::reason(&error)))?;
        pass_on([outcome.stdout, outcome.stderr]);
        *leaked = outcome.leaked;

        limits.check(Limit::Output, printed, "its stdout")?;
        match (outcome.cut, services.stop.reason()) {
            (Some(Cut::TimedOut), _) => Err(limits.breach(Limit::FileTimeout, "the file").into()),
            (Some(Cut::Exceeded(limit)), _) => Err(sandbox.breach(limit).into()),
            (Some(_), Some(reason)) if !has_had_enough => Err(Halt::Stopped(reason)),
            _ => Ok(Exit::With(outcome.status)),
        }
    }
}

/// Takes a program's two streams as they come.
struct Output {
    reader: Reader,
    limits: Limits,
    /// The last, incomplete line of stderr.
    stderr: Vec<u8>,
    /// How much of stderr has been reported.
    shown: usize,
}

impl Output {
    /// Reads more of the two streams. Returns `Break` after a bail-out, to stop the program.
    fn take(&mut self, [stdout, stderr]: [Vec<u8>; 2]) -> ControlFlow<()> {
        self.reader.feed(&stdout);
        self.stderr.extend(stderr);
        let whole_lines =
            self.stderr.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        self.show_stderr(if self.stderr.len() > LONGEST_LINE {
            self.stderr.len()
        } else {
            whole_lines
        });
        if self.reader.has_bailed_out() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn show_stderr(&mut self, length: usize) {
        let bytes: Vec<u8> = self.stderr.drain(..length).collect();
        let was_within = self.shown <= self.limits.most(Limit::Output);
        self.shown += length;
        match self.limits.check(Limit::Output, self.shown, "the rest of stderr is not shown: it") {
            Err(breach) if was_within => self.reader.remark(Info::diag(breach.to_string())),
            Ok(()) if length > 0 => {
                let text = String::from_utf8_lossy(&bytes);
                // TAP programs start their diagnostics with `# `. Strip that, since formatters add
                // their own.
                let lines: Vec<_> =
                    text.lines().map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
                self.reader.remark(Info::diag(lines.join("\n")).tagged("STDERR"));
            }
            _ => {}
        }
    }
}
