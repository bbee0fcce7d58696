//! `provebox record`

use crate::harness::{FAILING, Project};

#[test]
fn a_first_test_takes_one_line_in_each_format() {
    for (file, text) in [
        (
            "t/a.test.toml",
            "[[test]]\nargs = [\"sh\", \"-c\", \"pwd; exit 3\"]\nstatus = 3\nstdout.snapshot = \"[SCRATCH]\\n\"\n",
        ),
        ("t/a.t", "  $ sh -c 'pwd; exit 3'\n  [SCRATCH]/a.t\n  [3]\n"),
        ("t/a.test.md", "```console\n$ sh -c 'pwd; exit 3'\n[SCRATCH]/a.test.md\n[3]\n```\n"),
    ] {
        let project = Project::new();
        project.sh(&format!("provebox record {file} -- sh -c 'pwd; exit 3'")).exits(0).has(text);
        assert_eq!(project.read(file), text);
        project
            .sh(&format!("provebox record {file} -- printf '%s\\n' :: \"it's\" $'a\\nb'"))
            .exits(0)
            .has("it's\n");
        project.provebox("run").exits(0);
    }
}

#[test]
fn the_projects_files_are_found_from_the_scratch_folder() {
    for file in ["t/a.test.toml", "t/a.t"] {
        let project = Project::new().file("provebox.toml", "").file("d/data", "text\n");
        let project = project.script("d/tool", "#!/bin/sh\ncat $1");
        project
            .sh(&format!("cd d && provebox record ../{file} -- ./tool data"))
            .exits(0)
            .has("text");
        assert!(
            !project
                .read(file)
                .contains(project.path(".").to_str().unwrap().trim_end_matches("/."))
        );
        project.provebox("run").exits(0);
    }
}

#[test]
fn only_the_end_of_the_file_changes_and_it_keeps_its_line_ends() {
    for top in ["", "isolate = true\n"] {
        let old = format!("\u{feff}{top}command = ['env']\n{FAILING}# end").replace('\n', "\r\n");
        let project = Project::toml(&old);
        project.provebox("record a.test.toml -- echo hi").exits(0);
        let added = "\n\n[[test]]\ncommand = []\nargs = [\"echo\", \"hi\"]\nstdout = \"hi\\n\"\n";
        assert_eq!(project.read("a.test.toml"), old + &added.replace('\n', "\r\n"));
    }
}

#[test]
fn nothing_is_added_unless_it_passes() {
    for (words, status, why) in [
        ("new.test.toml -- no-such-program", 1, "a program is missing"),
        ("x/y/new.t -- no-such-program", 1, "a program is missing"),
        ("new.test.toml -- sh -c 'kill -SEGV $$'", 1, "a signal seems to have ended"),
        ("new.test.toml -- date +%s%N", 1, "[redact]"),
        ("a.test.toml -- true", 2, "a.test.toml:1: not valid TOML"),
        ("perl.t -- true", 2, "cannot write this kind of file"),
        ("new.test.js -- true", 2, "cannot write this kind of file"),
    ] {
        let project = Project::toml("=").file("perl.t", "print 1;");
        project.sh(&format!("provebox record {words}")).exits(status).has(why);
        assert_eq!(project.list("."), ["a.test.toml", "perl.t"]);
        assert_eq!([project.read("a.test.toml"), project.read("perl.t")], ["=", "print 1;"]);
    }
}
