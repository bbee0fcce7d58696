//! Keeps a room's commands from the Unix sockets of other programs.
//!
//! An overlay does that by itself. But a write grant mounts the real folder, and any socket in it
//! would accept a connection. So where a room shows a real folder, a command may connect only to a
//! socket on which some command of this run has called `listen`.

use std::collections::HashSet;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::sync::Mutex;
use std::thread;

use rustix::fs::{AtFlags, FileType, StatxFlags, statx};
use rustix::io::Errno;
use rustix::net::{AddressFamily, sockopt};

use super::Call;
use super::address::Address;
use crate::confine::linux::kernel;
use crate::confine::view;
use crate::lock::lock;

/// A file's mount id, inode number and creation time. The time is needed because inode numbers are
/// reused.
type Identity = (u64, u64, i64, u32);

#[derive(Default)]
pub struct Connections {
    listening: Mutex<HashSet<Identity>>,
}

impl Connections {
    pub(super) fn listen(&self, call: Call) {
        let bound = || {
            let socket = call.caller.descriptor(call.int(0)).ok()?;
            let is_unix = sockopt::socket_domain(&socket) == Ok(AddressFamily::UNIX);
            identity(&is_unix.then(|| kernel::bound_file(socket.as_fd()))?.ok()?).ok()
        };
        lock(&self.listening).extend(bound());
        call.proceed();
    }

    /// Makes the connection on the caller's behalf. If the call were let through, another
    /// thread of the caller could change the address after it had been checked.
    pub(super) fn connect(&self, call: Call) {
        let (socket, address, file) = match self.check(&call) {
            Ok(checked) => checked,
            Err(error) => {
                return call.end(Err(Errno::from_io_error(&error).unwrap_or(Errno::PERM)));
            }
        };
        // `connect` may block, so it gets a thread of its own, and other calls are answered
        // meanwhile.
        let (sender, calls) = std::sync::mpsc::channel::<Call>();
        let connect = move || {
            let result = kernel::connect(socket.as_fd(), &address);
            drop((socket, file));
            if let Ok(call) = calls.recv() {
                call.end(result);
            }
        };
        match thread::Builder::new().name("connect".into()).spawn(connect) {
            // The send cannot fail, since the thread waits for it.
            Ok(_) => drop(sender.send(call)),
            Err(_) => call.end(Err(Errno::AGAIN)),
        }
    }

    /// The caller's socket, the address to connect it to, and the file that the address names.
    fn check(&self, call: &Call) -> io::Result<(OwnedFd, Vec<u8>, Option<OwnedFd>)> {
        let socket = call.caller.descriptor(call.int(0))?;
        let (bytes, address) = call.caller.address(call.args[1], call.int(2))?;
        let Address::Path(path) = address else { return Ok((socket, bytes, None)) };
        let file = view::find(call.caller.root()?, &call.caller.absolute(libc::AT_FDCWD, &path)?)?;
        let identity = identity(&file)?;
        if !lock(&self.listening).contains(&identity) {
            return Err(Errno::CONNREFUSED.into());
        }
        let address = [&bytes[..2], view::name_of(&file).as_os_str().as_bytes()].concat();
        Ok((socket, address, Some(file)))
    }
}

fn identity(file: &OwnedFd) -> io::Result<Identity> {
    let wanted = StatxFlags::TYPE | StatxFlags::MNT_ID | StatxFlags::INO | StatxFlags::BTIME;
    let found = statx(file, "", AtFlags::EMPTY_PATH, wanted)?;
    if !FileType::from_raw_mode(found.stx_mode.into()).is_socket() {
        return Err(Errno::CONNREFUSED.into());
    }
    Ok((found.stx_mnt_id, found.stx_ino, found.stx_btime.tv_sec, found.stx_btime.tv_nsec))
}
