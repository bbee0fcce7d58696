//! `provebox init`

use std::io::{self, Write};

use crate::scaffold::Scaffold;
use anyhow::Result;

pub fn init() -> Result<u8> {
    let project = Scaffold::project()?;
    project.write()?;
    let paths: Vec<_> = project.paths().map(|path| path.display().to_string()).collect();
    // The files have been written, so a failure to print this is not an error.
    _ = writeln!(
        io::stdout(),
        "Wrote {}. Run the tests with:\n\n    provebox run",
        paths.join(", ")
    );
    Ok(0)
}
