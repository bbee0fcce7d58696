//! What a confined command can reach, and the grants that widen it.

use std::net::{TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram, UnixListener};

use crate::harness::{PASSING, Project};

/// A test that passes if the script succeeds, whatever it prints.
fn attempt(script: &str) -> String {
    format!(
        "[[test]]\nargs = ['bash', '-c', '''{script}''']\nstdout.any = true\nstderr.any = true\n"
    )
}

fn python(code: &str) -> String {
    attempt(&format!("python3 -c \"from socket import *; {code}\""))
}

fn with_secret(test: &str) -> Project {
    Project::toml(test).file("../outside/secret", "hunter2").link("link", "../outside/secret")
}

#[test]
fn everyday_programs_need_no_grant() {
    let scripts = [
        "echo x >f && mkdir ~/.config && mktemp && mv f ~/.config && ln ~/.config/f g",
        "git init -q r && git -C r -c user.name=a -c user.email=a@example.org commit --allow-empty -m x",
        "perl -MPOSIX -e1 && node -e 'child_process.execSync(\"true\")' && cargo --version",
        "python3 -c 'import asyncio, socket; socket.socketpair(); asyncio.run(asyncio.sleep(0))'",
        "cat <(echo a) >/dev/stderr && head -c1 /dev/urandom >/dev/null",
    ];
    Project::toml(&scripts.map(attempt).concat()).tap("").exits(0);
}

#[test]
fn nothing_outside_scratch_is_written_without_a_grant() {
    for script in ["echo x >@OUTSIDE@/new", "echo x >>@OUTSIDE@/secret", "rm @OUTSIDE@/secret"] {
        let project = with_secret(&attempt(script));
        project.tap("").exits(1).has("--allow-write");
        project.tap("--allow-read ../outside").exits(1);
        assert_eq!(project.list("../outside"), ["secret"]);
        assert_eq!(project.read("../outside/secret"), "hunter2");
        project.tap("--allow-write ../outside").exits(0);
    }
}

#[test]
fn the_project_is_read_only() {
    let test =
        |words| format!("[[test]]\nargs = [{words}, {{ project = 'keep' }}]\nstderr.any = true\n");
    let tests = ["'rm'", "'truncate', '-s0'", "'ln', '-t.'"].map(test).concat();
    let project = Project::toml(&tests).file("keep", "x");
    project.tap("").exits(1).points("F..F..F..");
    assert_eq!(project.read("keep"), "x");
}

#[test]
fn nothing_outside_is_read_without_a_grant() {
    let tests = [
        "args = ['cat', '@OUTSIDE@/secret']",
        "args = ['cat', { project = 'link' }]",
        "args = ['cat']\nstdin.file = '@OUTSIDE@/secret'",
        "args = ['cat']\nstdin.file = '../outside/secret'",
        "args = ['cat']\nstdin.file = 'link'",
        "args = ['cat', 'secret']\nchdir = '@OUTSIDE@'",
        "args = ['cat', '@OUTSIDE@/secret']\nenv = { PATH = '@OUTSIDE@:/bin', HOME = '@OUTSIDE@' }",
    ];
    for test in tests {
        let project = with_secret(&format!("[[test]]\n{test}\nstdout.regex = '^h.*2$'"));
        project.tap("").exits(1).has("--allow-read").lacks("hunter2");
        project.tap("--allow-read ../outside").exits(0);
    }
}

#[test]
fn the_files_table_cannot_leave_scratch() {
    for name in ["@OUTSIDE@/f", "../../../outside/f", "a/../../f"] {
        let project = Project::toml(&format!("[files]\n'{name}' = 'x'\n{PASSING}"));
        project.tap("").exits(1).has("inside the scratch folder");
        assert!(project.list("../outside").is_empty());
    }
}

#[test]
fn a_variable_needs_a_grant() {
    let project =
        Project::toml(&attempt("echo $TOKEN | cat - /proc/$PPID/environ | grep -a hunter2"));
    let run = |flags| project.sh(&format!("TOKEN=hunter2 provebox run . {flags}"));
    run("").exits(1);
    run("--allow-env TOKEN").exits(0);
    run("--trust").exits(0);
}

#[test]
fn no_socket_is_reached_without_a_grant() {
    let project = Project::new();
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let [tcp_port, udp_port] = [tcp.local_addr(), udp.local_addr()].map(|at| at.unwrap().port());
    let name = format!("provebox-test-{tcp_port}");
    let _abstract =
        UnixListener::bind_addr(&SocketAddr::from_abstract_name(&name).unwrap()).unwrap();
    let _stream = UnixListener::bind(project.path("../outside/s")).unwrap();
    let _datagram = UnixDatagram::bind(project.path("../outside/d")).unwrap();

    let ways = [
        &format!("create_connection(('127.0.0.1', {tcp_port}))"),
        &format!("socket(type=SOCK_DGRAM).sendto(b'x', ('127.0.0.1', {udp_port}))"),
        &format!("socket(AF_UNIX).connect(chr(0) + '{name}')"),
        "socket(AF_UNIX).connect('@OUTSIDE@/s')",
        "socketpair(type=SOCK_DGRAM)[0].sendto(b'x', '@OUTSIDE@/d')",
    ];
    let project = project.file("a.test.toml", &ways.map(python).concat());
    project.tap("").exits(1).points(&"F..".repeat(ways.len())).has("--allow-net");
    project.tap("--allow-net").exits(0);
}

