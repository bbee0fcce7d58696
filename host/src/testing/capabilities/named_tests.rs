//! `provebox:plugin/tests`

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::data::Node;
use crate::engine::bindings::size;
use crate::engine::bindings::tests::{Coupling, Host, Test};
use crate::halt::Halt;
use crate::limits::Limit;
use crate::lock::lock;
use crate::testing::session::Setting;

/// About how much the roster keeps for each test, besides its notes.
const BYTES_PER_TEST: usize = 256;

impl Host for Capabilities {
    fn arrange(&mut self, coupling: Coupling, notes: Vec<Node>) -> Result<()> {
        self.session.stack().check_between_tests()?;
        self.keep_notes(&notes)?;
        let mut roster = lock(&self.session.roster);
        if !roster.tests.is_empty() {
            return Err(Halt::misuse("tests cannot be arranged once one has been named").into());
        }
        (roster.coupling, roster.notes) = (Some(coupling), notes);
        Ok(())
    }

    fn is_listing(&mut self) -> Result<bool> {
        Ok(self.session.setting.is_listing)
    }

    fn start(&mut self, Test { name, line, tags, notes }: Test) -> Result<bool> {
        let Setting { services, file, is_listing, .. } = &self.session.setting;
        self.session.stack().check_between_tests()?;
        services.limits.check(Limit::EventSize, name.len(), "a test's name")?;

        let mut roster = lock(&self.session.roster);
        let is_isolated = roster.is_isolated();
        // Filters are matched against the name as written too, since the unique name of a test with
        // a long name is truncated.
        let test = roster.add(&name, line, |unique| {
            file.only.as_ref().is_none_or(|only| only.contains(unique))
                && services.selection.includes(&[&file.name, &name, unique], &tags)
        });
        self.session.keep(BYTES_PER_TEST + 2 * test.name.len())?;
        if *is_listing || !test.is_chosen {
            return Ok(false);
        }
        if is_isolated {
            self.keep_notes(&notes)?;
            test.notes = notes;
            return Ok(false);
        }
        self.session.stack().start_test(test.start(), &file.name)?;
        Ok(true)
    }

    fn is_chosen(&mut self) -> Result<bool> {
        let is_chosen = lock(&self.session.roster).tests.last().is_some_and(|test| test.is_chosen);
        Ok(is_chosen && !self.session.setting.is_listing)
    }

    fn end(&mut self) -> Result<()> {
        self.session.flush_printed()?;
        Ok(self.session.stack().end_test()?)
    }
}

impl Capabilities {
    fn keep_notes(&self, notes: &[Node]) -> Result<(), Halt> {
        self.session.check_value(notes)?;
        self.session.keep(size(notes))
    }
}
