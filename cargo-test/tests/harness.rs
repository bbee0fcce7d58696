//! Runs `examples/harness.rs` on small suites, as cargo and cargo-nextest would.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

const SHARED: &str = "[[test]]\nname = 'makes'\nargs = ['touch', 'f']\n\
    [[test]]\nname = 'needs'\nargs = ['cat', 'f']\n\
    [[test]]\nname = 'fails'\nargs = ['echo', 'odd']\n";

struct Package(TempDir);

/// Something that `cargo test --workspace` has built.
fn built(name: &str) -> PathBuf {
    let path = env::current_exe().unwrap().parent().unwrap().with_file_name(name);
    assert!(path.exists(), "{} is not built; run `cargo xtask test`", path.display());
    path
}

impl Package {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("tests")).unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    /// Checks the exit code, and that the output has each of these texts.
    #[track_caller]
    fn test(&self, variables: &[(&str, &str)], args: &str, code: i32, texts: &[&str]) {
        let mut command = Command::new(built("examples/harness"));
        command.args(args.split_whitespace()).current_dir(&self.0);
        command.env("PROVEBOX", built("provebox")).envs(variables.iter().copied());
        command.env("PROVEBOX_CACHE", [env!("CARGO_TARGET_TMPDIR"), "/cache"].concat());
        let output = command.output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let text = text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        assert_eq!(output.status.code(), Some(code), "{text}");
        texts.iter().for_each(|wanted| assert!(text.contains(wanted), "no {wanted:?} in:\n{text}"));
    }
}

#[test]
fn each_test_is_a_case_with_its_own_verdict() {
    let package =
        Package::new(&[("tests/a.test.toml", SHARED), ("tests/b.txtar", "skip 'not here'\n")]);
    let lines =
        ["::needs ... ok", "::fails ... FAILED", "$ echo odd", "b.txtar::b ... ignored (not here)"];
    package.test(&[], "", 101, &lines);
    package.test(&[], "--skip fails", 0, &["2 passed; 0 failed; 1 ignored"]);
}

#[test]
fn one_case_runs_alone_after_those_that_it_may_need() {
    let package =
        Package::new(&[("tests/a.test.toml", SHARED), ("tests/b.t", "  $ X=1\n  $ test $X\n")]);
    let ids = "tests/a.test.toml::fails: test\ntests/b.t::X=1: test\n";
    package.test(&[], "--list --format terse", 0, &[ids]);
    package.test(&[], "--exact tests/a.test.toml::needs --nocapture", 0, &["1 passed; 0 failed"]);
    package.test(&[], "$X", 0, &["1 passed; 0 failed"]);
}

#[test]
fn a_failure_outside_every_test_is_not_lost() {
    let script = "import { test, ok } from 'provebox';\ntest('fine', () => ok(true));\n";
    for (name, text, why) in [
        ("tests/a.test.js", &*format!("{script}ok(false, 'later');"), "later"),
        ("tests/a.test.toml", "[[test]\n", "not valid TOML"),
        ("tests/a.t", "  $ true\n\n  stray\n", "follows no command"),
        ("tests/a.t", "#!/bin/sh\necho 1..2; echo ok\n", "planned"),
    ] {
        Package::new(&[(name, text)]).test(&[], "", 101, &[why, "1 failed"]);
    }
}

#[test]
fn the_packages_binaries_replace_those_that_cargo_would_build() {
    let package = Package::new(&[
        ("provebox.toml", "programs.say.cargo = 'nothing'"),
        ("tests/a.trycmd", "```\n$ say hi\n```\n"),
    ]);
    let binary = ("CARGO_BIN_EXE_say", "/bin/echo");
    package.test(&[binary, ("PROVEBOX_ARGS", "--update")], "", 101, &["+ hi"]);
    package.test(&[binary], "", 0, &["1 passed"]);
}

#[test]
fn a_run_that_cannot_start_fails_and_says_why() {
    let package = Package::new(&[("tests/a.test.toml", SHARED)]);
    package.test(&[("PROVEBOX", "no-provebox")], "", 101, &["cargo install provebox"]);
    package.test(&[("PROVEBOX_ARGS", "--nonsense")], "makes", 101, &["--nonsense", "1 failed"]);
    Package::new(&[]).test(&[], "", 101, &["no test found"]);
}
