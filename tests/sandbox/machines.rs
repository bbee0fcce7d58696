//! The systems that people have, imitated on this one.

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter, SeccompRule};

use crate::harness::Machine;

const AS_ROOT: &[&str] = &["unshare", "--user", "--map-root-user"];
const AS_USER: &[&str] = &["unshare", "--user", "--map-user=1000", "--map-group=1000"];
const WITHOUT_NAMESPACES: &[&str] = &[
    "unshare",
    "--user",
    "--map-root-user",
    "sh",
    "-c",
    r#"echo 0 >/proc/sys/user/max_user_namespaces && exec "$0" "$@""#,
];

const ROOM: (&str, &str) = ("PROVEBOX_SANDBOX", "room");
const LANDLOCK: (&str, &str) = ("PROVEBOX_SANDBOX", "landlock");
const NO_LANDLOCK: (&str, &str) = ("PROVEBOX_LANDLOCK_ABI", "0");

pub fn room() -> Machine {
    Machine { wrapper: &[], variables: &[ROOM] }
}

/// Root owns the devices and much else, so mounts alone have the most to do here.
pub fn room_alone_as_root() -> Machine {
    Machine { wrapper: AS_ROOT, variables: &[ROOM, NO_LANDLOCK] }
}

pub fn room_as_user() -> Machine {
    Machine { wrapper: AS_USER, variables: &[ROOM] }
}

pub fn landlock_alone() -> Machine {
    Machine { wrapper: &[], variables: &[LANDLOCK] }
}

/// As on Ubuntu 22.04 in Docker.
pub fn landlock_1_alone() -> Machine {
    Machine { wrapper: &[], variables: &[LANDLOCK, ("PROVEBOX_LANDLOCK_ABI", "1")] }
}

/// As on Ubuntu 24.04. Nothing tells provebox which layers to use.
pub fn without_namespaces() -> Machine {
    Machine { wrapper: WITHOUT_NAMESPACES, variables: &[] }
}

pub fn without_any_layer() -> Machine {
    Machine { wrapper: WITHOUT_NAMESPACES, variables: &[NO_LANDLOCK] }
}

/// Runs `test` where the kernel answers this system call with this `errno`, and does not perform
/// it. If there are `rules`, that happens only when one of them holds.
pub fn with_call_answered(
    call: libc::c_long,
    rules: Vec<SeccompRule>,
    errno: i32,
    test: impl FnOnce() + Send,
) {
    let answer = SeccompAction::Errno(errno.cast_unsigned());
    let arch = std::env::consts::ARCH.try_into().unwrap();
    let filter = SeccompFilter::new([(call, rules)].into(), SeccompAction::Allow, answer, arch);
    let filter = BpfProgram::try_from(filter.unwrap()).unwrap();
    // The filter stays with its thread, and with the children that it starts.
    std::thread::scope(|scope| {
        scope.spawn(|| {
            seccompiler::apply_filter(&filter).unwrap();
            test();
        });
    });
}

impl Machine {
    pub fn has_room(self) -> bool {
        self.variables.contains(&ROOM)
    }
}
