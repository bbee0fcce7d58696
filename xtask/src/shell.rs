//! Running other programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The cargo that runs this task.
pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Runs a command that must succeed.
pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot start {name}"))?;
    ensure!(status.success(), "{name} failed: {status}");
    Ok(())
}

/// What a command prints, if it runs and succeeds.
pub fn output(words: &[&str]) -> Option<String> {
    let (program, args) = words.split_first()?;
    let output = Command::new(program).args(args).stderr(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Builds the release binary, and gives its path.
pub fn release() -> Result<PathBuf> {
    run(cargo().args(["build", "--release", "--locked"]))?;
    Ok(std::path::absolute("target/release/provebox")?)
}

/// An empty folder under `target/`.
pub fn fresh_folder(name: &str) -> Result<PathBuf> {
    let path = std::path::absolute(Path::new("target").join(name))?;
    _ = std::fs::remove_dir_all(&path);
    std::fs::create_dir_all(&path)?;
    Ok(path)
}

/// Fills a folder, unless a note in it says that the same request has been met before.
pub fn once(folder: &Path, request: &str, fill: impl FnOnce() -> Result<()>) -> Result<()> {
    let note = folder.join("requested");
    if std::fs::read_to_string(&note).is_ok_and(|done| done == request) {
        return Ok(());
    }
    fill()?;
    Ok(std::fs::write(note, request)?)
}
