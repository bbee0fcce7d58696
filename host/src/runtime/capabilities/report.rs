//! `provebox:plugin/report`, which an engine imports whatever its role. Outside a
//! formatter it is the same as printing.

use wasmtime::Result;

use super::Tester;
use crate::runtime::bindings::report::Host;

impl Host for Tester {
    fn write(&mut self, bytes: Vec<u8>) -> Result<()> {
        self.role.print(&bytes)
    }

    fn write_diagnostics(&mut self, bytes: Vec<u8>) -> Result<()> {
        self.role.print(&bytes)
    }
}
