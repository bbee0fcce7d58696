//! A child that borrows our memory until it calls `execve` or exits, while this thread sleeps.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

use rustix::io::Errno;
use rustix::process::Pid;

use super::check;

/// Ample for a few system calls, even unoptimised.
const STACK_BYTES: usize = 32 * 1024;
/// The size of the kernel's signal set, which is smaller than the C library's.
pub(super) const SIGSET_BYTES: usize = 8;

/// Runs `task` in such a child, which exits with what `task` returns. The caller must wait for it.
///
/// The child starts with every signal blocked, since a handler of ours would run in our memory.
///
/// # Safety
///
/// `task` may not allocate, lock or panic. It may unblock a signal only after removing its handler.
pub unsafe fn lend_memory<F: FnMut() -> c_int>(mut task: F) -> Result<Pid, Errno> {
    extern "C" fn child<F: FnMut() -> c_int>(task: *mut c_void) -> c_int {
        // SAFETY: the parent passes its `task`, and sleeps for as long as we use it.
        unsafe { (*task.cast::<F>())() }
    }

    // `u128` gives the 16-byte alignment that a stack needs.
    let mut stack = [MaybeUninit::<u128>::uninit(); STACK_BYTES / 16];
    let stack_top = stack.as_mut_ptr_range().end.cast();
    let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;

    let mask = set_signal_mask(u64::MAX);
    // SAFETY: CLONE_VFORK suspends this thread until the child has called `execve` or exited. Until
    // then `stack`, `task` and all that it borrows stay alive, and nothing else touches them.
    let pid = unsafe { libc::clone(child::<F>, stack_top, flags, (&raw mut task).cast()) };
    let cloned = check(pid.into());
    set_signal_mask(mask);

    cloned?;
    Pid::from_raw(pid).ok_or(Errno::CHILD)
}

/// Returns the old mask.
pub(super) fn set_signal_mask(mask: u64) -> u64 {
    let mut old = 0_u64;
    // SAFETY: both pointers are to live sets of the size given.
    unsafe {
        libc::syscall(
            libc::SYS_rt_sigprocmask,
            libc::SIG_SETMASK,
            &raw const mask,
            &raw mut old,
            SIGSET_BYTES,
        );
    }
    old
}

#[cfg(test)]
mod tests {
    use rustix::process::{Signal, WaitOptions, getpid, kill_process, waitpid};

    use super::*;

    #[test]
    fn no_signal_reaches_the_child_and_our_mask_is_kept() {
        let ours = 1 << (libc::SIGUSR2 - 1);
        let before = set_signal_mask(ours);
        let task = || if kill_process(getpid(), Signal::TERM).is_ok() { 7 } else { 1 };
        // SAFETY: the task makes system calls only.
        let child = unsafe { lend_memory(task) }.unwrap();
        let (_, status) = waitpid(Some(child), WaitOptions::empty()).unwrap().unwrap();
        assert_eq!(status.exit_status(), Some(7));
        assert_eq!(set_signal_mask(before), ours);
    }
}
