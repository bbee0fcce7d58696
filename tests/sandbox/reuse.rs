//! A room serves the next file only if the last one left no trace in it.

use super::{attempt, tap_script};
use crate::harness::{Machine, Project};

on_machines!(
    [room, room_alone_as_root, room_as_user],
    [a_room_that_is_like_new_is_used_again, no_trace_reaches_the_next_file]
);

/// What a command can leave in a room, and a test that holds only if it is not there.
const TRACES: [(&str, &str); 13] = [
    ("touch mine", "! test -e mine"),
    ("touch /tmp/trace", "! test -e /tmp/trace"),
    ("mkdir /dev/shm/trace", "! test -e /dev/shm/trace"),
    ("touch $HOME/../../trace", "test $(ls $HOME/../.. | wc -l) = 1"),
    ("chmod 700 /var/tmp", "test $(stat -c %a /var/tmp) = 1777"),
    ("touch -d @1 /var/tmp", "test $(stat -c %Y /var/tmp) != 1"),
    ("chmod 600 /dev/pts/ptmx", "test $(stat -c %a /dev/pts/ptmx) = 666"),
    ("ipcmk --shmem 1", "! ipcs -m | grep ^0x"),
    ("ipcmk --semaphore 1", "! ipcs -s | grep ^0x"),
    ("renice 19 1", "test $(nice) != 19"),
    ("ionice -c 3 -p 1", "test \"$(ionice)\" != idle"),
    ("setsid sleep 600 &>/dev/null & true", "! pgrep -x sleep"),
    ("echo >/dev/udp/127.0.0.1/9", "grep 'lo: *0 ' /proc/net/dev"),
];

/// Makes a POSIX message queue, and fails if that was there already. Under Landlock the queue is
/// made, though it cannot be opened.
const NEW_QUEUE: &str = "/usr/bin/python3 -c \"import ctypes, errno, os; \
    ctypes.CDLL('librt.so.1', use_errno=True).mq_open(b'/trace', os.O_CREAT | os.O_EXCL, 0, None); \
    exit(ctypes.get_errno() == errno.EEXIST)\"";

/// The process numbers show it: they go on, where each new room starts 997 further.
fn a_room_that_is_like_new_is_used_again(machine: Machine) {
    let script =
        "#!/bin/bash\necho 1..1; for i in {1..20}; do /bin/true; done; echo ok 1 - pid $$\n";
    let project = Project::new().file("a.t", script).file("b.t", script).on(machine);
    let distance = |flags| {
        let ran = project.tap(flags).exits(0);
        let pids = ran.stdout.lines().filter_map(|line| line.split_once("- pid ")?.1.parse().ok());
        let [first, second]: [i32; 2] = Vec::from_iter(pids).try_into().unwrap();
        second - first
    };
    assert_eq!(distance("-j1"), 21);
    assert_ne!(distance("-j1 --allow-write ../outside"), 21);
}

fn no_trace_reaches_the_next_file(machine: Machine) {
    // Each file finds no trace and then leaves it, so the second of a pair checks on the first.
    let scripts = TRACES.map(|(leave, is_absent)| format!("{{ {is_absent}; }} && {{ {leave}; }}"));
    let mut project = Project::new().on(machine);
    for (number, script) in scripts.iter().map(String::as_str).chain([NEW_QUEUE]).enumerate() {
        for copy in ["a", "b"] {
            project = project.file(&format!("{number:02}{copy}.test.toml"), &attempt(script));
        }
    }
    let writes_to_its_copy = tap_script("mkdir trace");
    project = project.file("ya.t", &writes_to_its_copy).file("yb.t", &writes_to_its_copy);
    project.tap("-j1").exits(0).points(&".".repeat(2 * TRACES.len() + 4));
}
