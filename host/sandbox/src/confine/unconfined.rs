//! `--trust`: the back end that confines nothing.

use std::io;

use super::{Backend, Confinement, FileFolders, Guarantees};
use crate::process::Direct;

/// The back end whose commands have all the rights of this process.
#[derive(Debug, Default)]
pub struct Unconfined(Guarantees);

impl Backend for Unconfined {
    fn guarantees(&self) -> &Guarantees {
        &self.0
    }

    fn confine(&self, _: FileFolders<'_>) -> io::Result<Box<dyn Confinement>> {
        Ok(Box::new(Direct))
    }
}

impl Confinement for Direct {}
