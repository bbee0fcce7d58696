//! What `command` and `script` must refuse. What they accept is in the suite.

use crate::harness::Project;

#[test]
fn files_and_json_can_fail() {
    let expectations = [
        ("files.f = 'other'", "...F"),
        ("files.gone.not.contains = 'x'", "...F"),
        ("files.f.exists = false", "...F"),
        ("files.gone.exists = true", "...F"),
        ("files.pipe.any = true", "...F"),
        ("files.'/etc/passwd'.exists = false", "...F"),
        ("stderr.json = '[]'", "..F"),
    ];
    let test = |keys| {
        format!("[[test]]\nargs = ['sh', '-c', 'echo a >f; test -e pipe || mkfifo pipe']\n{keys}\n")
    };
    let project = Project::toml(&expectations.map(|(keys, _)| test(keys)).concat());
    project.tap("").exits(1).points(&expectations.map(|(_, points)| points).concat());

    let project =
        Project::toml("[[test]]\nargs = ['echo', '{\"a\": [1], \"b\": 2}']\nstdout.json.a = ['1']");
    project.tap("").exits(1).has(".a[0]  1    \"1\"").has(".b     2    (missing)");
}

#[test]
fn an_expectation_that_would_not_be_checked_is_a_mistake() {
    for keys in [
        "merge = true\nstderr = 'a'",
        "pty = true\nstderr = 'a'",
        "tap = true\nstdout = 'a'",
        "background = true\nstatus = 1",
    ] {
        Project::toml(&format!("[[test]]\nargs = ['true']\n{keys}"))
            .tap("")
            .exits(1)
            .has("a.test.toml:4: ")
            .has("would not be checked");
    }
}

#[test]
fn a_background_process_ends_with_its_file() {
    // The second file looks for the very process that the first has seen start.
    let start = "[[test]]\nargs = ['sh', '-c', 'sleep 600 & echo $! >@OUTSIDE@/pid; echo up; wait']\n\
                 background = true\nsteps = [{ expect = 'up' }]";
    let look = "[[test]]\nargs = ['sh', '-c', 'read pid <@OUTSIDE@/pid && ! grep -s sleep /proc/$pid/cmdline']";
    Project::toml(start).file("b.test.toml", look).tap("-j1 --trust").exits(0).points("..");
}

#[test]
fn a_background_process_that_died_fails_its_file() {
    let run = |ending: &str, keys: &str| {
        let start = format!("['sh', '-c', 'echo $$ >pid; echo up; echo corrupt >&2; {ending}']");
        let wait = "['sh', '-c', 'while kill -0 $(cat pid) 2>/dev/null; do sleep 0.01; done']";
        let text =
            format!("[[test]]\nargs = {start}\nbackground = true\n{keys}\n[[test]]\nargs = {wait}");
        Project::toml(&text).tap("--trust")
    };
    let up = "steps = [{ expect = 'up' }]";
    run("exit 9", up).exits(1).has("a.test.toml:1: `sh` died").has("exit code 9").has("# corrupt");
    run("exit 0", up).exits(0);
    run("exit 9", &format!("{up}\ntodo = 'later'")).exits(0);
    run("exec sleep 600", "steps = [{ expect = 'up' }, { signal = 'TERM' }]").exits(0);
    run("exit 9", "steps = [{ expect = 'more' }]").exits(1).has("it ended with exit code 9");
}

#[test]
fn a_wrong_status_shows_both_ends_of_merged_output_and_more_when_verbose() {
    let project = Project::toml(
        "[[test]]\nargs = ['sh', '-c', 'seq 100; false']\nmerge = true\nstdout.any = true",
    );
    for format in ["pretty", "tap"] {
        let run = |flag| project.provebox(&format!("run . --format {format} {flag}")).exits(1);
        run("").has("  2\n").has("  99\n").lacks("  50\n");
        run("-v").has("  50\n");
    }
}

#[test]
fn the_script_tool_has_the_files_settings_and_checks_one_script() {
    let test = |keys| format!("[[test]]\ntool = 'script'\n{keys}\n");
    let runs = test(
        "program_runs = ['sh', '-c', 'echo $A$B; test -f a.test.toml']\nenv.B = 'b'\nchdir.project = '.'",
    );
    let text = format!("env.A = 'a'\n{runs}{}", test("program_stdout_is = \"ab\\n\""));
    Project::toml(&text).tap("").exits(0).points("..");
    let text = format!("timeout = 0.1\n{}", test("program_runs = ['sleep', '600']"));
    Project::toml(&text).tap("").exits(1).has("timeout: sleep");
    Project::toml(&test("program_runs = ['sh', '-c', 'exit 3']")).tap("").has("$ sh -c 'exit 3'");
    Project::toml(&test("script_compiles = ['a.sh', 'b.sh']")).tap("").exits(1).has("one script");
}

#[test]
fn a_background_process_meets_the_output_limit() {
    let project = Project::toml(
        "[[test]]\nargs = ['yes']\nprocess = 'p'\nbackground = true\n[[test]]\nprocess = 'p'",
    );
    project.tap("--limit output=1MiB").exits(1).has("`output` limit");
}

#[test]
fn the_compile_check_knows_each_language_and_runs_nothing() {
    let scripts = [
        ("a.pl", "exit 1;", "BEGIN { exec q(true) }"),
        ("a.py", "exit(1)", "if ("),
        ("a.sh", "exit 1", "if ("),
        ("a.bash", "a=(1); exit 1", "if ("),
        ("a.js", "throw 1", "if ("),
        ("a.rb", "exit 1", "if ("),
        ("env", "#!/usr/bin/env python3\nexit(1)", "#!/usr/bin/env python3\necho a"),
        ("moved", "#!/not/here/perl -T\nexit 1;", "no interpreter"),
    ];
    let mut project = Project::new();
    let mut tests = String::new();
    for (name, good, bad) in scripts {
        for (folder, text) in [("good", good), ("bad", bad)] {
            project = project.file(&format!("{folder}/{name}"), text);
            tests += &format!("[[test]]\ntool = 'script'\nscript_compiles = '{folder}/{name}'\n");
        }
    }
    project.file("t/a.test.toml", &tests).tap("").exits(1).points(&".F".repeat(scripts.len()));
}
