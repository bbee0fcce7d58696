//! The folder in which a transcript starts.

use std::path::Path;

use provebox_sdk::{Fixture, Result, places};

/// Makes it, in the scratch folder and with the name of the test file. It is empty, except that
/// dune's `NAME.t/run.t` starts with a copy of the files beside it.
pub fn make(file: &Path) -> Result {
    let name = file.file_name().unwrap_or_default();
    let folder = places::scratch().join(name);
    std::fs::create_dir(&folder)?;
    let is_dunes =
        |parent: &&Path| name == "run.t" && parent.extension().is_some_and(|it| it == "t");
    if let Some(parent) = file.parent().filter(is_dunes) {
        Fixture::at(parent).copy_to(name)?;
        std::fs::remove_file(folder.join(name))?;
    }
    Ok(())
}
