//! Processes that left their group, as daemons do. As a subreaper, the host inherits them.

use std::fs;
use std::path::Path;

use rustix::io::Errno;
use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions, WaitOptions};
use tracing::debug;

/// Makes this process the parent of its orphaned descendants.
pub fn adopt() {
    // It fails only on kernels before 3.4.
    _ = process::set_child_subreaper(Some(process::getpid()));
}

/// Reaps the orphans that have exited. Call this on the main thread, since the kernel makes orphans
/// that thread's children. `__WNOTHREAD` leaves the children of other threads alone, so no job
/// loses the status of its command.
pub fn reap() {
    let own_only = WaitOptions::from_bits_retain(libc::__WNOTHREAD as u32);
    while let Ok(Some(_)) = process::wait(WaitOptions::NOHANG | own_only) {}
}

/// Kills every descendant that is left. Each death may orphan more.
///
/// A child in our own session is spared. It cannot be a command, since each command gets a new
/// session. It was started by the shell before that became provebox, like the `tee` in
/// `provebox run > >(tee log)`.
pub fn kill_all() {
    let look = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    while !matches!(process::waitid(WaitId::All, look), Err(Errno::CHILD)) {
        let Some(own) = Stat::read(Path::new("/proc/self")) else { return };
        let all = fs::read_dir("/proc").into_iter().flatten().flatten();
        let killed: Vec<Pid> = all
            .filter_map(|entry| Stat::read(&entry.path()))
            .filter(|other| other.parent == own.pid && other.session != own.session)
            .filter_map(|child| child.kill())
            .collect();
        if killed.is_empty() {
            return;
        }
        for child in killed {
            debug!(pid = %child, "killed a process that was left behind");
            // If this fails, another thread has reaped it, or the next round does.
            _ = process::waitpid(Some(child), WaitOptions::empty());
        }
    }
}

/// The start of `/proc/PID/stat`.
struct Stat {
    pid: i32,
    parent: i32,
    group: i32,
    session: i32,
}

impl Stat {
    fn read(folder: &Path) -> Option<Self> {
        // "pid (name) state parent group session …", where the name may hold any bytes.
        let stat = fs::read(folder.join("stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let pid = stat.split_once(' ')?.0.parse().ok()?;
        let mut numbers = stat.rsplit_once(") ")?.1.split(' ').skip(1).map(str::parse);
        let mut next = || numbers.next()?.ok();
        Some(Self { pid, parent: next()?, group: next()?, session: next()? })
    }

    /// Kills the process and its group, and gives its number if that worked.
    fn kill(&self) -> Option<Pid> {
        if let Some(group) = Pid::from_raw(self.group) {
            // This only saves rounds: a member that it misses becomes our child later.
            _ = process::kill_process_group(group, Signal::KILL);
        }
        Pid::from_raw(self.pid).filter(|&pid| process::kill_process(pid, Signal::KILL).is_ok())
    }
}
