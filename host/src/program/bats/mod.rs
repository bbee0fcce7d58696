//! Bats files, which the real `bats` runs.

mod marks;
mod names;
mod suites;

use std::ffi::OsString;

use provebox_facets::FileEnd;

use super::dialect::{Declared, Dialect, ProgramFile, SharedSetup};
use super::harness::Harness;
use crate::halt::Halt;
use crate::hub::Sink;
use crate::policy::Sandbox;
use suites::Setup;

#[derive(Debug)]
pub struct Bats;

impl Dialect for Bats {
    fn command(
        &self,
        file: ProgramFile<'_>,
        _: &Harness,
        sandbox: &Sandbox,
    ) -> Result<Vec<OsString>, Halt> {
        let mut words = suites::command("tap", Setup::find(file).as_ref());
        if file.only.is_some() {
            words.extend(["--filter".into(), names::filter(&names::chosen(file)).into()]);
        }
        words.push(file.argument(sandbox.project(), false));
        Ok(words)
    }

    fn tests(&self, file: ProgramFile<'_>) -> Option<Vec<Declared>> {
        Some(names::declared(file))
    }

    fn watch(&self, file: ProgramFile<'_>, sink: Sink) -> Sink {
        marks::mark_tests(sink, file.name, names::chosen(file))
    }

    /// `bats` itself passes when its filter matches nothing.
    fn check(&self, file: ProgramFile<'_>, end: &mut FileEnd) {
        let (wanted, ran) = (file.only.map_or(0, |only| only.len()), end.counts.total());
        if end.passed() && ran < wanted as u64 {
            end.problems.push(format!("bats ran {ran} of the {wanted} tests that were chosen"));
            (end.exit_code, end.skipped) = (u8::MAX, None);
        }
    }

    fn shared_setup(&self, file: ProgramFile<'_>) -> Option<Box<dyn SharedSetup>> {
        Some(Box::new(Setup::find(file)?))
    }
}
