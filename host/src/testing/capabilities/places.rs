//! `provebox:plugin/places`

use std::path::Path;

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::places::Host;
use crate::plugin::packages;
use crate::testing::answer::{Answer, answer};

impl Host for Capabilities {
    fn project(&mut self) -> Result<String> {
        Ok(self.session.setting.sandbox.project().display().to_string())
    }

    fn scratch(&mut self) -> Result<String> {
        Ok(self.session.setting.sandbox.scratch().display().to_string())
    }

    fn test_file(&mut self) -> Result<String> {
        Ok(self.session.setting.file.path.display().to_string())
    }

    fn test_name(&mut self) -> Result<String> {
        Ok(self.session.setting.file.name.clone())
    }

    fn find_package(&mut self, importer: String, specifier: String) -> Answer<String> {
        let (sandbox, folder) =
            (&self.session.setting.sandbox, Path::new(&importer).with_file_name(""));
        let found = packages::find(&folder, &specifier, &|path| sandbox.resolve(path));
        answer(found.map(|path| path.to_string_lossy().into()))
    }

    fn resolve(&mut self, path: String) -> Result<Option<String>> {
        let real = self.session.setting.sandbox.resolve(path.as_ref());
        Ok(real.and_then(|real| real.into_os_string().into_string().ok()))
    }
}
