//! What a room gives to the commands of one file, and keeps from those of another.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use rustix::process::{Pid, Signal, kill_process};

use super::{attempt, children, python, tap_script};
use crate::harness::{Machine, PASSING, Project, Ran, eventually};

on_machines!(
    [room, room_alone_as_root, room_as_user],
    [
        awkward_programs_need_no_grant,
        files_see_no_trace_of_each_other,
        a_test_talks_to_its_own_servers,
        a_command_stops_the_daemon_of_an_earlier_one,
        other_runners_files_write_to_a_copy,
        modes_and_times_cannot_be_changed,
        the_keeper_shows_nothing,
        the_mounts_cannot_be_undone,
        nothing_is_mounted_outside_the_room,
        nothing_outlives_a_host_that_is_killed,
        the_disk_limit,
        the_processes_limit,
    ]
);

/// As [`attempt`], but the script runs only if process 1 is a keeper, and not the machine's own.
fn in_room(script: &str) -> String {
    attempt(&format!("grep -qa provebox-keeper /proc/1/cmdline || exit; {script}"))
}

fn awkward_programs_need_no_grant(machine: Machine) {
    let tests = [
        attempt("printf 'all:\\n\\t@true' >Makefile && make -j2 -O"),
        attempt(
            "test $$ != 1 && ps $$ && ipcmk --queue && script -qec tty /dev/null | grep /dev/pts/",
        ),
        python("import multiprocessing as m; m.Pool(2).map(abs, [1])"),
        attempt("test $(id -u) = $ID && ! test -w /usr && test -w /tmp"),
    ];
    let project = Project::toml(&tests.concat()).on(machine);
    project.sh("ID=$(id -u) provebox run . --allow-env ID").exits(0);
}

fn files_see_no_trace_of_each_other(machine: Machine) {
    let script = tap_script(
        r#"for folder in /tmp /var/tmp /dev/shm .; do mkdir $folder/provebox-trace; done
        test $(ls "$HOME/../.." | wc -l) = 1
        test $(ipcs -q | grep -c ^0x) = 0; ipcmk --queue >/dev/null
        test $(pgrep -c sleep) = 0; setsid sleep 600 &>/dev/null &
        test $(wc -l </proc/net/tcp) = 1
        perl -MIO::Socket::INET -e '
            $server = IO::Socket::INET->new(LocalAddr => "127.0.0.1:8123", Listen => 1) or die $!;
            $client = IO::Socket::INET->new("127.0.0.1:8123") or die $!; close $server->accept'"#,
    );
    let add = |project: Project, number| project.file(&format!("{number}.t"), &script);
    let project = (0..4).fold(Project::new(), add).on(machine);
    project.tap("-j2").exits(0).points("....");
    // This grant shows the folder that holds every scratch folder.
    project.tap("-j1 --keep --allow-write ../tmp").exits(0).points("....");
    assert!(!std::path::Path::new("/tmp/provebox-trace").exists());
}

fn a_test_talks_to_its_own_servers(machine: Machine) {
    let talk = |family, address| {
        let serve =
            format!("s = socket({family}); s.bind({address}); s.listen(); c = socket({family})");
        python(&format!(
            "{serve}; c.connect({address}); c.send(b'x'); assert s.accept()[0].recv(1)"
        ))
    };
    let streams = [
        talk("AF_INET", "('localhost', 8123)"),
        talk("AF_UNIX", "'s'"),
        talk("AF_UNIX", "'/tmp/s'"),
        talk("AF_UNIX", "chr(0) + 's'"),
    ];
    let datagram = |family, address| {
        let bind = format!("s = socket({family}, SOCK_DGRAM); s.bind({address})");
        python(&format!("{bind}; s.sendto(b'x', {address}); assert s.recv(1)"))
    };
    let udp = datagram("AF_INET", "('127.0.0.1', 8123)");
    let tests = streams.concat() + &udp;
    Project::toml(&(tests.clone() + &datagram("AF_UNIX", "'d'"))).on(machine).tap("").exits(0);

    // With a real folder in the room, the host has to approve each connection.
    let tests = tests + &talk("AF_UNIX", "'@OUTSIDE@/s'");
    Project::toml(&tests).on(machine).tap("--allow-write ../outside").exits(0);
}

fn a_command_stops_the_daemon_of_an_earlier_one(machine: Machine) {
    let scripts = [
        "setsid sh -c 'echo $$ >new; mv new pid; exec sleep 600' &>/dev/null & until test -e pid; do sleep 0.01; done",
        "kill $(cat pid) && while kill -0 $(cat pid); do sleep 0.01; done",
    ];
    Project::toml(&scripts.map(attempt).concat()).on(machine).tap("").exits(0);
}

