//! `provebox:plugin/intercept`

use wasmtime::Result;

use super::Tester;
use crate::hub::queries;
use crate::runtime::bindings::intercept::Host;

/// Parsed JSON takes up to about this many times the memory of its text.
pub const EXPANSION: usize = 32;

impl Host for Tester {
    fn push(&mut self) -> Result<()> {
        Ok(self.role.stack().push_intercept()?)
    }

    fn pop(&mut self) -> Result<String> {
        self.role.collect_workers_before_end()?;
        Ok(serde_json::to_string(&self.role.stack().pop_intercept()?)?)
    }

    fn query(
        &mut self,
        method: String,
        subject: String,
        args: String,
    ) -> Result<Result<String, String>> {
        let _kept = self.role.budget.charge_for((subject.len() + args.len()) * EXPANSION)?;
        let answer = queries::answer(&method, &subject, &args, self.role.watch.limits().nesting());
        Ok(answer.map_err(|error| error.to_string()))
    }
}
