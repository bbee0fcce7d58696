//! The system calls for confinement that rustix has no safe form of.

#![allow(unsafe_code)]

use std::ffi::{CString, c_long};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use rustix::io::{Errno, retry_on_intr};
use rustix::process::{self, Pid, WaitOptions};
use rustix::thread::{self, CapabilitySet, CapabilitySets, UnshareFlags};
use seccompiler::sock_filter;

use crate::process::spawn::{BeforeExec, check, lend_memory};

/// Gives up every capability for good, and enters the domain of a Landlock ruleset, if there is one.
pub struct Restriction<'a>(pub Option<BorrowedFd<'a>>);

// SAFETY: it makes system calls only.
unsafe impl BeforeExec for Restriction<'_> {
    fn apply(&self) -> Result<(), Errno> {
        // This also keeps `execve` from giving root its capabilities back.
        thread::set_no_new_privs(true)?;
        let none = CapabilitySet::empty();
        let sets = CapabilitySets { effective: none, permitted: none, inheritable: none };
        thread::set_capabilities(None, sets)?;
        let Some(ruleset) = self.0 else { return Ok(()) };
        // SAFETY: the call takes no pointers.
        check(unsafe { libc::syscall(libc::SYS_landlock_restrict_self, ruleset.as_raw_fd(), 0) })
            .map(drop)
    }
}

/// Tests that the restriction confines signals: starts a child under it, and returns whether the
/// child is refused when it sends signal 0 to this process.
pub fn shields_from_signals(restriction: &Restriction<'_>) -> io::Result<bool> {
    let is_refused =
        || process::getppid().map(process::test_kill_process) == Some(Err(Errno::PERM));
    // SAFETY: the child makes system calls only.
    let child = unsafe { lend_memory(|| (restriction.apply().is_ok() && is_refused()).into()) }?;
    let ended = retry_on_intr(|| process::waitpid(Some(child), WaitOptions::empty()))?;
    Ok(ended.is_some_and(|(_, status)| status.exit_status() == Some(1)))
}

/// Fails unless this is the only thread of its process.
///
/// Each function that needs this asks for itself, just before it acts. The answer cannot go stale
/// in between, since only the thread that asked could start another.
fn require_one_thread() -> io::Result<()> {
    // SAFETY: it changes nothing. The kernel only refuses it if another task shares our memory.
    match check(unsafe { libc::unshare(libc::CLONE_VM) }.into()) {
        Ok(_) => Ok(()),
        Err(Errno::INVAL) => Err(io::Error::other("the process has more than one thread")),
        Err(error) => Err(error.into()),
    }
}

/// Runs `child` in a fork of this process that has new mount, PID and IPC namespaces. The fork
/// exits with what `child` returns.
pub fn fork_into_namespaces(child: impl FnOnce() -> u8) -> io::Result<Pid> {
    require_one_thread()?;
    let flags = libc::CLONE_NEWNS | libc::CLONE_NEWPID | libc::CLONE_NEWIPC | libc::SIGCHLD;
    // SAFETY: with no stack given this is a fork, and there is no other thread to hold a lock.
    let pid = check(unsafe { libc::syscall(libc::SYS_clone, flags, 0, 0, 0, 0) })?;
    let Some(pid) = Pid::from_raw(pid as libc::pid_t) else {
        // A panic must not unwind into the parent's frames, and drop what is the parent's.
        let code = catch_unwind(AssertUnwindSafe(child)).unwrap_or_else(|_| std::process::abort());
        // SAFETY: it ends the process, and runs none of the parent's exit handlers.
        unsafe { libc::_exit(code.into()) }
    };
    Ok(pid)
}

/// Moves this process into new namespaces.
pub fn unshare(namespaces: UnshareFlags) -> io::Result<()> {
    require_one_thread()?;
    // SAFETY: there is no other thread that could lose sight of a descriptor.
    Ok(unsafe { thread::unshare_unsafe(namespaces) }?)
}

/// A descriptor that is readable once a child has exited, until it is read.
pub fn watch_child_exits() -> io::Result<OwnedFd> {
    // Another thread would take the signal, since it is blocked only in this one.
    require_one_thread()?;
    let mut set = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initialises the set before it is read, and `signalfd`
    // returns a new descriptor.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        libc::sigaddset(set.as_mut_ptr(), libc::SIGCHLD);
        libc::sigprocmask(libc::SIG_BLOCK, set.as_ptr(), std::ptr::null_mut());
        own(libc::signalfd(-1, set.as_ptr(), libc::SFD_CLOEXEC | libc::SFD_NONBLOCK).into())
    }
}

/// How a process is scheduled, on the processor and for the disk. Good only for comparing.
#[derive(PartialEq, Eq)]
pub struct Priorities {
    /// `struct sched_attr`
    processor: [u64; 7],
    disk: c_long,
}

/// Those of this process.
pub fn priorities() -> io::Result<Priorities> {
    const IOPRIO_WHO_PROCESS: libc::c_int = 1;
    let mut processor = [0; 7];
    let size = size_of_val(&processor);
    // SAFETY: the first call writes at most `size` bytes, and the second takes no pointers.
    let disk = unsafe {
        check(libc::syscall(libc::SYS_sched_getattr, 0, &raw mut processor, size, 0))?;
        check(libc::syscall(libc::SYS_ioprio_get, IOPRIO_WHO_PROCESS, 0))?
    };
    Ok(Priorities { processor, disk })
}

