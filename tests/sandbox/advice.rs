//! Explaining a refusal: the hints, and `--explain`.

use std::net::TcpListener;

use super::{attempt, tap_script, with_secret};
use crate::harness::{Machine, Project};

on_machines!(
    [room, landlock_alone],
    [
        a_hint_gives_the_flag_that_mends_the_test,
        an_honest_failure_gets_no_hint,
        a_skip_names_what_was_withheld,
        explain_finds_what_the_test_hides,
    ]
);

fn a_hint_gives_the_flag_that_mends_the_test(machine: Machine) {
    let cases = [
        ("cat \"@OUTSIDE@/two words\"", "--allow-read '@OUTSIDE@/two words'"),
        ("cat ../outside/secret", "--allow-read @OUTSIDE@/secret"),
        ("mkdir @OUTSIDE@/new", "--allow-write @OUTSIDE@"),
        ("@OUTSIDE@/program", "--allow-read @OUTSIDE@/program"),
    ];
    for (script, flag) in cases {
        let project = Project::new().file("a.t", &tap_script(script));
        let project = project.file("../outside/two words", "").file("../outside/secret", "");
        let project = project.script("../outside/program", "#!/bin/sh").on(machine);
        let flag = flag.replace("@OUTSIDE@", project.path("../outside").to_str().unwrap());
        project.tap("").exits(1).has(&format!("allow it with {flag}"));
        project.sh(&format!("provebox run . {flag}")).exits(0);
    }
}

fn an_honest_failure_gets_no_hint(machine: Machine) {
    let scripts = [
        "cat /etc/no-such-file",
        "cat @OUTSIDE@/no/such/file",
        "ls /usr; false",
        "no-such-program",
    ];
    let project = Project::toml(&scripts.map(attempt).concat()).on(machine);
    project.tap("").exits(1).points("F..F..F..F..").lacks("sandbox").lacks("--allow");
}

fn a_skip_names_what_was_withheld(machine: Machine) {
    let whole =
        "use Test::More; plan skip_all => 'slow' unless $ENV{SLOW_ONES}; fail; done_testing;";
    let one = "use Test::More; SKIP: { skip 'no @OUTSIDE@/secret' unless -r '@OUTSIDE@/secret/.'; fail } done_testing;";
    let passing = "use Test::More; ok !$ENV{UNUSED}; done_testing;";
    let project = Project::new().file("a.t", whole).file("b.t", one).file("c.t", passing);
    let project = project.file("../outside/secret", "").on(machine);
    let ran = project.sh("SLOW_ONES=1 UNUSED=1 provebox run .").exits(0).lacks("UNUSED");
    let secret = project.path("../outside/secret");
    ran.has("--allow-env SLOW_ONES").has(&format!("--allow-read {}", secret.display()));
    project.provebox("replay").exits(0).has("--allow-env SLOW_ONES");
    project.provebox("run a.t").exits(0).lacks("--allow-env");
}

fn explain_finds_what_the_test_hides(machine: Machine) {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = server.local_addr().unwrap().port();
    let scripts = [
        "cat ${FOLDER}side/secret".into(),
        "touch ${FOLDER}side/out/new".into(),
        format!(": </dev/tcp/127.0.0.1/{port}"),
        "test $TOKEN".into(),
    ];
    let silent = |script: String| attempt(&format!("exec &>/dev/null; {script}"));
    let project = with_secret(&scripts.map(silent).concat()).file("../outside/out/old", "");
    let project = project.on(machine);
    let folder = project.path("../out");
    let run = |flags| {
        project.sh(&format!(
            "FOLDER={} TOKEN=1 provebox run . --allow-env FOLDER {flags}",
            folder.display()
        ))
    };

    let ran = run("--explain").exits(1);
    assert_eq!(project.list("../outside/out"), ["old"]);
    let (_, table) = ran.stderr.split_once("provebox.toml:\n\n").unwrap();
    let outside = project.path("../outside").display().to_string();
    let expected = format!(
        "[allow]\nread = [\"{outside}/secret\"]\nwrite = [\"{outside}/out\"]\nenv = [\"TOKEN\"]\nnet = true\n"
    );
    assert_eq!(table, expected);
    std::fs::write(project.path("provebox.toml"), table).unwrap();
    run("--explain").exits(0).has("refused nothing");
}

#[test]
fn a_missing_module_names_the_search_path_that_was_withheld() {
    let project =
        Project::new().file("a.t", "use Mine; print qq(1..1\\nok\\n)").file("local/Mine.pm", "1");
    project.sh("PERL5LIB=local provebox run .").exits(1).has("--allow-env PERL5LIB");
    project.sh("PERL5LIB=local provebox run . --allow-env PERL5LIB").exits(0);
}

#[test]
fn a_program_whose_interpreter_is_hidden_names_it() {
    let project =
        Project::toml("[[test]]\nargs = ['./tool']").script("tool", "#!@OUTSIDE@/shell\n");
    let shell = project.path("../outside/shell");
    project.sh("cp /bin/sh ../outside/shell").exits(0);
    project.tap("").exits(1).has(&format!("--allow-read {}", shell.display()));
}
