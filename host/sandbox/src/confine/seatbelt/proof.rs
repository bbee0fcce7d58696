//! Checks that Seatbelt works: a write in the scratch folder must succeed, and a write outside it
//! and a network connection must fail.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use super::{Profiled, profile};
use crate::confine::error::Step;
use crate::confine::{ProjectAccess, Reach, Unavailable};
use crate::process::{Child, Direct, Launch, Spawner, Status, Terms};

const TIMEOUT: Duration = Duration::from_secs(20);

pub fn prove(sandbox_exec: &Path, reach: &Reach) -> Result<(), Unavailable> {
    let folder = tempfile::tempdir_in(&reach.scratch_root).cannot("make a folder for a trial")?;
    let (scratch, scratch_root) = (folder.path().join("run/own"), folder.path().join("run"));
    std::fs::create_dir_all(&scratch).cannot("make a scratch folder for a trial")?;
    let ungranted = Reach { write: Vec::new(), net: false, scratch_root, ..reach.clone() };
    let profile =
        profile::write(&ungranted, &scratch, ProjectAccess::ReadOnly).cannot("write a profile")?;
    let confined = Profiled { sandbox_exec: sandbox_exec.into(), profile };

    let server = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).cannot("listen on localhost")?;
    let port = server.local_addr().cannot("find the port of a trial")?.port();
    let connect = format!(": >/dev/tcp/127.0.0.1/{port}");
    let trials = [
        ("a write in the scratch folder", ": >inside", true),
        ("a write outside", ": >../../outside", false),
        ("a connection", &connect, false),
    ];
    for (what, script, is_allowed) in trials {
        let works = |spawner: &dyn Spawner| {
            succeeds(spawner, script, &scratch).cannot(format_args!("try {what}"))
        };
        match (works(&confined)?, is_allowed) {
            (false, true) => return Err(Unavailable::TooStrict(what)),
            (true, false) => return Err(Unavailable::TooLax(what)),
            // A refusal proves nothing if the script cannot succeed at all.
            (false, false) if !works(&Direct)? => return Err(Unavailable::Unproven(what)),
            _ => {}
        }
    }
    Ok(())
}

fn succeeds(spawner: &dyn Spawner, script: &str, folder: &Path) -> io::Result<bool> {
    let launch = Launch {
        path: "/bin/bash".into(),
        args: ["bash", "-c", script].map(Into::into).into(),
        env: Vec::new(),
        folder: folder.into(),
    };
    let child = Child::start(spawner, &launch, Terms::new(TIMEOUT, 1 << 16))?;
    let outcome = child.supervise(|_| ControlFlow::Continue(()))?;
    Ok(outcome.cut.is_none() && outcome.status == Status::default())
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// Tries the proof on a stand-in for `sandbox-exec`, which refuses the scripts that match.
    fn proof_by_stand_in(refused: &str) -> Result<(), String> {
        let folder = tempfile::tempdir().unwrap();
        let program = folder.path().join("sandbox-exec");
        let text = format!("#!/bin/sh\nshift 2\ncase $3 in {refused}) exit 1;; esac\nexec \"$@\"");
        // A child writes the script. If we did, another thread's fork could inherit the open
        // descriptor, and running the script would fail with ETXTBSY.
        let install = ["-c", r#"printf %s "$1" >"$0" && chmod +x "$0""#];
        assert!(
            Command::new("sh").args(install).arg(&program).arg(text).status().unwrap().success()
        );
        let project = folder.path().to_owned();
        prove(&program, &Reach { scratch_root: project.clone(), project, ..Reach::default() })
            .map_err(|why| why.to_string())
    }

    #[test]
    fn only_a_sandbox_that_refuses_the_right_things_passes() {
        assert_eq!(proof_by_stand_in("*outside|*tcp*"), Ok(()));
        assert_eq!(proof_by_stand_in("*tcp*"), Err("a write outside succeeded".into()));
        assert_eq!(proof_by_stand_in("*outside"), Err("a connection succeeded".into()));
        assert_eq!(proof_by_stand_in("*"), Err("a write in the scratch folder failed".into()));
    }
}
