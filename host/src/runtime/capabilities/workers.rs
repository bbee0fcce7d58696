//! `provebox:plugin/workers`

use provebox_facets::wire::Convert;
use wasmtime::Result;

use super::Tester;
use crate::runtime::bindings::data::Node;
use crate::runtime::bindings::facets::Frame;
use crate::runtime::bindings::workers::{Host, Settings};
use crate::runtime::watch::duration;

impl Host for Tester {
    fn start(
        &mut self,
        entry: String,
        argument: Vec<Node>,
        at: Frame,
    ) -> Result<Result<u64, String>> {
        self.role.check_value(&argument)?;
        self.role.start_worker(entry, argument, at.convert())
    }

    fn wait(&mut self, worker: Option<u64>) -> Result<()> {
        self.role.await_workers(worker)
    }

    fn cull(&mut self) -> Result<()> {
        self.role.cull_workers()
    }

    fn pending(&mut self) -> Result<u64> {
        Ok(self.role.crew().pending())
    }

    fn get_settings(&mut self) -> Result<Settings> {
        Ok(self.role.crew().settings)
    }

    fn set_settings(&mut self, settings: Settings) -> Result<()> {
        duration(settings.timeout)?;
        self.role.crew().settings = settings;
        Ok(())
    }
}
