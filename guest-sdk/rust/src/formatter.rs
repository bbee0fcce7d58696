//! What makes a component a formatter.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::{self, Write};
use std::marker::PhantomData;

use provebox_facets::wire::Convert;
use provebox_facets::{
    Event, FileEnd, FileStart, Mark, Progress, Result, RunEnd, Setup, SubtestStart, TestEnd,
    TestStart, Totals, pack,
};

use crate::raw::batches::exports::provebox::plugin::batch_api;
use crate::raw::formatter::exports::provebox::plugin::formatter_api;
use crate::raw::{self, data, facets, run};

/// Turns events into a report: Test2::Formatter, and the bounds of files.
///
/// One value serves a whole run. Each file's calls come together, between
/// [`start_file`](Self::start_file) and [`end_file`](Self::end_file), however
/// many files run at once.
///
/// ```no_run
#[doc = include_str!("../examples/formatter.rs")]
/// # fn main() {}
/// ```
#[expect(unused_variables, reason = "the default methods name their arguments for the docs")]
pub trait Formatter: Sized + 'static {
    /// Makes the formatter. An error refuses the options, and no test runs.
    fn new_root(setup: Setup) -> Result<Self>;

    /// Reports an event. `number` is that of this assertion in its hub, else of
    /// the last one.
    fn write(&mut self, out: &mut Report, event: &Event, number: u64);

    /// Whether to leave out a buffered subtest's events as they happen. They
    /// are its closing event's [children](Event::children) either way.
    fn hide_buffered(&self) -> bool {
        true
    }

    /// Whether to keep the tables in info facets.
    fn supports_tables(&self) -> bool {
        false
    }

    /// Whether files should come in the suite's order, rather than as soon as
    /// they end.
    fn in_suite_order(&self) -> bool {
        true
    }

    /// The run begins.
    fn start_run(&mut self, out: &mut Report) {}

    /// A file begins.
    fn start_file(&mut self, out: &mut Report, file: &FileStart) {}

    /// A test begins. A file may have none, or have assertions outside them, and in a damaged
    /// log one may never end. Only events say what has failed.
    fn start_test(&mut self, out: &mut Report, test: &TestStart) {}

    /// The test has ended.
    fn end_test(&mut self, out: &mut Report, test: &TestEnd) {}

    /// A subtest begins. It ends with an assertion that has a `parent` facet.
    fn start_subtest(&mut self, out: &mut Report, subtest: &SubtestStart) {}

    /// Takes an event that is only a [`Mark`], which [`write`](Self::write) never gets. By
    /// default this calls one of the three methods above.
    fn mark(&mut self, out: &mut Report, event: &Event) {
        match Mark::of(event) {
            Some(Mark::TestStart(test)) => self.start_test(out, &test),
            Some(Mark::TestEnd(test)) => self.end_test(out, &test),
            Some(Mark::SubtestStart(subtest)) => self.start_subtest(out, &subtest),
            _ => {}
        }
    }

    /// This event, already written, ended its hub: a skip-all or a bail-out.
    fn terminate(&mut self, out: &mut Report, event: &Event) {}

    /// A hub has ended. Not called for one that bailed out.
    fn finalize(&mut self, out: &mut Report, totals: Totals) {}

    /// The file has ended.
    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {}

    /// Called a few times a second, and only when the report is on a terminal.
    fn progress(&mut self, out: &mut Report, progress: &Progress) {}

    /// Something to tell the user at once, such as that a command is slow.
    fn notice(&mut self, out: &mut Report, text: &str) {}

    /// The last call, made after a bail-out or a signal too.
    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {}
}

/// Where a formatter's text goes. Use `write!` and `writeln!`; they cannot fail.
#[derive(Debug, Default)]
pub struct Report {
    pending: String,
}

impl Report {
    /// Adds text to the report.
    #[inline]
    pub fn print(&mut self, text: &str) {
        self.pending.push_str(text);
    }

    /// Adds text to the diagnostics: standard error, or the report's own file.
    pub fn diagnose(&mut self, text: &str) {
        self.flush();
        raw::report::write_diagnostics(text.as_bytes());
    }

    /// What `write!` calls.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        self.pending.write_fmt(text).expect("a Display implementation failed");
    }

    fn flush(&mut self) {
        if !self.pending.is_empty() {
            raw::report::write(self.pending.as_bytes());
            self.pending.clear();
        }
    }
}

/// Makes the crate a formatter. Takes a type that implements [`Formatter`].
#[macro_export]
macro_rules! formatter {
    ($formatter:ty) => {
        const _: () = {
            type Role = $crate::__private::FormatterRole<$formatter>;
            $crate::__export!(formatter, export_formatter, Role);
            $crate::__export!(batches, export_batches, Role);
        };
    };
}

thread_local! {
    static FORMATTER: RefCell<Option<Box<dyn Any>>> = const { RefCell::new(None) };
}

/// Adapts a [`Formatter`] to the exported interface.
pub struct FormatterRole<F>(PhantomData<F>);

impl<F: Formatter> FormatterRole<F> {
    fn with<T>(call: impl FnOnce(&mut F, &mut Report) -> T) -> T {
        FORMATTER.with_borrow_mut(|slot| {
            let formatter = slot.as_mut().and_then(|any| any.downcast_mut());
            let mut out = Report::default();
            let result = call(formatter.expect("the host calls new-root first"), &mut out);
            out.flush();
            result
        })
    }

    fn deliver(events: impl Iterator<Item = (Event, u64)>) {
        Self::with(|f, out| {
            for (event, number) in events {
                if Mark::is_in(&event) { f.mark(out, &event) } else { f.write(out, &event, number) }
            }
        });
    }
}

impl<F: Formatter> batch_api::Guest for FormatterRole<F> {
    fn write_batch(batch: Vec<u8>) {
        Self::deliver(pack::read(&batch).map(|entry| entry.expect("the host sends whole events")));
    }
}

impl<F: Formatter> formatter_api::Guest for FormatterRole<F> {
    fn new_root(setup: run::Setup) -> Result<(), data::CallError> {
        let formatter = F::new_root(setup.convert()).map_err(Convert::convert)?;
        FORMATTER.set(Some(Box::new(formatter)));
        Self::with(F::start_run);
        Ok(())
    }

    fn hide_buffered() -> bool {
        Self::with(|f, _| f.hide_buffered())
    }

    fn supports_tables() -> bool {
        Self::with(|f, _| f.supports_tables())
    }

    fn in_suite_order() -> bool {
        Self::with(|f, _| f.in_suite_order())
    }

    fn start_file(file: run::FileStart) {
        Self::with(|f, out| f.start_file(out, &file.convert()));
    }

    fn write(entries: Vec<run::Entry>) {
        Self::deliver(entries.into_iter().map(|entry| {
            let number = entry.number;
            (entry.convert(), number)
        }));
    }

    fn terminate(entry: run::Entry) {
        Self::with(|f, out| f.terminate(out, &entry.convert()));
    }

    fn finalize(totals: facets::Totals) {
        Self::with(|f, out| f.finalize(out, totals.convert()));
    }

    fn end_file(file: run::FileEnd) {
        Self::with(|f, out| f.end_file(out, &file.convert()));
    }

    fn show_progress(progress: run::Progress) {
        Self::with(|f, out| f.progress(out, &progress.convert()));
    }

    fn notice(text: String) {
        Self::with(|f, out| f.notice(out, &text));
    }

    fn end_run(run: run::RunEnd) {
        Self::with(|f, out| f.end_run(out, &run.convert()));
    }
}
