//! `[programs]`: building those that cargo builds, and putting them all in one folder for `PATH`.

use std::io::{self, IsTerminal};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use serde::Deserialize;
use tempfile::TempDir;

use super::project::Project;
use crate::config::{Config, Program, ProgramName};
use crate::text::reason;

/// Reads the value of `--program`.
pub fn parse(given: &str) -> Result<(String, PathBuf), String> {
    let (name, path) = given.split_once('=').ok_or("it must be NAME=PATH")?;
    let name = ProgramName::try_from(name.to_owned()).map_err(|why| format!("`{name}` {why}"))?;
    let path = executable(path.as_ref()).map_err(|why| format!("it {why}"))?;
    Ok((name.0, path))
}

/// Links the project's `[programs]` into a temporary folder for `PATH`. Dropping the result removes
/// that folder.
pub fn provide(Project { config, grants, mode, .. }: &mut Project<'_>) -> Result<Option<TempDir>> {
    if config.programs.is_empty() {
        return Ok(None);
    }
    let refusal = |name: &str, why| config.mistake(&["programs", name], why);
    // Under `--untrusted`, check every entry before anything is built or linked.
    for (name, program) in config.programs.iter().filter(|_| config.is_untrusted) {
        check_for_stranger(config, program).map_err(|why| refusal(name, why.into()))?;
    }

    let parent = mode.temporary.clone().unwrap_or_else(std::env::temp_dir);
    let mut builder = tempfile::Builder::new();
    builder.prefix("provebox-programs-").permissions(PermissionsExt::from_mode(0o755));
    let folder = (parent.canonicalize().and_then(|parent| builder.tempdir_in(parent)))
        .map_err(|error| reason(&error))
        .map_err(|why| anyhow::anyhow!("cannot make a folder in {}: {why}", parent.display()))?;
    for (name, program) in &config.programs {
        let path = locate(&config.root, program).map_err(|why| refusal(name, why))?;
        symlink(&path, folder.path().join(name)).context("cannot link to a program")?;
        grants.read.extend(Some(path).filter(|path| !path.starts_with(&config.root)));
    }
    grants.read.push(folder.path().into());
    mode.programs = Some(folder.path().into());
    Ok(Some(folder))
}

fn check_for_stranger(config: &Config, program: &Program) -> Result<(), &'static str> {
    match program {
        Program::Cargo { .. } => {
            Err("would be built by cargo with no sandbox, which --untrusted refuses")
        }
        Program::File(path)
            if path.canonicalize().is_ok_and(|it| !it.starts_with(&config.root)) =>
        {
            Err("is outside the project, which --untrusted refuses")
        }
        Program::File(_) | Program::Given(_) => Ok(()),
    }
}

/// The real path of a program, which is built first if need be. An error is worded to follow the
/// program's key, as in "could not be built".
fn locate(root: &Path, program: &Program) -> Result<PathBuf, String> {
    match program {
        Program::File(path) | Program::Given(path) => executable(path),
        Program::Cargo { binary, args } => executable(&build(root, binary, args)?),
    }
}

fn executable(path: &Path) -> Result<PathBuf, String> {
    let real = path.canonicalize();
    let real = real.map_err(|error| format!("names {}: {}", path.display(), reason(&error)))?;
    if real.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0) {
        Ok(real)
    } else {
        Err(format!("names {}, which is not an executable file", path.display()))
    }
}

/// One line of what cargo prints with `--message-format json`.
#[derive(Deserialize)]
struct Artifact {
    target: Target,
    executable: PathBuf,
}

#[derive(Deserialize)]
struct Target {
    name: String,
}

/// Has cargo build a binary, and say where it is. Its messages go straight to the user.
fn build(root: &Path, binary: &str, args: &[String]) -> Result<PathBuf, String> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo
        .args(["build", "--message-format=json-render-diagnostics"])
        .arg(format!("--bin={binary}"));
    let names_package =
        |arg: &String| ["-p", "--package", "--workspace"].iter().any(|it| arg.starts_with(it));
    cargo.args((!args.iter().any(names_package)).then_some("--workspace")).args(args);
    cargo.args((!io::stderr().is_terminal()).then_some("--quiet"));
    let output = cargo.current_dir(root).stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    let output =
        output.map_err(|error| format!("needs cargo, which cannot be run: {}", reason(&error)))?;
    if !output.status.success() {
        return Err("could not be built; cargo has said why above".into());
    }
    let lines = output.stdout.split(|&byte| byte == b'\n');
    let mut artifacts = lines.filter_map(|line| serde_json::from_slice::<Artifact>(line).ok());
    let found = artifacts.rfind(|artifact| artifact.target.name == binary);
    found
        .map(|it| it.executable)
        .ok_or_else(|| format!("names `{binary}`, and cargo built no such binary"))
}
