//! Reading what another program prints.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The stdout of a command that must succeed. Its stderr goes to the terminal.
pub fn read(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {name}"))?;
    ensure!(output.status.success(), "{name} failed: {}", output.status);
    String::from_utf8(output.stdout).with_context(|| format!("{name} did not print UTF-8"))
}
