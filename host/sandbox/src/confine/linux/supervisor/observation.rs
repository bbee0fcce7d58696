//! `--explain`: what each system call asks for.

use libc::c_long;

use super::Call;
use super::address::Address;
use crate::confine::Attempt;

/// What a call does with a path.
#[derive(Clone, Copy)]
enum Use {
    Look,
    Read,
    Write,
    Relink,
    /// The call creates the path, unless it exists already.
    Make,
    /// The use depends on the flags of `open`, which are the argument after the path.
    Open,
    /// The use depends on the mode of `access`, which is the argument after the path.
    Access,
}

/// The calls that take a folder's descriptor and then a path, and the index of the path.
const WITH_FOLDER: &[(c_long, usize, Use)] = &[
    (libc::SYS_openat, 1, Use::Open),
    (libc::SYS_openat2, 1, Use::Read),
    (libc::SYS_newfstatat, 1, Use::Look),
    (libc::SYS_statx, 1, Use::Look),
    (libc::SYS_faccessat, 1, Use::Access),
    (libc::SYS_faccessat2, 1, Use::Access),
    (libc::SYS_fchmodat, 1, Use::Write),
    (libc::SYS_utimensat, 1, Use::Write),
    (libc::SYS_mkdirat, 1, Use::Make),
    (libc::SYS_mknodat, 1, Use::Make),
    (libc::SYS_unlinkat, 1, Use::Relink),
    (libc::SYS_symlinkat, 2, Use::Make),
    (libc::SYS_linkat, 3, Use::Make),
    (libc::SYS_renameat2, 1, Use::Relink),
    (libc::SYS_renameat2, 3, Use::Relink),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_renameat, 1, Use::Relink),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_renameat, 3, Use::Relink),
];

/// The calls that take a path alone, and its index.
const PLAIN: &[(c_long, usize, Use)] = &[
    (libc::SYS_execve, 0, Use::Read),
    (libc::SYS_chdir, 0, Use::Look),
    (libc::SYS_truncate, 0, Use::Write),
];

/// Like `PLAIN`, for the old calls that newer architectures do not have.
#[cfg(target_arch = "x86_64")]
const LEGACY: &[(c_long, usize, Use)] = &[
    (libc::SYS_open, 0, Use::Open),
    (libc::SYS_creat, 0, Use::Write),
    (libc::SYS_stat, 0, Use::Look),
    (libc::SYS_lstat, 0, Use::Look),
    (libc::SYS_access, 0, Use::Access),
    (libc::SYS_chmod, 0, Use::Write),
    (libc::SYS_mkdir, 0, Use::Make),
    (libc::SYS_rmdir, 0, Use::Relink),
    (libc::SYS_unlink, 0, Use::Relink),
    (libc::SYS_symlink, 1, Use::Make),
    (libc::SYS_link, 1, Use::Make),
    (libc::SYS_rename, 0, Use::Relink),
    (libc::SYS_rename, 1, Use::Relink),
];
#[cfg(not(target_arch = "x86_64"))]
const LEGACY: &[(c_long, usize, Use)] = &[];

pub fn observed_calls() -> impl Iterator<Item = c_long> {
    let with_paths = [WITH_FOLDER, PLAIN, LEGACY].into_iter().flatten().map(|&(call, ..)| call);
    with_paths.chain([libc::SYS_connect, libc::SYS_sendto])
}

pub(super) fn report(call: &Call, observe: &dyn Fn(Attempt<'_>)) {
    match call.number {
        // `socket` reaches the supervisor only when it is going to be refused. Unix sockets are not
        // reported, since the C library tries them all the time.
        libc::SYS_socket if [libc::AF_INET, libc::AF_INET6].contains(&call.int(0)) => {
            observe(Attempt::Network);
        }
        libc::SYS_connect => report_address(call, 1, observe),
        libc::SYS_sendto => report_address(call, 4, observe),
        _ => {}
    }
    let with_folder = WITH_FOLDER.iter().map(|entry| (entry, call.int(entry.1 - 1)));
    let plain = PLAIN.iter().chain(LEGACY).map(|entry| (entry, libc::AT_FDCWD));
    for (&(number, index, used), folder) in with_folder.chain(plain) {
        if number == call.number
            && let Ok(path) = call.caller.path(call.args[index])
            && !path.as_os_str().is_empty()
            && let Ok(path) = call.caller.absolute(folder, &path)
        {
            let has = |flags| call.int(index + 1) & flags != 0;
            observe(match used {
                Use::Open if has(libc::O_WRONLY | libc::O_RDWR) => Attempt::Write(&path),
                Use::Access if has(libc::W_OK) && path.exists() => Attempt::Write(&path),
                Use::Open | Use::Read => Attempt::Read(&path),
                Use::Make if !path.exists() => Attempt::Relink(&path),
                Use::Access | Use::Look | Use::Make => Attempt::Look(&path),
                Use::Write => Attempt::Write(&path),
                Use::Relink => Attempt::Relink(&path),
            });
        }
    }
}

fn report_address(call: &Call, index: usize, observe: &dyn Fn(Attempt<'_>)) {
    match call.caller.address(call.args[index], call.int(index + 1)) {
        Ok((_, Address::Path(path))) => {
            if let Ok(path) = call.caller.absolute(libc::AT_FDCWD, &path) {
                observe(Attempt::Connect(&path));
            }
        }
        Ok((_, Address::Internet(address))) => {
            let is_local = address.ip().is_loopback() || address.ip().is_unspecified();
            if !is_local || is_served_outside(address.port()) {
                observe(Attempt::Network);
            }
        }
        _ => {}
    }
}

/// Whether a program outside the sandbox listens on this TCP or UDP port.
fn is_served_outside(port: u16) -> bool {
    let (own, nobody) = (format!(":{port:04X}"), ":0000");
    // "number: local-address remote-address …"
    let waits = |line: &str| {
        let mut addresses = line.split_whitespace().skip(1);
        [&*own, nobody].iter().all(|port| addresses.next().is_some_and(|at| at.ends_with(port)))
    };
    let table = |name| std::fs::read_to_string(format!("/proc/net/{name}")).unwrap_or_default();
    ["tcp", "tcp6", "udp", "udp6"].into_iter().any(|name| table(name).lines().any(waits))
}
