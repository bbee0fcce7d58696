//! Every system call that seccomp refuses.
//!
//! Each is made with arguments that would do nothing. Unconfined, it succeeds or fails with
//! some other error, so only the filter can have given the one that is expected.

use libc::c_long;

use super::attempt;
use crate::harness::{Machine, Project};

on_machines!(
    [room, room_alone_as_root, room_as_user, landlock_alone, landlock_1_alone],
    [the_filter_refuses_what_the_other_layers_miss]
);

/// A call's name, its number, and its arguments in Perl. `$buffer` is some memory.
type Call = (&'static str, c_long, String);

macro_rules! calls {
    ($($name:ident($($argument:expr),*)),+ $(,)?) => {
        vec![$((stringify!($name), libc::$name, [$($argument.to_string()),*].join(", "))),+]
    };
}

fn always() -> Vec<Call> {
    calls![
        SYS_io_uring_setup(0, 0),
        SYS_io_uring_enter(-1, 0, 0, 0, 0, 0),
        SYS_io_uring_register(-1, -1, 0, 0),
        SYS_add_key(0, 0, 0, 0, 0),
        SYS_keyctl(-1, 0),
        SYS_request_key(0, 0, 0, 0),
        SYS_bpf(-1, 0, 0),
        SYS_perf_event_open(0, 0, 0, 0, -1),
        SYS_ioctl(-1, libc::TIOCSTI, 0),
        SYS_ioctl(-1, libc::TIOCLINUX, 0),
        // The kernel ignores the upper half of the request.
        SYS_ioctl(-1, libc::TIOCSTI | 1 << 32, 0),
        SYS_socket(libc::AF_VSOCK, -1, 0),
        SYS_socket(libc::AF_PACKET, -1, 0),
        SYS_socket(libc::AF_NETLINK, -1, libc::NETLINK_KOBJECT_UEVENT),
        SYS_socketpair(libc::AF_TIPC, -1, 0, "$buffer"),
        SYS_prlimit64(1, -1, 1, 0),
    ]
}

/// A room has its own of what these reach.
fn without_room() -> Vec<Call> {
    calls![
        SYS_mq_open(0, 0, 0, 0),
        SYS_mq_unlink(0),
        SYS_msgctl(-1, 0, 0),
        SYS_msgget(0x7072_6f76, 0),
        SYS_msgrcv(-1, 0, 0, 0, 0),
        SYS_msgsnd(-1, 0, 0, 0),
        SYS_semctl(-1, 0, 0, 0),
        SYS_semget(0x7072_6f76, -1, 0),
        SYS_semop(-1, 0, 0),
        SYS_semtimedop(-1, 0, 0, 0),
        SYS_shmat(-1, 0, 0),
        SYS_shmctl(-1, 0, 0),
        SYS_shmget(0x7072_6f76, 0, 0),
        SYS_socket(libc::AF_INET, -1, 0),
        SYS_socket(libc::AF_UNIX, -1, 0),
        SYS_socketpair(libc::AF_UNIX, libc::SOCK_DGRAM | libc::SOCK_CLOEXEC, 0, "$buffer"),
        SYS_socketpair(libc::AF_UNIX, libc::SOCK_RAW, 0, "$buffer"),
    ]
}

/// Landlock covers these from ABI 3 and ABI 6.
fn for_old_landlock() -> Vec<Call> {
    calls![
        SYS_truncate(0, 0),
        SYS_openat(-1, 0, libc::O_TRUNC),
        SYS_openat(-1, 0, libc::O_TRUNC | 3),
        // There is no such signal.
        SYS_kill(-1, 999),
        SYS_kill("0 + getppid", 999),
    ]
}

fn the_filter_refuses_what_the_other_layers_miss(machine: Machine) {
    let is_old = machine.variables.contains(&("PROVEBOX_LANDLOCK_ABI", "1"));
    let mut refused = always();
    refused.extend(without_room().into_iter().filter(|_| !machine.has_room()));
    refused.extend(for_old_landlock().into_iter().filter(|_| is_old));
    #[cfg(target_arch = "x86_64")]
    refused.extend(calls![SYS_open(0, libc::O_TRUNC)].into_iter().filter(|_| is_old));
    let hidden = calls![SYS_openat2(-1, 0, 0, 0)].into_iter().filter(|_| is_old);

    let test = |(name, number, arguments): &Call, error| {
        let call = format!("$buffer = q( ) x 64; $! = 0; syscall {number}, {arguments}");
        format!("{}name = '{name}'\n", attempt(&format!("perl -e '{call}; exit !$!{{{error}}}'")))
    };
    let mut tests: Vec<_> = refused.iter().map(|call| test(call, "EPERM")).collect();
    tests.extend(hidden.map(|call| test(&call, "ENOSYS")));
    let project = Project::toml(&tests.concat()).on(machine);
    project.tap("").exits(0);
    project.tap("--trust").exits(1).points(&"F..".repeat(tests.len()));

    // The kernel may refuse these two by itself, so they have no unconfined twin.
    let x32 = ("getpid, by its x32 number", libc::SYS_getpid | 1 << 30, "0".into());
    let tests = [test(&calls![SYS_syslog(10, 0, 0)][0], "EPERM"), test(&x32, "ENOSYS")];
    Project::toml(&tests.concat()).on(machine).tap("").exits(0);
}
