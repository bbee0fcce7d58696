//! The seccomp filter: ways out that Landlock does not cover.

use std::collections::BTreeMap;

use seccompiler::SeccompCmpArgLen::{Dword, Qword};
use seccompiler::SeccompCmpOp::{self, Eq, MaskedEq, Ne};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCondition, SeccompFilter, SeccompRule,
    sock_filter,
};

/// Refused whatever their arguments.
const REFUSED: &[i64] = &[
    // It performs system calls that no filter sees.
    libc::SYS_io_uring_setup,
    libc::SYS_io_uring_enter,
    libc::SYS_io_uring_register,
    // The user's keyrings.
    libc::SYS_add_key,
    libc::SYS_keyctl,
    libc::SYS_request_key,
    // Other programs' queues, semaphores and memory, which have names but no paths.
    libc::SYS_mq_open,
    libc::SYS_mq_unlink,
    libc::SYS_msgctl,
    libc::SYS_msgget,
    libc::SYS_msgrcv,
    libc::SYS_msgsnd,
    libc::SYS_semctl,
    libc::SYS_semget,
    libc::SYS_semop,
    libc::SYS_semtimedop,
    libc::SYS_shmat,
    libc::SYS_shmctl,
    libc::SYS_shmget,
    // Watching the kernel and other processes.
    libc::SYS_bpf,
    libc::SYS_perf_event_open,
    libc::SYS_syslog,
];

/// The bits of a socket's type that are not flags.
const SOCKET_TYPE: u64 = 0xF;

pub fn filter(net: bool) -> Result<BpfProgram, BackendError> {
    // An `int` argument is compared as 32 bits, since the kernel ignores the rest.
    let int = |index, op: SeccompCmpOp, value: u64| SeccompCondition::new(index, Dword, op, value);
    let rule = |conditions: &[_]| SeccompRule::new(conditions.to_vec());

    let mut rules: BTreeMap<_, _> = REFUSED.iter().map(|&call| (call, Vec::new())).collect();
    // Typing into a terminal.
    let typing = [libc::TIOCSTI, libc::TIOCLINUX].map(|request| rule(&[int(1, Eq, request as _)?]));
    rules.insert(libc::SYS_ioctl, typing.into_iter().collect::<Result<_, _>>()?);
    // Setting another process's limits is a way to kill it.
    let new_limit = SeccompCondition::new(2, Qword, Ne, 0)?;
    rules.insert(libc::SYS_prlimit64, vec![rule(&[int(0, Ne, 0)?, new_limit])?]);
    if !net {
        rules.insert(libc::SYS_socket, Vec::new());
        // Unlike a stream, one end of a datagram pair can send to any named socket.
        let of_type = |kind: libc::c_int| rule(&[int(1, MaskedEq(SOCKET_TYPE), kind as u64)?]);
        let other_family = rule(&[int(0, Ne, libc::AF_UNIX as u64)?])?;
        let pairs = vec![of_type(libc::SOCK_DGRAM)?, of_type(libc::SOCK_RAW)?, other_family];
        rules.insert(libc::SYS_socketpair, pairs);
    }

    let refuse = SeccompAction::Errno(libc::EPERM as u32);
    let filter = SeccompFilter::new(
        rules,
        SeccompAction::Allow,
        refuse,
        std::env::consts::ARCH.try_into()?,
    )?;
    Ok([&refuse_x32()[..], &BpfProgram::try_from(filter)?].concat())
}

/// On x86-64, each call has a second number with bit 30 set, which the rules would miss.
fn refuse_x32() -> [sock_filter; 3] {
    use libc::{BPF_ABS, BPF_JGE, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W};

    let instruction = |code: u32, k, jf| sock_filter { code: code as u16, jt: 0, jf, k };
    [
        instruction(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        instruction(BPF_JMP | BPF_JGE | BPF_K, 1 << 30, 1),
        instruction(BPF_RET | BPF_K, libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32, 0),
    ]
}

pub fn check_support() -> Result<(), String> {
    // Only a kernel that has seccomp filters lists their actions.
    match std::fs::exists("/proc/sys/kernel/seccomp/actions_avail") {
        Ok(false) => Err("its kernel has no seccomp filters, or /proc is not mounted".into()),
        _ => Ok(()),
    }
}
