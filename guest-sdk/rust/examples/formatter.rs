//! A formatter that prints a dot for each assertion.

use provebox_sdk::{Event, Formatter, Report, Result, RunEnd, Setup};

provebox_sdk::formatter!(Dots);

struct Dots;

impl Formatter for Dots {
    fn new_root(_: Setup) -> Result<Self> {
        Ok(Self)
    }

    fn write(&mut self, out: &mut Report, event: &Event, _number: u64) {
        if event.assert.is_some() {
            out.print(if event.causes_failure() { "F" } else { "." });
        }
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        writeln!(out, " {}", if run.passed { "passed" } else { "FAILED" });
    }
}
