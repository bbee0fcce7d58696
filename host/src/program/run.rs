//! Running a native test: a program whose standard output is TAP.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use provebox_facets::{FileEnd, Info};

use super::batch::Batches;
use super::dialect::{Dialect, Part, ProgramFile};
use super::harness::Harness;
use super::output::Output;
use crate::halt::Halt;
use crate::hub::{Recorded, Sink};
use crate::limits::Limit;
use crate::policy::{Request, Sandbox};
use crate::process::{Cut, Terms, Wiring};
use crate::stop::Reason;
use crate::tap::{Exit, Reader};
use crate::testing::Services;
use crate::text;

/// How long the program's children may go on printing results after its own end.
const LINGER: Duration = Duration::from_secs(5);

/// A TAP program that is about to run.
pub struct Program<'a> {
    pub file: ProgramFile<'a>,
    pub dialect: &'a dyn Dialect,
    pub harness: &'a Harness,
    pub sandbox: &'a Sandbox,
    pub services: &'a Services,
}

impl Program<'_> {
    pub fn run(&self, batches: &Batches, sink: Sink) -> FileEnd {
        let Self { file, dialect, harness, sandbox, services } = *self;
        let reader = Reader::new(Recorded::new(dialect.watch(file, sink)), services.limits);
        let (mut output, mut leaked) = (Output::new(reader, services.limits), false);
        let request = |words| harness.request(words, sandbox.project());
        let run_batch = |words| self.collect(&request(words), &mut leaked);
        let ending = match batches.take(file.path, run_batch) {
            Some(Part { stdout, stderr, ending }) => {
                // The program has ended, so there is nothing to stop.
                _ = output.take([stdout, stderr]);
                ending
            }
            None => (dialect.command(file, harness, sandbox).map(request))
                .and_then(|request| self.follow(&request, &mut leaked, |it| output.take(it)))
                .map_err(Arc::new),
        };

        let mut reader = output.finish();
        if leaked {
            reader.remark(Info::diag("the test left processes running; they were killed"));
        }
        if reader.has_bailed_out() {
            services.stop.order(Reason::BailOut);
        }
        let mut end =
            reader.conclude(ending.as_ref().copied().map_err(Arc::as_ref), sandbox.close());
        dialect.check(file, &mut end);
        end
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
        let Self { file, dialect, harness, sandbox, services } = *self;
        let limits = services.limits;
        let cannot_run = |why: &dyn Display| {
            Halt::Unstarted(format!("cannot run `{}`: {why}", request.program.display()))
        };
        let terms = Terms {
            wiring: if dialect.merges_stderr(harness) { Wiring::Merged } else { Wiring::Separate },
            linger: LINGER,
            ..Terms::new(limits.time(Limit::FileTimeout), usize::MAX)
        };
        let child = sandbox.start(request, terms).map_err(|why| cannot_run(&why))?;

        let (mut printed, mut has_had_enough) = (0, false);
        let mut pass_on = |streams: [Vec<u8>; 2]| {
            printed += streams[0].len();
            has_had_enough |= take(streams).is_break();
            has_had_enough || printed > limits.most(Limit::Output)
        };
        let mut slow = services.slow_notices(|| format!("{}: slow: it", file.name));
        let outcome = child.supervise(|child| {
            slow(child.running_time());
            let stops = pass_on(child.take_output()) || services.stop.reason().is_some();
            if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let outcome = outcome.map_err(|error| cannot_run(&text::reason(&error)))?;
        tracing::debug!(status = ?outcome.status, cut = ?outcome.cut, "a command has ended");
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
