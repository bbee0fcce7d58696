//! The seccomp filter: ways out that the other layers do not cover.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::OwnedFd;

use libc::{BPF_ABS, BPF_JA, BPF_JGE, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W, c_int, c_long};
use seccompiler::SeccompCmpArgLen::{Dword, Qword};
use seccompiler::SeccompCmpOp::{self, Eq, MaskedEq, Ne};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCondition, SeccompFilter, SeccompRule,
    sock_filter,
};

use super::kernel;

/// Refused whatever their arguments.
const ALWAYS_REFUSED: &[c_long] = &[
    // io_uring performs operations without system calls, so no filter would see them.
    libc::SYS_io_uring_setup,
    libc::SYS_io_uring_enter,
    libc::SYS_io_uring_register,
    // The user's keyrings.
    libc::SYS_add_key,
    libc::SYS_keyctl,
    libc::SYS_request_key,
    // Watching the kernel and other processes.
    libc::SYS_bpf,
    libc::SYS_perf_event_open,
    libc::SYS_syslog,
];

/// Queues, semaphores and shared memory, which have names but no paths.
const IPC: &[c_long] = &[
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
];

/// The calls that open a file, and which argument has the flags.
const OPENS: &[(c_long, u8)] = &[
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_open, 1),
    (libc::SYS_openat, 2),
];

/// The bits of a socket's type that are not flags.
const SOCKET_TYPE: u64 = 0xF;

/// What the filter does with a call. If several rules match it, the earliest variant here wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// It fails with EPERM.
    Refuse,
    /// It fails with ENOSYS, so that the program falls back on an older call.
    Hide,
    /// It waits for the supervisor's answer.
    Ask,
}

/// An argument's index, how many of its bits count, and a test of them.
type Condition = (u8, seccompiler::SeccompCmpArgLen, SeccompCmpOp, u64);

/// An `int` argument is compared as 32 bits, since the kernel ignores the rest.
fn int(index: u8, test: SeccompCmpOp, value: c_int) -> Condition {
    (index, Dword, test, value.cast_unsigned().into())
}

/// For each action and call, the sets of conditions under which it applies.
#[derive(Clone, Debug)]
pub struct Filter(BTreeMap<Action, BTreeMap<c_long, Vec<Vec<Condition>>>>);

impl Filter {
    /// A filter with the rules that every command is under.
    pub fn new() -> Self {
        let mut filter = Self(BTreeMap::new());
        filter.all(Action::Refuse, ALWAYS_REFUSED.iter().copied());
        // Typing into a terminal.
        for request in [libc::TIOCSTI, libc::TIOCLINUX] {
            filter.rule(Action::Refuse, libc::SYS_ioctl, [int(1, Eq, request as c_int)]);
        }
        filter
    }

    /// Applies `action` to these calls, whatever their arguments.
    pub fn all(&mut self, action: Action, calls: impl IntoIterator<Item = c_long>) {
        for call in calls {
            self.rule(action, call, []);
        }
    }

    pub fn refuse_ipc(&mut self) {
        self.all(Action::Refuse, IPC.iter().copied());
    }

    /// Applies `action` to a `prlimit` call that sets the limits of a process given by its pid.
    /// Lowering another process's limits is a way to kill it.
    pub fn changes_of_limits(&mut self, action: Action) {
        self.rule(action, libc::SYS_prlimit64, [int(0, Ne, 0), (2, Qword, Ne, 0)]);
    }

    pub fn refuse_changes_to_the_limits_of_process_1(&mut self) {
        self.rule(Action::Refuse, libc::SYS_prlimit64, [int(0, Eq, 1), (2, Qword, Ne, 0)]);
    }

    /// Refuses the sockets that reach past a network namespace, such as vsock.
    pub fn refuse_unusual_sockets(&mut self) {
        let usual = [libc::AF_UNIX, libc::AF_INET, libc::AF_INET6, libc::AF_NETLINK];
        self.rule(Action::Refuse, libc::SYS_socket, usual.map(|family| int(0, Ne, family)));
        // Only these two netlink protocols are allowed: programs need them to list their addresses
        // and sockets.
        let [route, diag] =
            [libc::NETLINK_ROUTE, libc::NETLINK_SOCK_DIAG].map(|protocol| int(2, Ne, protocol));
        self.rule(Action::Refuse, libc::SYS_socket, [int(0, Eq, libc::AF_NETLINK), route, diag]);
        self.rule(Action::Refuse, libc::SYS_socketpair, [int(0, Ne, libc::AF_UNIX)]);
    }

    /// Refuses Unix datagram sockets. One can send to any path without calling `connect`, even if
    /// it came from `socketpair`.
    pub fn refuse_unix_datagrams(&mut self) {
        for call in [libc::SYS_socket, libc::SYS_socketpair] {
            for kind in [libc::SOCK_DGRAM, libc::SOCK_RAW] {
                let conditions = [int(0, Eq, libc::AF_UNIX), int(1, MaskedEq(SOCKET_TYPE), kind)];
                self.rule(Action::Refuse, call, conditions);
            }
        }
    }

