//! Runs a formatter on a list of events, so that a test of that formatter can check its output.

use provebox_facets::{Event, RunEnd, Setup};

use super::outlet::deliver;
use super::trials::record;
use super::{Format, ReportError, Step};
use crate::engine::Engine;
use crate::formatting::{Formatter, FormatterError};
use crate::limits::Limit;

/// The report for a run of one file that sends these events. The formatter's diagnostics are merged
/// into it.
pub fn render(
    engine: &Engine,
    format: &Format,
    events: Vec<Event>,
) -> Result<Vec<u8>, ReportError> {
    let steps = record(0, |hub| events.into_iter().try_for_each(|event| hub.send(event)));
    let passed = steps.iter().all(|step| !matches!(step, Step::End(end) if !end.passed()));
    let play = || -> Result<_, FormatterError> {
        let setup = Setup { files: 1, options: format.options.clone(), ..Setup::default() };
        let (mut formatter, mut report) =
            (Formatter::start(engine, &format.plugin, setup)?, Vec::new());
        for step in steps.into_iter().map(Some).chain([None]) {
            match step {
                Some(step) => deliver(&mut formatter, step)?,
                None => formatter.end_run(&RunEnd { passed, ..RunEnd::default() })?,
            }
            report.extend(formatter.take_output().into_iter().flat_map(|(_, bytes)| bytes));
            let checked = engine.limits().check(Limit::Output, report.len(), "its report");
            checked.map_err(|breach| FormatterError::Halted(breach.into()))?;
        }
        Ok(report)
    };
    play().map_err(|why| format.failure(why))
}