fn other_runners_files_write_to_a_copy(machine: Machine) {
    let script = "mkdir work; echo new >>data; rm -r old; mkdir old; test ! -e old/f; mv lib moved";
    let transcript = "  $ cd $TESTDIR; echo new >>data; cat data\n  old\n  new\n";
    let project = Project::new().file("a.t", &tap_script(script)).file("b.t", transcript);
    let project = project.file("data", "old\n").file("old/f", "").file("lib/f", "").on(machine);
    let changes = "a.t: changed in its copy of the project only: data, lib, moved/f, old, work";
    project.provebox("run . -v").exits(0).has(changes);
    assert_eq!(project.list(""), [".provebox", "a.t", "b.t", "data", "lib", "old"]);
    assert_eq!(project.read("data"), "old\n");
    assert!(project.list("../tmp").is_empty());

    let project = project.file("provebox.toml", "sandbox.project = 'read-only'");
    project.tap("").exits(1).points("FF").has("--allow-write");
}

fn modes_and_times_cannot_be_changed(machine: Machine) {
    let project = Project::new().file("keep", "").on(machine);
    let keep = project.path("keep");
    // The device is given the mode that it has.
    let scripts = [format!("chmod 600 {}", keep.display()), format!("touch {}", keep.display())];
    let tests = scripts.map(|script| attempt(&script)).concat() + &attempt("chmod 666 /dev/null");
    let before = keep.metadata().unwrap();
    let project = project.file("a.test.toml", &tests);
    project.tap("").exits(1).points("F..F..F..");
    let after = keep.metadata().unwrap();
    assert_eq!((before.mode(), before.mtime_nsec()), (after.mode(), after.mtime_nsec()));
}

fn the_keeper_shows_nothing(machine: Machine) {
    let scripts = [
        "! cat /proc/1/environ && ! cat /proc/1/mem && ! cat /proc/1/maps",
        "for link in /proc/1/{cwd,root,exe} /proc/1/fd/{0..9}; do readlink $link && exit 1; done; true",
        "! ls $CACHE",
        "for signal in KILL STOP TERM SEGV; do kill -$signal 1; done; ! prlimit --pid 1 --nofile=1",
        "true",
    ];
    let project = Project::toml(&scripts.map(in_room).concat()).on(machine);
    project.sh("CACHE=$PROVEBOX_CACHE provebox run . --allow-env CACHE").exits(0);
}

fn the_mounts_cannot_be_undone(machine: Machine) {
    let scripts = [
        "unshare --user --map-root-user --mount true",
        "unshare --user true",
        "umount --lazy /tmp",
        "mount -o remount,bind,rw /usr",
        "perl -e 'exit !chroot q(.)'",
        "test -e /../room",
    ];
    let tests = scripts.map(|script| in_room(&format!("{script}; [[ $? != @(0|127) ]]")));
    Project::toml(&tests.concat()).on(machine).tap("").exits(0);
}

/// The test enters the mount namespace of its own command, which puts it at the namespace's root.
fn nothing_is_mounted_outside_the_room(machine: Machine) {
    const LIST_THE_ROOT: &str = "import ctypes, fcntl, os, sys
mounts = os.open(f'/proc/{sys.argv[1]}/ns/mnt', os.O_RDONLY)
NS_GET_USERNS = 0xb701
for namespace in [fcntl.ioctl(mounts, NS_GET_USERNS), mounts]:
    assert ctypes.CDLL(None).setns(namespace, 0) == 0
print(os.listdir('/'))";

    let project = Project::toml(&attempt("exec sleep 600")).on(machine);
    let host = project.start("run .");
    eventually(|| project.survivors() == 1);
    let keepers = children(Pid::from_child(&host)).into_iter().flat_map(children);
    let [command] = Vec::from_iter(keepers.flat_map(children)).try_into().unwrap();
    let mut python = Command::new("/usr/bin/python3");
    let listed = Ran::of(python.args(["-c", LIST_THE_ROOT, &command.to_string()]));
    kill_process(command, Signal::KILL).unwrap();
    Ran::end_of(host).exits(1);
    listed.exits(0).prints("['room']\n");
}

