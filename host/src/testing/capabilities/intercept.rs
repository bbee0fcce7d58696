//! `provebox:plugin/intercept`

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::intercept::Host;
use crate::hub::queries;
use crate::testing::answer::{Answer, answer};

/// Parsed JSON takes up to about this many times the memory of its text.
pub const EXPANSION: usize = 32;

impl Host for Capabilities {
    fn push(&mut self) -> Result<()> {
        Ok(self.session.stack().push_intercept()?)
    }

    fn pop(&mut self) -> Result<String> {
        self.session.workers.collect_before_end()?;
        Ok(serde_json::to_string(&self.session.stack().pop_intercept()?)?)
    }

    fn query(&mut self, method: String, subject: String, args: String) -> Answer<String> {
        let _kept =
            self.session.setting.budget.charge_for((subject.len() + args.len()) * EXPANSION)?;
        answer(queries::answer(&method, &subject, &args, self.session.deadlines.limits().nesting()))
    }
}
