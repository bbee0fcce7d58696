//! `provebox:plugin/report`, which an engine imports whatever its role. Outside a
//! formatter it is the same as printing.

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::report::Host;

impl Host for Capabilities {
    fn write(&mut self, bytes: Vec<u8>) -> Result<()> {
        Ok(self.session.print_stderr(&bytes)?)
    }

    fn write_diagnostics(&mut self, bytes: Vec<u8>) -> Result<()> {
        Ok(self.session.print_stderr(&bytes)?)
    }
}
