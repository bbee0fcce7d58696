//! Starting a child, and the signal calls that have no safe wrapper.

#![allow(unsafe_code)]

#[cfg(target_os = "linux")]
mod borrower;
#[cfg(not(target_os = "linux"))]
mod portable;
#[cfg(target_os = "linux")]
mod vfork;

use std::mem::MaybeUninit;
use std::ptr;

#[cfg(target_os = "linux")]
use rustix::io::Errno;

#[cfg(target_os = "linux")]
pub use borrower::lend_memory;
#[cfg(not(target_os = "linux"))]
pub use portable::spawn;
#[cfg(target_os = "linux")]
pub use vfork::{BeforeExec, spawn, spawn_with};

/// Resets the signal state that we may have inherited. Unblocks all signals, and stops ignoring
/// SIGCHLD: while that is ignored, the kernel discards the wait statuses of children.
pub fn reset_inherited_signals() {
    let mut none = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initialises the set before it is read, and the
    // default disposition runs no code of ours.
    unsafe {
        libc::sigemptyset(none.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, none.as_ptr(), ptr::null_mut());
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
    }
}

pub fn is_ignored(signal: libc::c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action the call only writes to `action`, for which
    // all zeroes are a valid value too.
    unsafe {
        libc::sigaction(signal, ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

/// The result of a C call, which is negative if `errno` has the cause.
#[cfg(target_os = "linux")]
pub fn check(result: libc::c_long) -> Result<libc::c_long, Errno> {
    if result < 0 { Err(last_error()) } else { Ok(result) }
}

#[cfg(target_os = "linux")]
fn last_error() -> Errno {
    Errno::from_io_error(&std::io::Error::last_os_error()).unwrap_or(Errno::INVAL)
}
