//! Starting a child on Linux, the way `posix_spawn` does, with room to confine it.
//!
//! `fork` would copy the host's page tables, which makes a short command about
//! six times slower. Here the child borrows our memory until it calls `execve`,
//! while this thread sleeps. So it may not allocate, lock or unwind: all that it
//! needs is prepared first, and it makes system calls only.

use std::convert::Infallible;
use std::ffi::{CStr, CString, c_char, c_int};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::ptr;
use std::sync::OnceLock;

use rustix::io::{Errno, retry_on_intr};
use rustix::process::{self, Pid, Signal, WaitOptions};
use rustix::stdio;
use tracing::debug;

use super::borrower::{SIGSET_BYTES, lend_memory, set_signal_mask};
use super::last_error;
use crate::process::{Launch, Streams, descriptors};

const LAST_SIGNAL: c_int = 64;

/// The kernel's `sigaction`, which is all zeroes for the default disposition.
type Action = [u64; 4];
const DEFAULT: Action = [0; 4];

/// A child's last step before it becomes the program.
///
/// # Safety
///
/// `apply` runs in the child, so it may not allocate, lock or panic.
pub unsafe trait BeforeExec {
    fn apply(&self) -> Result<(), Errno>;
}

// SAFETY: it does nothing.
unsafe impl BeforeExec for () {
    fn apply(&self) -> Result<(), Errno> {
        Ok(())
    }
}

/// Starts the program as the leader of a new session. The caller must wait for it.
pub fn spawn(launch: &Launch, streams: &Streams) -> io::Result<Pid> {
    spawn_with(launch, streams, &())
}

/// As [`spawn`], with one more step in the child.
pub fn spawn_with(launch: &Launch, streams: &Streams, step: &dyn BeforeExec) -> io::Result<Pid> {
    let path = CString::new(launch.path.as_os_str().as_bytes())?;
    let folder = CString::new(launch.folder.as_os_str().as_bytes())?;
    let args = Strings::new(launch.args.iter().map(|arg| arg.as_bytes().to_vec()))?;
    let env =
        Strings::new(launch.env.iter().map(|(k, v)| [k.as_bytes(), b"=", v.as_bytes()].concat()))?;
    let plan = Plan {
        path: path.as_ptr(),
        args: args.pointers.as_ptr(),
        env: env.pointers.as_ptr(),
        streams,
        folder: &folder,
        step,
        signals: changed_signals(),
    };
    let mut failure = None;
    let task = || {
        let Err(error) = plan.exec();
        failure = Some(error);
        127
    };
    // SAFETY: `exec` makes system calls only, and removes our handlers before it unblocks signals.
    let pid = unsafe { lend_memory(task) }?;
    if let Some(error) = failure {
        retry_on_intr(|| process::waitpid(Some(pid), WaitOptions::empty()))?;
        debug!(program = ?launch.path, %error, "cannot start a process");
        return Err(error.into());
    }
    debug!(%pid, program = ?launch.path, "started a process");
    Ok(pid)
}

/// C strings, and the null-terminated array of them that `execve` takes.
struct Strings {
    _owned: Vec<CString>,
    pointers: Vec<*const c_char>,
}

impl Strings {
    fn new(strings: impl Iterator<Item = Vec<u8>>) -> io::Result<Self> {
        let owned = strings.map(CString::new).collect::<Result<Vec<_>, _>>()?;
        let pointers = owned.iter().map(|string| string.as_ptr()).chain([ptr::null()]).collect();
        Ok(Self { _owned: owned, pointers })
    }
}

/// What the child is to do.
struct Plan<'a> {
    path: *const c_char,
    args: *const *const c_char,
    env: *const *const c_char,
    /// The descriptors are all above 2, since Rust's runtime keeps 0 to 2 open. So no `dup2` onto a
    /// standard stream can overwrite one of them.
    streams: &'a Streams,
    folder: &'a CStr,
    step: &'a dyn BeforeExec,
    signals: &'a [c_int],
}

impl Plan<'_> {
    fn exec(&self) -> Result<Infallible, Errno> {
        let Streams { stdin, stdout, stderr, terminal } = self.streams;
        process::setsid()?;
        terminal.iter().try_for_each(process::ioctl_tiocsctty)?;
        // If the host is killed outright, at least its direct children go with it.
        process::set_parent_process_death_signal(Some(Signal::KILL))?;
        process::chdir(self.folder)?;
        stdin.iter().try_for_each(stdio::dup2_stdin)?;
        stdio::dup2_stdout(stdout)?;
        stdio::dup2_stderr(stderr)?;
        descriptors::restore_limit()?;
        self.step.apply()?;
        close_other_descriptors();
        reset_signals(self.signals);
        // SAFETY: `spawn` made these from C strings and null-terminated arrays.
        unsafe { libc::execve(self.path, self.args, self.env) };
        Err(last_error())
    }
}

/// Closes every descriptor above 2. Those that the host opened are close-on-exec anyway, but those
/// that it inherited may not be.
fn close_other_descriptors() {
    // SAFETY: the child has its own descriptor table, and is done with all above 2.
    unsafe {
        if libc::syscall(libc::SYS_close_range, 3, u32::MAX, 0) != 0 {
            // Before Linux 5.9. Most of these are not open, and so fail.
            for fd in 3..1024 {
                libc::close(fd);
            }
        }
    }
}

/// Uses the system calls directly, since the C library hides two signals of its own.
fn reset_signals(signals: &[c_int]) {
    for &signal in signals {
        let no_old = ptr::null_mut::<Action>();
        // SAFETY: the action is as large as the kernel's. Without CLONE_SIGHAND,
        // the child's dispositions are its own.
        unsafe { libc::syscall(libc::SYS_rt_sigaction, signal, &DEFAULT, no_old, SIGSET_BYTES) };
    }
    set_signal_mask(0);
}

/// The signals that we handle or ignore. All are set up before the first command starts.
fn changed_signals() -> &'static [c_int] {
    static CHANGED: OnceLock<Vec<c_int>> = OnceLock::new();
    let is_changed = |&signal: &c_int| {
        let (no_new, mut action) = (ptr::null::<Action>(), DEFAULT);
        // SAFETY: with no new action the call only writes to `action`, which is large enough.
        unsafe {
            libc::syscall(libc::SYS_rt_sigaction, signal, no_new, &raw mut action, SIGSET_BYTES)
        };
        action != DEFAULT
    };
    CHANGED.get_or_init(|| (1..=LAST_SIGNAL).filter(is_changed).collect())
}
