//! The systems that people have, imitated on this one. `cargo xtask kernels` tries a real one.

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

impl Machine {
    pub fn has_room(self) -> bool {
        self.variables.contains(&ROOM)
    }
}
