//! `provebox:plugin/machine`

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::machine::Host;

impl Host for Capabilities {
    fn os(&mut self) -> Result<String> {
        Ok(std::env::consts::OS.into())
    }

    fn arch(&mut self) -> Result<String> {
        Ok(std::env::consts::ARCH.into())
    }

    fn has_network(&mut self) -> Result<bool> {
        Ok(self.session.setting.sandbox.has_network())
    }

    fn search_path(&mut self) -> Result<Vec<u8>> {
        Ok(self.session.setting.sandbox.search_path().into_encoded_bytes())
    }

    fn programs(&mut self) -> Result<Vec<String>> {
        Ok(self.session.setting.services.programs.clone())
    }

    fn tools(&mut self) -> Result<Vec<String>> {
        Ok(self.session.setting.services.tools.keys().cloned().collect())
    }

    fn has_program(&mut self, name: String) -> Result<bool> {
        Ok(self.session.setting.sandbox.has_program(name.as_ref()))
    }

    fn has_variable(&mut self, name: String) -> Result<bool> {
        Ok(std::env::vars_os().any(|(known, value)| known == *name && !value.is_empty()))
    }
}
