//! The thread that made a system call, seen through /proc.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, getsid, pidfd_getfd, pidfd_open};

use crate::confine::View;

/// The size of `sockaddr_storage`.
const LONGEST_ADDRESS: usize = 128;

pub struct Caller {
    thread: Option<Pid>,
    folder: PathBuf,
}

/// Where a socket is to be connected.
pub enum Address {
    Path(PathBuf),
    Internet(SocketAddr),
    Other,
}

impl Caller {
    pub fn new(thread: u32) -> Self {
        let folder = format!("/proc/{thread}").into();
        Self { thread: thread.try_into().ok().and_then(Pid::from_raw), folder }
    }

    /// Whether the caller is the host or a keeper. A keeper is not dumpable, so it is recognised by
    /// its /proc/PID/exe being unreadable.
    pub fn is_provebox(&self) -> bool {
        let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
        let program = identity(&self.folder.join("exe"));
        program.is_none() || program == identity(Path::new("/proc/self/exe"))
    }

    pub fn shares_session(&self, other: i32) -> bool {
        let session = |pid: Option<Pid>| getsid(Some(pid?)).ok();
        let own = session(self.thread);
        own.is_some() && own == session(Pid::from_raw(other.max(0)))
    }

    /// A copy of one of the caller's descriptors.
    pub fn descriptor(&self, number: i32) -> io::Result<OwnedFd> {
        let status = fs::read(self.folder.join("status"))?;
        let status = String::from_utf8_lossy(&status);
        let process =
            status.lines().find_map(|line| line.strip_prefix("Tgid:")?.trim().parse().ok());
        let process = process.and_then(Pid::from_raw).ok_or(io::ErrorKind::NotFound)?;
        Ok(pidfd_getfd(
            pidfd_open(process, PidfdFlags::empty())?,
            number,
            PidfdGetfdFlags::empty(),
        )?)
    }

    pub fn root(&self) -> io::Result<File> {
        File::open(self.folder.join("root"))
    }

    pub fn view(&self) -> io::Result<View> {
        let is_in_room = self.folder.join("root").read_link()? != Path::new("/");
        Ok(if is_in_room { View::Rooted(self.root()?.into()) } else { View::Machine })
    }

    /// Up to `length` bytes of the caller's memory.
    pub fn memory(&self, start: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        let read = File::open(self.folder.join("mem"))?.read_at(&mut bytes, start)?;
        bytes.truncate(read);
        Ok(bytes)
    }

    pub fn path(&self, start: u64) -> io::Result<PathBuf> {
        self.memory(start, libc::PATH_MAX as usize).map(|bytes| up_to_nul(&bytes))
    }

    /// The socket address in the caller's memory, both as raw bytes and parsed.
    pub fn address(&self, start: u64, length: i32) -> io::Result<(Vec<u8>, Address)> {
        let length = usize::try_from(length).ok().filter(|&length| length <= LONGEST_ADDRESS);
        let bytes = self.memory(start, length.ok_or(rustix::io::Errno::INVAL)?)?;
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
        let [root, start] = ["root", &link].map(|name| self.folder.join(name).read_link());
        let (root, start) = (root?, start?);
        Ok(Path::new("/").join(start.strip_prefix(root).map_err(io::Error::other)?).join(path))
    }
}

impl Address {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let (family, rest) = bytes.split_first_chunk()?;
        let port = || rest.first_chunk().copied().map(u16::from_be_bytes);
        let ip = match u16::from_ne_bytes(*family).into() {
            // An abstract name starts with a NUL.
            libc::AF_UNIX if *rest.first()? != 0 => return Some(Self::Path(up_to_nul(rest))),
            libc::AF_INET => IpAddr::from(*rest.get(2..)?.first_chunk::<4>()?),
            libc::AF_INET6 => IpAddr::from(*rest.get(6..)?.first_chunk::<16>()?),
            _ => return None,
        };
        Some(Self::Internet((ip.to_canonical(), port()?).into()))
    }
}

fn up_to_nul(bytes: &[u8]) -> PathBuf {
    OsString::from_vec(bytes.iter().copied().take_while(|&byte| byte != 0).collect()).into()
}
