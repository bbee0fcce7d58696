//! Serves the formatters while the jobs run.

use std::borrow::Cow;
use std::fs::File;
use std::thread;
use std::time::{Duration, Instant};

use provebox_facets::log::{Layers, Shard};
use provebox_facets::{RunEnd, Value};

use super::board::Board;
use super::journal::Journal;
use super::mailbox::{Inbox, Message};
use super::outlet::Outlet;
use super::sequence::{Order, Sequence};
use super::{Outbox, ReportError, Step, Target};
use crate::engine::Engine;
use crate::formatting::FormatterError;
use crate::hub::STACK_BYTES;
use crate::plugin::Plugin;
use crate::process::orphans;
use crate::stop::{Reason, Stop};

/// The longest that an event waits before it is formatted.
const FLUSH: Duration = Duration::from_millis(25);
const REDRAW: Duration = Duration::from_millis(100);

/// A report that was asked for.
#[derive(Clone, Debug)]
pub struct Format {
    pub name: String,
    pub plugin: Plugin,
    pub options: Value,
    pub target: Target,
}

impl Format {
    pub(super) fn failure(&self, why: FormatterError) -> ReportError {
        ReportError::Formatter { name: self.name.clone(), why: why.into() }
    }
}

/// What all the reports of a run have in common.
#[derive(Clone, Debug)]
pub struct Style {
    pub files: u64,
    /// Whether files run, or are replayed, one after another.
    pub one_at_a_time: bool,
    pub verbosity: i8,
    /// `None` means colour on a terminal only.
    pub color: Option<bool>,
    /// When the run began.
    pub stamp: f64,
    pub shard: Option<Shard>,
    pub layers: Option<Layers>,
    /// Whether a failed file may be retried. Only its last attempt is shown, so nothing of a file
    /// can be shown until it ends.
    pub retries: bool,
}

impl Style {
    /// The order of files in a report whose formatter does not ask for the suite's order.
    pub(super) fn order(&self) -> Order {
        Order::Ending { files: self.files, one_at_a_time: self.one_at_a_time }
    }
}

/// What the source of the events knows about the end of the run.
#[derive(Debug, Default)]
pub struct Ending {
    pub seconds: f64,
    /// The signal that interrupted a recorded run.
    pub signal: Option<u8>,
    pub problems: Vec<String>,
}

pub struct Dispatcher<'a> {
    engine: &'a Engine,
    style: Style,
    outlets: Vec<Outlet>,
    journal: Option<Journal>,
    failures: Vec<ReportError>,
    board: Board,
    stop: Stop,
}

impl<'a> Dispatcher<'a> {
    pub fn open(
        engine: &'a Engine,
        formats: Vec<Format>,
        style: Style,
        stop: Stop,
    ) -> Result<Self, ReportError> {
        let outlets = Outlet::open_all(engine, formats, &style)?;
        Ok(Self {
            engine,
            style,
            outlets,
            journal: None,
            failures: Vec::new(),
            board: Board::default(),
            stop,
        })
    }

    /// Writes an event log to this file too.
    pub fn keep_journal(&mut self, file: File) {
        self.journal = Journal::new(file, &self.style).ok();
    }

    /// Reports what `source` posts from another thread. Gives the run's verdict,
    /// and the reports that failed on the way.
    pub fn serve(
        mut self,
        source: impl FnOnce(Outbox) -> Ending + Send,
    ) -> (RunEnd, Vec<ReportError>) {
        let Ending { seconds, signal, problems } = thread::scope(|scope| {
            let inbox = Inbox::default();
            let (outbox, closer) = (inbox.outbox(), inbox.closer());
            let source =
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                    let _closer = closer;
                    source(outbox)
                });
            self.deliver(&inbox);
            match source {
                Ok(source) => {
                    source.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(error) => Ending {
                    problems: vec![format!("cannot start a thread: {error}")],
                    ..Ending::default()
                },
            }
        });

        let signal = self.stop.signal().or(signal);
        let not_run = self.style.files.saturating_sub(self.board.ended);
        let passed =
            self.board.failed == 0 && not_run == 0 && signal.is_none() && problems.is_empty();
        let run = RunEnd { passed, not_run, signal, problems, seconds, extra: Vec::new() };
        self.log(|journal| journal.end(&run));
        self.each(|outlet, _| outlet.end(&run));
        (run, self.failures)
    }

    fn deliver(&mut self, inbox: &Inbox) {
        let mut last_attempts = self.style.retries.then(|| Sequence::new(Order::Ended));
        let mut drawn = Instant::now();
        while let Some(messages) = inbox.take(FLUSH) {
            for message in messages {
                match message {
                    Message::Notice(text) => self.each(|outlet, _| outlet.notice(&text)),
                    Message::Switch(format) => self.switch(format),
                    Message::Step { file, step } => {
                        self.board.note(file, &step);
                        let mut show = |step: Cow<'_, Step>| {
                            self.show(file, step);
                            Ok(())
                        };
                        let shown = match &mut last_attempts {
                            Some(sequence) => sequence.push(file, Cow::Owned(step), &mut show),
                            None => show(Cow::Owned(step)),
                        };
                        self.failures.extend(shown.err().filter(|_| self.failures.is_empty()));
                    }
                }
            }
            self.log(Journal::flush);
            self.each(|outlet, _| outlet.flush());
            if drawn.elapsed() >= REDRAW {
                self.each(Outlet::progress);
                drawn = Instant::now();
            }
            // Orphaned processes become children of the main thread, which this is.
            orphans::reap();
        }
    }

    /// Passes a step to the journal and to each outlet. The last outlet, usually the only one,
    /// takes ownership of the step, which saves a clone.
    fn show(&mut self, file: u64, step: Cow<'_, Step>) {
        self.log(|journal| journal.step(file, &step));
        let (mut step, mut left) = (Some(step), self.outlets.len());
        self.each(|outlet, _| {
            left -= 1;
            let step = if left == 0 { step.take() } else { step.as_deref().map(Cow::Borrowed) };
            step.map_or(Ok(()), |step| outlet.step(file, step))
        });
    }

    fn switch(&mut self, format: Format) {
        let outlets = Outlet::open_all(self.engine, vec![format], &self.style);
        self.outlets = outlets.map_err(|error| self.failures.push(error)).unwrap_or_default();
        self.each(|outlet, board| {
            board
                .started()
                .try_for_each(|file| outlet.step(file.index, Cow::Owned(Step::Start(file.clone()))))
        });
    }

    /// Writes to the journal. The user did not ask for it, so a write error just ends the journal,
    /// and does not fail the run.
    fn log(&mut self, call: impl FnOnce(&mut Journal) -> Result<(), ReportError>) {
        self.journal.take_if(|journal| call(journal).is_err());
    }

    /// An outlet that fails is dropped, and the others go on.
    fn each(&mut self, mut call: impl FnMut(&mut Outlet, &Board) -> Result<(), ReportError>) {
        let Self { outlets, failures, board, .. } = self;
        outlets
            .retain_mut(|outlet| call(outlet, board).map_err(|error| failures.push(error)).is_ok());
        if outlets.is_empty() {
            self.stop.order(Reason::NoReport);
        }
    }
}
