//! One `--format`: a formatter, and the destination of what it writes.

use std::borrow::Cow;

use provebox_facets::log::{Layers, Shard};
use provebox_facets::{Field, RunEnd, Setup};

use super::board::Board;
use super::destination::Destination;
use super::sequence::{Order, Sequence};
use super::{Format, ReportError, Step, Style, Target};
use crate::engine::Engine;
use crate::formatting::{Formatter, FormatterError};
use crate::hub::Call;

type Result<T = ()> = std::result::Result<T, ReportError>;

pub struct Outlet {
    sequence: Sequence,
    writer: Writer,
    /// Whether this outlet is the only one on a terminal, and so may draw live progress.
    live: bool,
}

struct Writer {
    format: Format,
    formatter: Formatter,
    destination: Destination,
}

impl Outlet {
    /// Starts every formatter before it opens any file, so that a formatter which fails to start
    /// leaves the old reports intact.
    pub fn open_all(engine: &Engine, formats: Vec<Format>, style: &Style) -> Result<Vec<Self>> {
        let Style { files, verbosity, color, stamp, shard, ref layers, .. } = *style;
        let extra = [shard.map(Shard::to_field), layers.as_ref().map(Layers::to_field)];
        let extra: Vec<_> = extra.into_iter().flatten().collect();
        let start = |format: &Format| {
            let terminal = format.target.is_capable_terminal();
            let (color, options) = (color.unwrap_or(terminal), format.options.clone());
            let saved =
                matches!(format.target, Target::File(_)).then(|| Field::new("saved", "true"));
            let extra = extra.iter().cloned().chain(saved).collect();
            let setup = Setup { files, verbosity, terminal, color, options, stamp, extra };
            Formatter::start(engine, &format.plugin, setup).map_err(|why| format.failure(why))
        };
        let formatters = formats.iter().map(start).collect::<Result<Vec<_>>>()?;

        // One formatter's progress would erase another's lines.
        let shared = formats.iter().filter(|format| format.target == Target::Stdout).count() > 1;
        let open = |(format, formatter): (Format, Formatter)| {
            let live = format.target.is_capable_terminal() && !shared;
            Self::open(format, formatter, style.order(), live)
        };
        formats.into_iter().zip(formatters).map(open).collect()
    }

    /// `order` applies unless the formatter asks for the suite's.
    fn open(format: Format, formatter: Formatter, order: Order, live: bool) -> Result<Self> {
        let destination = Destination::open(&format.target);
        let destination = destination
            .map_err(|error| ReportError::Write { target: format.target.clone(), error })?;
        let sequence = Sequence::new(if formatter.in_suite_order { Order::Suite } else { order });
        let mut writer = Writer { format, formatter, destination };
        writer.call(|_| Ok(()))?;
        Ok(Self { sequence, writer, live })
    }

    pub fn step(&mut self, file: u64, step: Cow<'_, Step>) -> Result {
        if self.writer.formatter.hide_buffered && step.is_buffered() {
            return Ok(());
        }
        self.sequence.push(file, step, &mut |step| self.writer.step(step))
    }

    pub fn notice(&mut self, text: &str) -> Result {
        self.writer.call(|formatter| formatter.notice(text))
    }

    pub fn flush(&mut self) -> Result {
        self.writer.call(Formatter::send_batch)
    }

    pub fn progress(&mut self, board: &Board) -> Result {
        if !self.live {
            return Ok(());
        }
        let progress = board.progress(self.writer.destination.columns());
        self.writer.call(|formatter| formatter.progress(progress))
    }

    pub fn end(&mut self, run: &RunEnd) -> Result {
        self.sequence.finish(&mut |step| self.writer.step(step))?;
        self.writer.call(|formatter| formatter.end_run(run))
    }
}

impl Writer {
    fn step(&mut self, step: Cow<'_, Step>) -> Result {
        self.call(|formatter| deliver(formatter, step.into_owned()))
    }

    /// Calls the formatter, and sends on what it has written.
    fn call(
        &mut self,
        call: impl FnOnce(&mut Formatter) -> std::result::Result<(), FormatterError>,
    ) -> Result {
        let called = call(&mut self.formatter);
        let written = self.destination.write(self.formatter.take_output());
        called.map_err(|why| self.format.failure(why))?;
        written.map_err(|error| ReportError::Write { target: self.format.target.clone(), error })
    }
}

/// Makes the call that a step stands for.
pub fn deliver(formatter: &mut Formatter, step: Step) -> std::result::Result<(), FormatterError> {
    match step {
        Step::Start(file) => formatter.start_file(file),
        Step::End(file) => formatter.end_file(file),
        Step::Record(record) => match record.call {
            Call::Write { event, number } => formatter.write(*event, number),
            Call::Terminate { event, number } => formatter.terminate(*event, number),
            Call::Finalize(totals) => formatter.finalize(totals),
        },
    }
}
