//! The promises that hold whichever layers a machine has.

use std::net::{TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram, UnixListener};

use super::{attempt, python, with_secret};
use crate::harness::{Machine, Project};

on_machines!(
    [room, room_alone_as_root, room_as_user, landlock_alone, landlock_1_alone],
    [
        everyday_programs_need_no_grant,
        a_command_has_its_terminal_and_its_limits,
        nothing_outside_scratch_is_written_without_a_grant,
        the_project_is_read_only,
        nothing_outside_is_read_without_a_grant,
        a_variable_needs_a_grant,
        no_socket_is_reached_without_a_grant,
        no_named_pipe_of_another_program_is_written,
        other_processes_are_out_of_reach,
        a_command_has_no_privileges,
        a_daemon_is_gone_by_the_end,
    ]
);

fn everyday_programs_need_no_grant(machine: Machine) {
    let scripts = [
        "echo x >f && mkdir ~/.config && mktemp && mv f ~/.config && ln ~/.config/f ~/.config/g",
        "git init -q r && git -C r -c user.name=a -c user.email=a@example.org commit --allow-empty -m x",
        "perl -MPOSIX -e1 && node -e 'child_process.execSync(\"true\")' && cargo --version",
        "python3 -c 'import asyncio, socket; socket.socketpair(); asyncio.run(asyncio.sleep(0))'",
        "cat <(echo a) >/dev/stderr && head -c1 /dev/urandom >/dev/null && ls /dev | grep null",
    ];
    Project::toml(&scripts.map(attempt).concat()).on(machine).tap("").exits(0);
}

fn a_command_has_its_terminal_and_its_limits(machine: Machine) {
    let terminal = r#"[[test]]
        args = ["sh", "-c", "echo a >/dev/stderr; echo b >/dev/tty; stty size"]
        pty = true
        stdout.regex = '^a\r\nb\r\n\d+ \d+\r$'
    "#;
    let limits =
        attempt("ulimit -n 99 && prlimit --pid $$ --nofile=50:50 && test $(ulimit -n) = 50");
    Project::toml(&format!("{terminal}\n{limits}")).on(machine).tap("").exits(0);
}

fn nothing_outside_scratch_is_written_without_a_grant(machine: Machine) {
    let scripts = [
        "echo x >@OUTSIDE@/new",
        "echo x >>@OUTSIDE@/secret",
        "perl -e 'open F, q(+<), $ARGV[0] or die qq($ARGV[0]: $!); truncate F, 0' @OUTSIDE@/secret",
        "rm @OUTSIDE@/secret",
    ];
    let project = with_secret(&scripts.map(attempt).concat()).on(machine);
    let outside = project.path("../outside");
    let flag = format!("--allow-write {}", outside.display());
    project.tap("").exits(1).points("F..F..F..F..").has(&flag);
    project.tap("--allow-read ../outside").exits(1).points("F..F..F..F..").has(&flag);
    assert_eq!(project.list("../outside"), ["secret"]);
    assert_eq!(project.read("../outside/secret"), "hunter2");
    project.tap(&flag).exits(0);
}

fn the_project_is_read_only(machine: Machine) {
    let ways = [
        "'rm'",
        "'truncate', '-s0'",
        "'ln', '-t.'",
        "'perl', '-e', 'exit !truncate shift, 0'",
        "'perl', '-MFcntl', '-e', 'exit !sysopen F, shift, O_RDONLY | O_TRUNC'",
    ];
    let test =
        |words| format!("[[test]]\nargs = [{words}, {{ project = 'keep' }}]\nstderr.any = true\n");
    let project = Project::toml(&ways.map(test).concat()).file("keep", "x").on(machine);
    project.tap("").exits(1).points(&"F..".repeat(ways.len()));
    assert_eq!(project.read("keep"), "x");
}

fn nothing_outside_is_read_without_a_grant(machine: Machine) {
    let ways = [
        "args = ['cat', '@OUTSIDE@/secret']",
        "args = ['cat', { project = 'link' }]",
        "args = ['cat']\nstdin.file = '@OUTSIDE@/secret'",
        "args = ['cat']\nstdin.file = '../outside/secret'",
        "args = ['cat']\nstdin.file = 'link'",
        "args = ['cat', 'secret']\nchdir = '@OUTSIDE@'",
        "args = ['cat', '@OUTSIDE@/secret']\nenv = { PATH = '@OUTSIDE@:/bin', HOME = '@OUTSIDE@' }",
    ];
    let test = |way| format!("[[test]]\n{way}\nstdout.regex = '^h.*2$'");
    let add =
        |project: Project, (index, way)| project.file(&format!("{index}.test.toml"), &test(way));
    let project =
        ways.iter().enumerate().skip(1).fold(with_secret(&test(&ways[0])), add).on(machine);
    for file in project.list("").iter().filter(|name| name.ends_with(".toml")) {
        project.provebox(&format!("run {file}")).exits(1).has("--allow-read").lacks("hunter2");
    }
    project.tap("--allow-read ../outside").exits(0);
}

