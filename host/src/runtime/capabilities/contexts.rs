//! `provebox:plugin/contexts`

use provebox_facets::wire::Convert;
use wasmtime::Result;

use super::Tester;
use crate::runtime::bindings::contexts::{Context, Host};
use crate::runtime::bindings::facets::Frame;

impl Host for Tester {
    fn acquire(&mut self, hub: Option<u64>, at: Frame, depth: Option<u32>) -> Result<Context> {
        self.role.poll_workers()?;
        let hold = self.role.stack().acquire(hub, at.convert(), depth)?;
        Ok(Context { id: hold.id, hub: hold.hub, at: hold.at.convert(), fresh: hold.fresh })
    }

    fn release(&mut self, id: u64) -> Result<bool> {
        Ok(self.role.stack().release(id))
    }

    fn push_hidden(&mut self, hub: Option<u64>) -> Result<()> {
        Ok(self.role.stack().push_hidden(hub)?)
    }

    fn pop_hidden(&mut self) -> Result<()> {
        Ok(self.role.stack().pop_hidden()?)
    }
}
