//! `provebox:plugin/places`

use wasmtime::Result;

use super::Tester;
use crate::runtime::bindings::places::Host;

impl Host for Tester {
    fn project(&mut self) -> Result<String> {
        Ok(self.role.sandbox.project().display().to_string())
    }

    fn scratch(&mut self) -> Result<String> {
        Ok(self.role.sandbox.scratch().display().to_string())
    }

    fn test_file(&mut self) -> Result<String> {
        Ok(self.role.file.path.display().to_string())
    }

    fn test_name(&mut self) -> Result<String> {
        Ok(self.role.file.name.clone())
    }

    fn resolve(&mut self, path: String) -> Result<Option<String>> {
        let real = self.role.sandbox.resolve(path.as_ref());
        Ok(real.and_then(|real| real.into_os_string().into_string().ok()))
    }
}