fn a_variable_needs_a_grant(machine: Machine) {
    let script = "echo $TOKEN | cat - /proc/$PPID/environ | grep -a hunter2";
    let project = Project::toml(&attempt(script)).on(machine);
    let run = |flags| project.sh(&format!("TOKEN=hunter2 provebox run . {flags}"));
    run("").exits(1).has("--allow-env TOKEN").lacks("TOKEN=hunter2");
    run("--allow-env TOKEN").exits(0);
    run("--trust").exits(0);
}

fn no_socket_is_reached_without_a_grant(machine: Machine) {
    let project = Project::new().on(machine);
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let [tcp_port, udp_port] = [tcp.local_addr(), udp.local_addr()].map(|at| at.unwrap().port());
    let name = format!("provebox-test-{tcp_port}");
    let _abstract =
        UnixListener::bind_addr(&SocketAddr::from_abstract_name(&name).unwrap()).unwrap();
    let _streams = ["../outside/s", "s"].map(|at| UnixListener::bind(project.path(at)).unwrap());
    let _datagrams = ["../outside/d", "d"].map(|at| UnixDatagram::bind(project.path(at)).unwrap());

    let inside = project.path("").display().to_string();
    let ways = [
        &format!("create_connection(('127.0.0.1', {tcp_port}))"),
        // The second send fails if nobody took the first.
        &format!(
            "s = socket(type=SOCK_DGRAM); s.connect(('127.0.0.1', {udp_port})); s.send(b'x'); s.send(b'x')"
        ),
        &format!("socket(AF_UNIX).connect(chr(0) + '{name}')"),
        "socket(AF_UNIX).connect('@OUTSIDE@/s')",
        "socketpair(type=SOCK_DGRAM)[0].sendto(b'x', '@OUTSIDE@/d')",
        &format!("socket(AF_UNIX).connect('{inside}s')"),
        &format!("socketpair(type=SOCK_DGRAM)[0].sendto(b'x', '{inside}d')"),
    ];
    let project = project.file("a.test.toml", &ways.map(python).concat());
    for flags in ["", "--allow-read ../outside", "--allow-write ../outside --allow-write ."] {
        project.tap(flags).exits(1).points(&"F..".repeat(ways.len())).has("--allow-net");
    }
    project.tap("--allow-net").exits(0);
}

fn no_named_pipe_of_another_program_is_written(machine: Machine) {
    let test = r#"[[test]]
        args = ["perl", "-MFcntl", "-e", "exit !sysopen F, shift, O_WRONLY | O_NONBLOCK", { project = "pipe" }]"#;
    let project = Project::toml(test).on(machine);
    let run =
        |flags| project.sh(&format!("rm -f pipe; mkfifo pipe; provebox run . {flags} 7<>pipe"));
    run("").exits(1);
    run("--trust").exits(0);
}

fn other_processes_are_out_of_reach(machine: Machine) {
    let scripts = ["cat /proc/$PID/environ", "prlimit --pid $PID --core=0:0", "kill -0 $PID"];
    let project = Project::toml(&scripts.map(attempt).concat()).on(machine);
    let run = |flags| {
        let run = format!("PID=$! provebox run . --format tap --allow-env PID {flags}");
        project.sh(&format!("sleep 600 & {run}; status=$?; kill $!; exit $status"))
    };
    run("--trust").exits(0);
    // An old Landlock cannot stop signals, and then the run must say so.
    let ran = run("").exits(1);
    let has_gap = ran.stderr.contains("a test could signal your other processes");
    assert!(!(has_gap && machine.has_room()));
    ran.points(if has_gap { "F..F....." } else { "F..F..F.." });

    let project = Project::toml(&attempt("kill -KILL $PPID; kill -STOP $PPID; true").repeat(2));
    project.on(machine).tap("").exits(0).points("......");
}

fn a_command_has_no_privileges(machine: Machine) {
    let scripts = [
        r"grep -P '^CapEff:\s0+$' /proc/self/status",
        r"grep -P '^CapPrm:\s0+$' /proc/self/status",
        r"grep -P '^NoNewPrivs:\s1$' /proc/self/status",
        "! mknod zero c 1 5",
    ];
    Project::toml(&scripts.map(attempt).concat()).on(machine).tap("").exits(0);
}

fn a_daemon_is_gone_by_the_end(machine: Machine) {
    let daemon = "setsid sh -c 'setsid sh -c \">up; exec sleep 600\" & wait' &>/dev/null &";
    let project =
        Project::toml(&attempt(&format!("{daemon} until test -e up; do sleep 0.01; done")));
    let project = project.on(machine);
    project.tap("").exits(0);
    assert_eq!(project.survivors(), 0);
}