/// The session of a process, if its leader can be seen from here. rustix's `getsid` assumes that it
/// can, and has undefined behaviour for a kernel thread or a container's process 1.
pub fn session_of(process: Pid) -> Option<Pid> {
    // SAFETY: the call takes no pointers.
    Pid::from_raw(unsafe { libc::getsid(process.as_raw_pid()) }.max(0))
}

/// Adds `MOUNT_ATTR_*` flags to the mount at a path, and to those below it if `recursive`.
pub fn restrict_mount(path: &Path, attributes: u64, recursive: bool) -> io::Result<()> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // `struct mount_attr`: flags to set, flags to clear, propagation, and a user namespace.
    let change = [attributes, 0, 0, 0];
    let flags = if recursive { libc::AT_RECURSIVE } else { 0 };
    let (call, size) = (libc::SYS_mount_setattr, size_of_val(&change));
    // SAFETY: the path is a C string, and the structure has the size that is given.
    check(unsafe { libc::syscall(call, libc::AT_FDCWD, path.as_ptr(), flags, &change, size) })?;
    Ok(())
}

/// Brings up `lo`, in the network namespace of this socket.
pub fn raise_loopback(socket: BorrowedFd<'_>) -> io::Result<()> {
    // SAFETY: all zeroes are a valid `ifreq`, which is what the request reads.
    unsafe {
        let mut request: libc::ifreq = std::mem::zeroed();
        request.ifr_name[..2].copy_from_slice(&b"lo".map(|byte| byte as libc::c_char));
        request.ifr_ifru.ifru_flags = libc::IFF_UP as libc::c_short;
        check(libc::ioctl(socket.as_raw_fd(), libc::SIOCSIFFLAGS as _, &request).into())?;
    }
    Ok(())
}

/// The file that a Unix socket is bound to.
pub fn bound_file(socket: BorrowedFd<'_>) -> io::Result<OwnedFd> {
    const SIOCUNIXFILE: libc::Ioctl = 0x89E0;
    // SAFETY: for a Unix socket, the request takes no argument and returns a new descriptor.
    unsafe { own(libc::ioctl(socket.as_raw_fd(), SIOCUNIXFILE, 0).into()) }
}

/// Connects a socket to an address in the kernel's own form.
pub fn connect(socket: BorrowedFd<'_>, address: &[u8]) -> Result<(), Errno> {
    let (start, length) = (address.as_ptr(), address.len());
    // SAFETY: the kernel copies `length` bytes from `start`, and checks them.
    check(unsafe { libc::syscall(libc::SYS_connect, socket.as_raw_fd(), start, length) }).map(drop)
}

/// Installs a seccomp filter on this thread, and gives the descriptor that its notifications come to.
pub fn install_listening(filter: &[sock_filter]) -> io::Result<OwnedFd> {
    thread::set_no_new_privs(true)?;
    let length = filter.len().try_into().map_err(io::Error::other)?;
    let program = libc::sock_fprog { len: length, filter: filter.as_ptr().cast_mut().cast() };
    let install = |flags: libc::c_ulong| {
        let flags = flags | libc::SECCOMP_FILTER_FLAG_NEW_LISTENER;
        // SAFETY: the kernel copies the program, and with that flag returns a new descriptor.
        unsafe {
            own(libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &program))
        }
    };
    // With this flag (Linux 5.19), a signal cannot interrupt and restart a call that the supervisor
    // is already handling. Older kernels reject the flag, so retry without it.
    install(libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV).or_else(|_| install(0))
}

/// Takes the next system call that waits for an answer.
pub fn receive_call(listener: BorrowedFd<'_>) -> Result<libc::seccomp_notif, Errno> {
    // SAFETY: the request fills a `seccomp_notif`, which must be all zeroes before.
    unsafe {
        let mut call: libc::seccomp_notif = std::mem::zeroed();
        check(libc::ioctl(listener.as_raw_fd(), libc::SECCOMP_IOCTL_NOTIF_RECV, &mut call).into())?;
        Ok(call)
    }
}

/// Fails unless the system call with this id still waits for its answer.
pub fn confirm_call(listener: BorrowedFd<'_>, id: u64) -> Result<(), Errno> {
    let request = libc::SECCOMP_IOCTL_NOTIF_ID_VALID;
    // SAFETY: the request reads a `u64`.
    check(unsafe { libc::ioctl(listener.as_raw_fd(), request, &id) }.into()).map(drop)
}

/// Answers a waiting system call. The result is ignored: this fails only if the caller has stopped
/// waiting.
pub fn answer_call(listener: BorrowedFd<'_>, mut answer: libc::seccomp_notif_resp) {
    // SAFETY: the request reads a `seccomp_notif_resp`.
    unsafe { libc::ioctl(listener.as_raw_fd(), libc::SECCOMP_IOCTL_NOTIF_SEND, &mut answer) };
}

/// # Safety
///
/// `result` must be an error, or a descriptor that nothing else owns.
unsafe fn own(result: c_long) -> io::Result<OwnedFd> {
    let descriptor = check(result)? as libc::c_int;
    // SAFETY: the caller guarantees that nothing else owns the descriptor.
    Ok(unsafe { OwnedFd::from_raw_fd(descriptor) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_needs_one_thread_is_refused_with_two() {
        let on_a_second_thread = std::thread::spawn(|| {
            [
                fork_into_namespaces(|| 0).map(drop),
                unshare(UnshareFlags::FILES),
                watch_child_exits().map(drop),
            ]
        });
        for result in on_a_second_thread.join().unwrap() {
            assert_eq!(result.unwrap_err().to_string(), "the process has more than one thread");
        }
    }
}