fn nothing_outlives_a_host_that_is_killed(machine: Machine) {
    let project =
        Project::toml(&attempt("setsid sleep 600 &>/dev/null & exec sleep 600")).on(machine);
    let mut host = project.start("run .");
    eventually(|| project.survivors() == 2);
    host.kill().unwrap();
    Ran::end_of(host);
    eventually(|| project.survivors() == 0);
}

fn the_disk_limit(machine: Machine) {
    let fill = |folder, megabytes| format!("head -c {megabytes}M /dev/zero >{folder}/big");
    let run = |scripts: [String; 2]| {
        let project = Project::toml(&scripts.map(|script| attempt(&script)).concat());
        project.file("b.test.toml", PASSING).on(machine).tap("--limit disk=8MiB")
    };
    run([fill("/tmp", 4), fill("/dev/shm", 4)]).exits(0);
    let ran = run([fill("/tmp", 4), fill("/dev/shm", 5) + "; true"]).exits(1).points("F.");
    ran.has("    ok 3").has("`disk` limit of 8MiB; raise it with --limit disk=16MiB");
}

fn the_processes_limit(machine: Machine) {
    // The script itself is bounded, so a broken limit does no harm.
    let start = |count, then| {
        let fork =
            format!("for (2..{count}) {{ push @own, fork // last; sleep 600, exit if !$own[-1] }}");
        format!("print qq(1..1\\nok\\n); {fork} {then}")
    };
    let run = |script: String| {
        let project = Project::new().file("a.t", &format!("$| = 1; {script}"));
        project.file("b.test.toml", PASSING).on(machine).tap("--limit processes=20")
    };
    run(start(20, "select undef, undef, undef, 0.3; kill 9, @own")).exits(0);
    run(start(40, "sleep 600")).exits(1).points("F.").has("--limit processes=40");
}

#[test]
fn guests_see_what_their_commands_see() {
    let test = r#"
        import { command, is, project, readFile, writeFile } from "provebox";
        command({ args: ["sh", "-c", `echo a >${project()}/data; echo b >/tmp/note`] });
        is([readFile(`${project()}/data`), readFile("/tmp/note")], ["a\n", "b\n"]);
        writeFile(`${project()}/made`, "c");
        command({ args: ["cat", `${project()}/made`], stdout: "c" });
    "#;
    let project = Project::new().file("a.test.js", test).file("data", "old");
    let project = project.file("provebox.toml", "sandbox.project = 'copy'");
    project.tap("").exits(0).points(".......");
    assert_eq!(project.list(""), [".provebox", "a.test.js", "data", "provebox.toml"]);
    assert_eq!(project.read("data"), "old");
}

#[test]
fn a_grant_inside_the_copy_is_the_real_folder() {
    let project = Project::new().file("a.t", &tap_script("touch thrown build/kept"));
    project.tap("--allow-write build").exits(0);
    assert_eq!(project.list("build"), ["kept"]);
    assert!(!project.path("thrown").exists());
}

#[test]
fn a_suite_that_starts_inside_a_checkout_gets_all_of_it() {
    let project = Project::new().file("t/a.t", &tap_script("cat ../lib/f; touch ../made"));
    let project = project.file("lib/f", "");
    let run = |flags| project.sh(&format!("cd t; {flags} ."));
    run("provebox run").exits(1).has(&format!("--allow-read {}", project.path("lib/f").display()));
    project.sh("git init -q").exits(0);
    run("provebox run").exits(0);
    run("provebox run --untrusted").exits(1);
    run("HOME=$OLDPWD provebox run").exits(1);
    run("touch provebox.toml; provebox run").exits(1);
    assert!(!project.path("made").exists());
}

#[test]
fn a_project_with_a_mount_inside_it_still_has_a_copy() {
    let project = Project::new().file("a.t", &tap_script("rm inner/f; mkdir work"));
    let script =
        "mkdir inner && mount -t tmpfs none inner && touch inner/f && provebox run . && ls inner";
    project.sh(&format!("unshare --map-root-user --mount sh -c '{script}'")).exits(0).has("\nf\n");
    assert!(!project.path("work").exists());
}

#[test]
fn a_path_works_by_the_name_that_it_was_granted_by() {
    let project = Project::toml(&attempt("cat @OUTSIDE@/link/f && touch @OUTSIDE@/file"));
    let project = project.file("../outside/real, \\a:b/f", "").file("../outside/file", "");
    let project = project.link("../outside/link", "../outside/real, \\a:b");
    project.tap("--allow-read ../outside/link --allow-write ../outside/file").exits(0);
    project.tap("--allow-read / --allow-write ../outside/file").exits(0);
}
