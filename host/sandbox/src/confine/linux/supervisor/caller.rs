//! The thread that made a system call, seen through /proc.

use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::io::Errno;
use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, pidfd_getfd, pidfd_open};

use super::address::{Address, up_to_nul};
use crate::confine::View;
use crate::confine::linux::kernel;

/// The size of `sockaddr_storage`.
const LONGEST_ADDRESS: usize = 128;

/// The kernel names a caller by its number, which another process can get once the caller has been
/// killed. So the number is used only through [`Self::look`].
pub struct Caller {
    thread: u32,
    listener: Arc<OwnedFd>,
    call: u64,
}

impl Caller {
    pub fn of(call: &libc::seccomp_notif, listener: Arc<OwnedFd>) -> Self {
        Self { thread: call.pid, listener, call: call.id }
    }

    /// Whether the caller is the host or a keeper. A keeper is not dumpable, so it is recognised by
    /// its /proc/PID/exe being unreadable.
    pub fn is_provebox(&self) -> bool {
        let identity = |path: &Path| path.metadata().map(|file| (file.dev(), file.ino()));
        match self.look(|_, folder| identity(&folder.join("exe"))) {
            Ok(program) => identity(Path::new("/proc/self/exe")).is_ok_and(|own| own == program),
            Err(_) => true,
        }
    }

    pub fn shares_session(&self, other: i32) -> bool {
        let theirs = Pid::from_raw(other.max(0)).and_then(kernel::session_of);
        let own = self.look(|thread, _| Ok(kernel::session_of(thread)));
        theirs.is_some() && own.is_ok_and(|own| own == theirs)
    }

    /// A copy of one of the caller's descriptors.
    pub fn descriptor(&self, number: i32) -> io::Result<OwnedFd> {
        let process = self.look(|_, folder| {
            let status = fs::read(folder.join("status"))?;
            let status = String::from_utf8_lossy(&status);
            let process =
                status.lines().find_map(|line| line.strip_prefix("Tgid:")?.trim().parse().ok());
            let process = process.and_then(Pid::from_raw).ok_or(io::ErrorKind::NotFound)?;
            Ok(pidfd_open(process, PidfdFlags::empty())?)
        })?;
        Ok(pidfd_getfd(process, number, PidfdGetfdFlags::empty())?)
    }

    pub fn root(&self) -> io::Result<File> {
        self.look(|_, folder| File::open(folder.join("root")))
    }

    pub fn view(&self) -> io::Result<View> {
        let is_in_room = self.link("root")? != Path::new("/");
        Ok(if is_in_room { View::Rooted(self.root()?.into()) } else { View::Machine })
    }

    /// Up to `length` bytes of the caller's memory.
    fn memory(&self, start: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        let read =
            self.look(|_, folder| File::open(folder.join("mem"))?.read_at(&mut bytes, start))?;
        bytes.truncate(read);
        Ok(bytes)
    }

    pub fn path(&self, start: u64) -> io::Result<PathBuf> {
        self.memory(start, libc::PATH_MAX as usize).map(|bytes| up_to_nul(&bytes))
    }

    /// The socket address in the caller's memory, both as raw bytes and parsed.
    pub fn address(&self, start: u64, length: i32) -> io::Result<(Vec<u8>, Address)> {
        let length = usize::try_from(length).ok().filter(|&length| length <= LONGEST_ADDRESS);
        let bytes = self.memory(start, length.ok_or(Errno::INVAL)?)?;
        let address = Address::parse(&bytes).unwrap_or(Address::Other);
        Ok((bytes, address))
    }

    /// Makes a path absolute, as seen from the caller's root. A relative path starts at the
    /// caller's descriptor `folder`, which may be `AT_FDCWD`.
    pub fn absolute(&self, folder: i32, path: &Path) -> io::Result<PathBuf> {
        if path.is_absolute() {
            return Ok(path.into());
        }
        let link = if folder == libc::AT_FDCWD { "cwd".into() } else { format!("fd/{folder}") };
        let (root, start) = (self.link("root")?, self.link(&link)?);
        Ok(Path::new("/").join(start.strip_prefix(root).map_err(io::Error::other)?).join(path))
    }

    fn link(&self, name: &str) -> io::Result<PathBuf> {
        self.look(|_, folder| folder.join(name).read_link())
    }

    /// Calls `read` with the caller's number and its folder in /proc. The result is given only if
    /// the call still waits afterwards, which proves that the number was the caller's throughout.
    fn look<T>(&self, read: impl FnOnce(Pid, &Path) -> io::Result<T>) -> io::Result<T> {
        let thread = self.thread.try_into().ok().and_then(Pid::from_raw).ok_or(Errno::SRCH)?;
        let found = read(thread, Path::new(&format!("/proc/{thread}")))?;
        kernel::confirm_call(self.listener.as_fd(), self.call)?;
        Ok(found)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::confine::linux::seccomp::{Action, Filter};

    #[test]
    fn a_number_is_trusted_only_while_its_call_waits() {
        let ((sender, listeners), (done, is_done)) = (channel(), channel::<()>());
        // The thread outlives its call, as a process that had taken over its number would.
        let thread = std::thread::spawn(move || {
            let mut filter = Filter::new();
            filter.all(Action::Ask, [libc::SYS_getpriority]);
            sender.send(filter.install().unwrap().unwrap()).unwrap();
            assert_eq!(rustix::process::getpriority_process(None), Err(Errno::PERM));
            is_done.recv().unwrap();
        });
        let listener = Arc::new(listeners.recv().unwrap());
        let call = kernel::receive_call(listener.as_fd()).unwrap();
        let caller = Caller::of(&call, listener.clone());
        let answers = || {
            [
                caller.root().is_ok(),
                caller.view().is_ok(),
                caller.descriptor(2).is_ok(),
                caller.path(c"name".as_ptr() as u64).is_ok(),
                caller.absolute(libc::AT_FDCWD, Path::new("name")).is_ok(),
            ]
        };

        assert_eq!(answers(), [true; 5]);
        let refusal =
            libc::seccomp_notif_resp { id: call.id, val: 0, error: -libc::EPERM, flags: 0 };
        kernel::answer_call(listener.as_fd(), refusal);
        assert_eq!(answers(), [false; 5]);
        done.send(()).unwrap();
        thread.join().unwrap();
    }
}
