//! `provebox:plugin/contexts`

use provebox_facets::wire::Convert;
use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::contexts::{Context, Host};
use crate::engine::bindings::facets::Frame;

impl Host for Capabilities {
    fn acquire(&mut self, hub: Option<u64>, at: Frame, depth: Option<u32>) -> Result<Context> {
        self.session.workers.poll()?;
        let hold = self.session.stack().acquire(hub, at.convert(), depth)?;
        Ok(Context { id: hold.id, hub: hold.hub, at: hold.at.convert(), fresh: hold.fresh })
    }

    fn release(&mut self, id: u64) -> Result<bool> {
        Ok(self.session.stack().release(id))
    }

    fn push_hidden(&mut self, hub: Option<u64>) -> Result<()> {
        Ok(self.session.stack().push_hidden(hub)?)
    }

    fn pop_hidden(&mut self) -> Result<()> {
        Ok(self.session.stack().pop_hidden()?)
    }
}
