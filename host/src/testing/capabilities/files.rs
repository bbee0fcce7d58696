//! `provebox:plugin/files`

use std::os::unix::fs::MetadataExt;

use super::Capabilities;
use crate::engine::bindings::files::{Found, Host};
use crate::testing::answer::{Answer, answer};
use crate::text::reason;

impl Host for Capabilities {
    fn look(&mut self, path: String) -> Answer<Option<Found>> {
        let sandbox = &self.session.setting.sandbox;
        answer(sandbox.look(&sandbox.scratch().join(path)).map(|found| {
            found.map(|(path, metadata)| Found {
                path: path.to_string_lossy().into(),
                mode: (metadata.mode() & 0o777) as u16,
                is_folder: metadata.is_dir(),
            })
        }))
    }

    fn set_mode(&mut self, path: String, mode: u16) -> Answer<()> {
        let set = self.session.setting.sandbox.set_mode(path.as_ref(), mode.into());
        Ok(set.map_err(|error| reason(&error)))
    }

    fn link(&mut self, path: String, target: String) -> Answer<()> {
        let made = self.session.setting.sandbox.link(path.as_ref(), target.as_ref());
        Ok(made.map_err(|error| reason(&error)))
    }
}
