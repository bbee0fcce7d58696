//! Confinement on macOS: each command is started through `sandbox-exec`, with a profile.
//!
//! A wrong profile might confine nothing, so before the back end is used, `proof` checks that it
//! really refuses a write and a connection.

#![cfg_attr(
    target_os = "linux",
    allow(dead_code, reason = "there it is built for its tests alone")
)]

mod profile;
mod proof;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use rustix::io::Errno;

use super::{
    Backend, CannotConfine, Checkup, Choice, Confinement, FileFolders, Guarantees, Layer, Reach,
    Rules, View,
};
use crate::process::{Direct, Group, Launch, Spawner, Streams};

const SANDBOX_EXEC: &str = "/usr/bin/sandbox-exec";

/// Gives the back end, or the reason that it does not work.
pub fn choose(choice: Choice, rules: &Rules) -> Result<Box<dyn Backend>, CannotConfine> {
    if choice != Choice::Auto {
        return Err(CannotConfine::LayerNeedsLinux);
    } else if rules.observer.is_some() {
        return Err(CannotConfine::ObserverNeedsLinux);
    }
    proof::prove(Path::new(SANDBOX_EXEC), &rules.reach).map_err(CannotConfine::NoSeatbelt)?;
    let gaps = vec!["leave a daemon running after the run".into()];
    let guarantees = Guarantees { layers: vec![Layer::Seatbelt], gaps };
    Ok(Box::new(Seatbelt { reach: rules.reach.clone(), guarantees }))
}

/// Tries each layer that this system could have.
pub fn examine(rules: &Rules) -> Vec<Checkup> {
    let state = proof::prove(Path::new(SANDBOX_EXEC), &rules.reach);
    let remedy = "It needs macOS, and cannot be used from inside another sandbox.";
    vec![Checkup {
        title: "Seatbelt",
        remedy: state.is_err().then(|| remedy.into()),
        state: state.map(|()| "confines files and the network".into()),
    }]
}

/// Always `None`: keepers belong to rooms, which exist only on Linux.
pub fn serve_if_keeper() -> Option<ExitCode> {
    None
}

#[derive(Debug)]
struct Seatbelt {
    reach: Arc<Reach>,
    guarantees: Guarantees,
}

impl Backend for Seatbelt {
    fn guarantees(&self) -> &Guarantees {
        &self.guarantees
    }

    fn confine(&self, file: FileFolders<'_>) -> io::Result<Box<dyn Confinement>> {
        let profile = profile::write(&self.reach, file.scratch, file.project)?;
        Ok(Box::new(Profiled { sandbox_exec: SANDBOX_EXEC.into(), profile }))
    }
}

/// The rules of one test file.
#[derive(Debug)]
struct Profiled {
    sandbox_exec: PathBuf,
    profile: String,
}

impl Spawner for Profiled {
    fn spawn(&self, launch: &Launch, streams: Streams) -> io::Result<Box<dyn Group>> {
        // Check for a missing or non-executable program here. `sandbox-exec` would report that as
        // an exit status, which a test could mistake for the program's own.
        if !View::Machine.is_executable(&launch.file()) {
            return Err(if launch.file().exists() { Errno::ACCESS } else { Errno::NOENT }.into());
        }
        let mut profile = self.profile.clone();
        if let Some(terminal) = &streams.terminal {
            let name = rustix::termios::ttyname(terminal, Vec::new())?;
            profile += &profile::allow_terminal(Path::new(&*name.to_string_lossy()))?;
        }
        let own: [OsString; 4] = [
            self.sandbox_exec.clone().into(),
            "-p".into(),
            profile.into(),
            launch.path.clone().into(),
        ];
        let args = own.into_iter().chain(launch.args.iter().skip(1).cloned()).collect();
        Direct.spawn(&Launch { path: self.sandbox_exec.clone(), args, ..launch.clone() }, streams)
    }
}

impl Confinement for Profiled {}
