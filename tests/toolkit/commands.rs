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
    let project =
        Project::toml("[[test]]\nargs = ['sh', '-c', 'sleep 600 & wait']\nbackground = true");
    let project = project.file(
        "b.test.toml",
        "[[test]]\nargs = ['sh', '-c', '! grep -ls 1-a/.home /proc/*/environ']",
    );
    project.tap("-j1 --trust").exits(0);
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
