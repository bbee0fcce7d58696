//! `provebox:plugin/machine`

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::machine::Host;

impl Host for Capabilities {
    fn os(&mut self) -> Result<String> {
        Ok(std::env::consts::OS.into())
    }

    fn has_program(&mut self, name: String) -> Result<bool> {
        Ok(self.session.setting.sandbox.has_program(name.as_ref()))
    }

    fn has_variable(&mut self, name: String) -> Result<bool> {
        Ok(std::env::vars_os().any(|(known, value)| known == *name && !value.is_empty()))
    }
}
