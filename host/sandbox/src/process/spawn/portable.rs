//! Starting a child on systems other than Linux.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Pid, setsid};
use tracing::debug;

use crate::process::{Launch, Streams, descriptors};

/// Starts the program as the leader of a new session. The caller must wait for it.
pub fn spawn(launch: &Launch, streams: &Streams) -> io::Result<Pid> {
    let mut command = Command::new(&launch.path);
    if let [name, args @ ..] = launch.args.as_slice() {
        command.arg0(name).args(args);
    }
    command.env_clear().envs(launch.env.iter().cloned()).current_dir(&launch.folder);
    if let Some(stdin) = &streams.stdin {
        command.stdin(stdin.try_clone()?);
    }
    command.stdout(streams.stdout.try_clone()?).stderr(streams.stderr.try_clone()?);
    let terminal = streams.terminal.as_ref().map(OwnedFd::try_clone).transpose()?;
    // SAFETY: between fork and exec, the closure makes async-signal-safe calls only.
    unsafe {
        command.pre_exec(move || {
            for signal in 1..32 {
                libc::signal(signal, libc::SIG_DFL);
            }
            descriptors::restore_limit()?;
            setsid()?;
            terminal.iter().try_for_each(rustix::process::ioctl_tiocsctty)?;
            Ok(())
        });
    }
    let pid = Pid::from_child(&command.spawn()?);
    debug!(%pid, program = ?launch.path, "started a process");
    Ok(pid)
}