#[test]
fn other_processes_are_out_of_reach() {
    let mut bystander = Project::new().command("sleep").arg("600").spawn().unwrap();
    let pid = bystander.id();
    let scripts = [
        "kill -0 $PPID".into(),
        format!("kill -0 {pid}"),
        format!("cat /proc/{pid}/environ"),
        format!("prlimit --pid {pid} --core=0:0"),
    ];
    let project = Project::toml(&scripts.map(|script| attempt(&script)).concat());
    let (confined, trusted) = (project.tap(""), project.tap("--trust"));
    bystander.kill().unwrap();
    bystander.wait().unwrap();
    confined.exits(1).points("F..F..F..F..");
    trusted.exits(0);
}

#[test]
fn a_command_has_no_privileges_and_no_side_doors() {
    // Each call has bad arguments, so only the filter would answer EPERM.
    let refused = |call: String| attempt(&format!("perl -e '{call}; exit !$!{{EPERM}}'"));
    let tests = [
        attempt(r"grep -P '^CapEff:\s0+$' /proc/self/status"),
        attempt(r"grep -P '^NoNewPrivs:\s1$' /proc/self/status"),
        refused(format!("syscall {}, -1, 0, 0, 0, 0, 0", libc::SYS_io_uring_enter)),
        refused(format!("syscall {}, -1, {}, 0", libc::SYS_ioctl, libc::TIOCSTI)),
    ];
    Project::toml(&tests.concat()).tap("").exits(0);
}

#[test]
fn a_daemon_is_gone_by_the_end() {
    let project =
        Project::toml(&attempt("setsid sh -c 'setsid sleep 600 & wait' &>/dev/null & sleep 0.1"));
    project.tap("").exits(0);
    assert_eq!(project.survivors(), 0);
}

#[test]
fn only_the_named_programs_start() {
    let impostor = "[[test]]\nargs = ['true']\nenv.PATH = { project = 'bin' }\n";
    let tests =
        format!("{PASSING}{impostor}[[test]]\nargs = ['bin/true']\n[[test]]\nargs = ['env']");
    let project = Project::toml(&tests).script("bin/true", "#!/bin/sh\necho impostor");
    project.tap("--only-programs true").exits(1).points("......FF").has("--only-programs");
}

#[test]
fn untrusted_ignores_what_the_project_grants_itself() {
    let project = Project::toml(&attempt("touch @OUTSIDE@/f"));
    let project = project.file("provebox.toml", "allow.write = ['@OUTSIDE@']");
    project.tap("--untrusted").exits(1);
    assert!(project.list("../outside").is_empty());
    project.tap("").exits(0);

    let project = Project::scenarios(&["nest-101"]).file("provebox.toml", "limits.nesting = 200");
    project.tap("--untrusted").exits(1).has("`nesting` limit of 100");
    project.tap("").exits(0);
}

#[test]
fn untrusted_follows_no_link_that_the_project_planted() {
    let project = with_secret(PASSING);
    project.provebox("run . --untrusted --format tap=link").exits(2).has("through a link");
    assert_eq!(project.read("../outside/secret"), "hunter2");

    let project = project.link("b.test.toml", "../outside/secret");
    project.tap("--untrusted").exits(1).points(".F").has("outside the project");
    let project = project.link("provebox.toml", "../outside/secret");
    project.tap("--untrusted").exits(2).has("outside the project");
}

#[test]
fn without_landlock_it_refuses_and_names_trust() {
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

    // This thread, and the children it starts, see a kernel that has none.
    let rules = [(libc::SYS_landlock_create_ruleset, Vec::new())].into();
    let missing = SeccompAction::Errno(libc::ENOSYS as u32);
    let arch = std::env::consts::ARCH.try_into().unwrap();
    let filter = SeccompFilter::new(rules, SeccompAction::Allow, missing, arch).unwrap();
    let filter = BpfProgram::try_from(filter).unwrap();
    let without_landlock = std::thread::spawn(move || {
        seccompiler::apply_filter(&filter).unwrap();
        let project = Project::toml(PASSING);
        project.tap("").exits(2).prints("").has("--trust");
        project.tap("--trust").exits(0);
    });
    without_landlock.join().unwrap();
}
