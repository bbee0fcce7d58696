//! `provebox:plugin/hooks`

use wasmtime::Result;

use super::Capabilities;
use super::intercept::EXPANSION;
use crate::engine::bindings::hooks::{Call, Host};

impl Host for Capabilities {
    fn watch(&mut self, hub: u64, filters: bool, listeners: bool) -> Result<()> {
        Ok(self.session.stack().watch(hub, filters, listeners)?)
    }

    fn next(&mut self) -> Result<Option<Call>> {
        let Some((hub, event, number)) = self.session.stack().next_hook_call() else {
            return Ok(None);
        };
        Ok(Some(Call { hub, event: event.to_json()?, number }))
    }

    fn answer(&mut self, hub: u64, event: Option<String>) -> Result<()> {
        let _kept = self
            .session
            .setting
            .budget
            .charge_for(event.as_ref().map_or(0, String::len) * EXPANSION)?;
        Ok(self.session.stack().answer_filter(hub, event.as_deref())?)
    }

    fn set_hub_uuid(&mut self, hub: u64, uuid: String) -> Result<()> {
        Ok(self.session.stack().set_hub_uuid(hub, uuid)?)
    }

    fn set_context_uuid(&mut self, context: u64, uuid: String) -> Result<()> {
        Ok(self.session.stack().set_context_uuid(context, uuid)?)
    }
}