    pub fn refuse_unix_sockets(&mut self) {
        self.rule(Action::Refuse, libc::SYS_socket, [int(0, Eq, libc::AF_UNIX)]);
    }

    /// Refuses the ways to shorten a file without opening it for writing.
    pub fn refuse_truncation(&mut self) {
        self.all(Action::Refuse, [libc::SYS_truncate]);
        // `openat2` passes its flags in a struct, where a filter cannot look for `O_TRUNC`.
        self.all(Action::Hide, [libc::SYS_openat2]);
        // The access mode 3 means neither reading nor writing.
        let (mask, modes) = (libc::O_TRUNC | 3, [libc::O_RDONLY, 3]);
        for &(call, flags) in OPENS {
            for mode in modes {
                let condition = int(flags, MaskedEq(mask as u64), libc::O_TRUNC | mode);
                self.rule(Action::Refuse, call, [condition]);
            }
        }
    }

    /// Refuses a signal to all of the user's processes at once, or to the host.
    pub fn refuse_sweeping_signals(&mut self) {
        let host = rustix::process::getpid().as_raw_pid();
        for target in [-1, host] {
            self.rule(Action::Refuse, libc::SYS_kill, [int(0, Eq, target)]);
        }
    }

    /// Installs the filter on this thread, for its children and later threads to inherit.
    /// Installing it in each child would slow a short command by 40%. If any rule is `Ask`, returns
    /// the descriptor that a supervisor must listen to.
    pub fn install(&self) -> io::Result<Option<OwnedFd>> {
        let program = self.compile().map_err(io::Error::other)?;
        if self.0.contains_key(&Action::Ask) {
            return kernel::install_listening(&program).map(Some);
        }
        seccompiler::apply_filter(&program).map(|()| None).map_err(io::Error::other)
    }

    fn rule(&mut self, action: Action, call: c_long, when: impl Into<Vec<Condition>>) {
        self.0.entry(action).or_default().entry(call).or_default().push(when.into());
    }

    /// Compiles the rules into one BPF program.
    ///
    /// seccompiler supports one matching action per program, and cannot express `Ask`. So each
    /// action is compiled separately, with `Log` as a placeholder, and the programs are joined.
    /// Their returns are rewritten: `Log` becomes the real action, and `Allow` jumps to the next
    /// program.
    fn compile(&self) -> Result<BpfProgram, BackendError> {
        let mut whole = refuse_x32().to_vec();
        for (action, calls) in &self.0 {
            let rules = calls.iter().map(|(&call, sets)| Ok((call, rules(sets)?)));
            let (rules, arch) = (rules.collect::<Result<_, _>>()?, std::env::consts::ARCH);
            let filter = SeccompFilter::new(
                rules,
                SeccompAction::Allow,
                SeccompAction::Log,
                arch.try_into()?,
            )?;
            let program = BpfProgram::try_from(filter)?;
            for (left, step) in (0..program.len() as u32).rev().zip(program) {
                whole.push(match (u32::from(step.code) == BPF_RET | BPF_K, step.k) {
                    (true, libc::SECCOMP_RET_ALLOW) => instruction(BPF_JMP | BPF_JA, left),
                    (true, libc::SECCOMP_RET_LOG) => action.ending(),
                    _ => step,
                });
            }
        }
        whole.push(instruction(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW));
        Ok(whole)
    }
}

/// Converts the sets of conditions for one call. An empty set means "always", which seccompiler
/// expresses as an empty list of rules.
fn rules(sets: &[Vec<Condition>]) -> Result<Vec<SeccompRule>, BackendError> {
    let condition = |(index, bits, test, value)| SeccompCondition::new(index, bits, test, value);
    let rule = |set: &Vec<Condition>| {
        SeccompRule::new(set.iter().cloned().map(condition).collect::<Result<_, _>>()?)
    };
    if sets.iter().any(Vec::is_empty) { Ok(Vec::new()) } else { sets.iter().map(rule).collect() }
}

impl Action {
    fn ending(self) -> sock_filter {
        let verdict = match self {
            Self::Refuse => libc::SECCOMP_RET_ERRNO | libc::EPERM as u32,
            Self::Hide => libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32,
            Self::Ask => libc::SECCOMP_RET_USER_NOTIF,
        };
        instruction(BPF_RET | BPF_K, verdict)
    }
}

/// On x86-64, each call has a second number with bit 30 set, which the rules would miss.
fn refuse_x32() -> [sock_filter; 3] {
    [
        instruction(BPF_LD | BPF_W | BPF_ABS, 0),
        sock_filter { jf: 1, ..instruction(BPF_JMP | BPF_JGE | BPF_K, 1 << 30) },
        Action::Hide.ending(),
    ]
}

fn instruction(code: u32, k: u32) -> sock_filter {
    sock_filter { code: code as u16, jt: 0, jf: 0, k }
}
