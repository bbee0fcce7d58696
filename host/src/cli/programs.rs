//! `[programs]`: building those that cargo builds, and putting them all in one folder for `PATH`.

use std::io::{self, IsTerminal};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;
use tempfile::TempDir;

use super::project::Project;
use crate::config::{Config, Program, ProgramName};
use crate::text::reason;

/// Why a program cannot be used. Each message is worded to follow the program's key.
#[derive(Debug, thiserror::Error)]
pub enum ProgramError {
    #[error("would be built by cargo with no sandbox, which --untrusted refuses")]
    UntrustedBuild,
    #[error("is outside the project, which --untrusted refuses")]
    UntrustedPath,
    #[error("names {}: {}", .0.display(), reason(.1))]
    Missing(PathBuf, io::Error),
    #[error("names {}, which is not an executable file", .0.display())]
    NotExecutable(PathBuf),
    #[error("needs cargo, which cannot be run: {}", reason(.0))]
    NoCargo(io::Error),
    #[error("could not be built; cargo has said why above")]
    BuildFailed,
    #[error("names `{0}`, and cargo built no such binary")]
    NoSuchBinary(String),
}

/// Reads the value of `--program`.
pub fn parse(given: &str) -> Result<(String, PathBuf)> {
    let (name, path) = given.split_once('=').context("it must be NAME=PATH")?;
    let name = ProgramName::try_from(name.to_owned()).map_err(|why| anyhow!("`{name}` {why}"))?;
    let path = executable(path.as_ref()).map_err(|why| anyhow!("it {why}"))?;
    Ok((name.0, path))
}

/// Links the project's `[programs]` into a temporary folder for `PATH`. Dropping the result removes
/// that folder.
pub fn provide(Project { config, grants, mode, .. }: &mut Project<'_>) -> Result<Option<TempDir>> {
    if config.programs.is_empty() {
        return Ok(None);
    }
    let refusal =
        |name: &str, why: ProgramError| config.mistake(&["programs", name], why.to_string());
    // Under `--untrusted`, check every entry before anything is built or linked.
    for (name, program) in config.programs.iter().filter(|_| config.is_untrusted) {
        check_for_stranger(config, program).map_err(|why| refusal(name, why))?;
    }

    let parent = mode.temporary.clone().unwrap_or_else(std::env::temp_dir);
    let mut builder = tempfile::Builder::new();
    builder.prefix("provebox-programs-").permissions(PermissionsExt::from_mode(0o755));
    let folder = (parent.canonicalize().and_then(|parent| builder.tempdir_in(parent)))
        .map_err(|error| reason(&error))
        .map_err(|why| anyhow!("cannot make a folder in {}: {why}", parent.display()))?;
    for (name, program) in &config.programs {
        let path = locate(&config.root, program).map_err(|why| refusal(name, why))?;
        symlink(&path, folder.path().join(name)).context("cannot link to a program")?;
        grants.read.extend(Some(path).filter(|path| !path.starts_with(&config.root)));
    }
    grants.read.push(folder.path().into());
    mode.programs = Some(folder.path().into());
    Ok(Some(folder))
}

fn check_for_stranger(config: &Config, program: &Program) -> Result<(), ProgramError> {
    match program {
        Program::Cargo { .. } => Err(ProgramError::UntrustedBuild),
        Program::File(path)
            if path.canonicalize().is_ok_and(|it| !it.starts_with(&config.root)) =>
        {
            Err(ProgramError::UntrustedPath)
        }
        Program::File(_) | Program::Given(_) => Ok(()),
    }
}

/// The real path of a program, which is built first if need be.
fn locate(root: &Path, program: &Program) -> Result<PathBuf, ProgramError> {
    match program {
        Program::File(path) | Program::Given(path) => executable(path),
        Program::Cargo { binary, args } => executable(&build(root, binary, args)?),
    }
}

fn executable(path: &Path) -> Result<PathBuf, ProgramError> {
    let real = path.canonicalize().map_err(|error| ProgramError::Missing(path.into(), error))?;
    if real.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0) {
        Ok(real)
    } else {
        Err(ProgramError::NotExecutable(path.into()))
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
fn build(root: &Path, binary: &str, args: &[String]) -> Result<PathBuf, ProgramError> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo
        .args(["build", "--message-format=json-render-diagnostics"])
        .arg(format!("--bin={binary}"));
    let names_package =
        |arg: &String| ["-p", "--package", "--workspace"].iter().any(|it| arg.starts_with(it));
    cargo.args((!args.iter().any(names_package)).then_some("--workspace")).args(args);
    cargo.args((!io::stderr().is_terminal()).then_some("--quiet"));
    let output = cargo.current_dir(root).stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    let output = output.map_err(ProgramError::NoCargo)?;
    if !output.status.success() {
        return Err(ProgramError::BuildFailed);
    }
    let lines = output.stdout.split(|&byte| byte == b'\n');
    let mut artifacts = lines.filter_map(|line| serde_json::from_slice::<Artifact>(line).ok());
    let found = artifacts.rfind(|artifact| artifact.target.name == binary);
    found.map(|it| it.executable).ok_or_else(|| ProgramError::NoSuchBinary(binary.into()))
}
