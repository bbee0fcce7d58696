//! Listing tests, and choosing them by id, line and filter.

use crate::harness::{PASSING, Project};

const THREE: &str = "# tests
[[test]]
name = 'good'
args = ['true']

[[test]]
name = 'a::b:3'
args = ['false']
[[test]]
name = 'good'
args = ['sh', '-c', 'echo noise']
";

const BATS: &str = "@test \"adds (1+1) [x]\" { true; }
@test \"in $HOME\" {
  true
}
breaks() { # @test
  false
}
";

fn js(script: &str) -> Project {
    let imports = "import { command, fail, pass, test } from 'provebox';";
    Project::new().file("a.test.js", &format!("{imports}\n{script}"))
}

#[test]
fn each_listed_id_runs_that_test_alone() {
    let project = Project::toml(THREE).file("b.t", "print qq{1..1\\nok\\n};");
    let ids = "a.test.toml::good\na.test.toml::a::b:3\na.test.toml::good #2\nb.t\n";
    project.provebox("list --tests .").exits(0).prints(ids);
    for (id, status, points) in [("good", 0, "..."), ("a::b:3", 1, "F.."), ("good #2", 1, ".F.")] {
        let ran = project.sh(&format!("provebox run 'a.test.toml::{id}' --format tap"));
        ran.exits(status).points(points);
    }
}

#[test]
fn a_line_chooses_the_test_that_it_is_in() {
    let project = Project::toml(THREE);
    for (line, points) in [(2, "..."), (5, "..."), (6, "F.."), (11, ".F.")] {
        project.provebox(&format!("run a.test.toml:{line} --format tap")).points(points);
    }
    project.provebox("run a.test.toml:1").exits(2).has("no test starts at line 1 or before it");
    project.provebox("run a.test.toml:12").exits(2).has("it has no line 12, only 11 lines");
}

#[test]
fn choices_add_up_and_the_whole_file_wins() {
    let project = Project::toml(THREE);
    project.provebox("run a.test.toml:9 a.test.toml::good --format tap").points("....F.");
    project.provebox("run a.test.toml::good . --format tap").points("...F...F.");
    project.provebox("run a.test.toml::good --filter b:3").exits(2).has("no test matches");
    project.provebox("list --tests a.test.toml:9").exits(0).prints("a.test.toml::good #2\n");
}

#[test]
fn a_choice_that_cannot_be_made_says_why() {
    let project = Project::toml(THREE).file("c.t", "  $ true\n").file("d/p.t", "print 1;");
    for (target, why) in [
        ("a.test.toml::god", "a.test.toml: it has no test named `god`; did you mean `good`?"),
        ("a.test.toml::", "it has no test named ``"),
        ("c.t::true", "each of its tests needs those before it"),
        ("c.t:1", "each of its tests needs those before it"),
        ("d/p.t::x", "it has no named tests"),
        ("d::x", "this is a folder"),
        ("gone.test.toml::x", "gone.test.toml: No such file"),
    ] {
        project.provebox(&format!("run {target}")).exits(2).has(why);
    }
}

#[test]
fn a_file_may_have_colons_in_its_name() {
    let project = Project::new().file("a::b.test.toml", PASSING);
    project.provebox("run a::b.test.toml a::b.test.toml::true").exits(0).has("1 file");
}

#[test]
fn a_broken_file_is_reported_and_not_blamed_on_the_choice() {
    let project = Project::toml("[[test]]\nargz = 1").file("b.test.toml", PASSING);
    project.provebox("run a.test.toml::x").exits(1).has("unknown key `argz`");
    let ran = project.provebox("list --tests .").exits(2).has("a.test.toml:2: unknown key `argz`");
    ran.has("b.test.toml::true");
}

#[test]
fn listing_runs_no_command_and_writes_nothing() {
    let script = "test('first', () => pass());
        command({ args: ['touch', '@OUTSIDE@/ran'] });
        test('second', () => pass());";
    let project = js(script).file("provebox.toml", "allow.write = ['@OUTSIDE@']");
    let ran = project.provebox("list --tests .").exits(0).prints("a.test.js::first\n");
    ran.has("are not listed");
    assert_eq!(project.list("../outside"), [""; 0]);
}

#[test]
fn a_test_that_cannot_be_listed_can_still_be_chosen() {
    let project = js("pass('loose');\ntest('late', () => pass());\ntest('other', () => fail());");
    for choice in ["a.test.js::late", ". --filter late"] {
        project.provebox(&format!("run {choice} --format tap")).exits(0).points("..");
    }
    project.provebox("run a.test.js::lat").exits(1).has("it has no test named `lat`");
    project.provebox("run . --filter nothing").exits(1).has("no test matches");
    project.provebox("run a.test.js:3").exits(2).has("choose it as FILE::NAME");
}

#[test]
fn no_filter_hides_a_broken_file_that_has_tests() {
    let project = js("test('a', { tags: ['ci'] }, () => {").file("b.test.js", "throw 1;");
    let project = project.file("c.test.toml", &format!("tags = ['ci']\n{PASSING}"));
    project.provebox("run . --tag ci").exits(1).has("a.test.js:").lacks("b.test.js");
}

#[test]
fn a_filter_takes_a_transcript_by_its_name_alone() {
    let project = Project::toml(PASSING).file("b.t", "  $ true && false\n").file("c.test.md", "");
    project.provebox("run . --filter true").exits(0).has("1 file");
}

#[test]
fn bats_tests_have_ids_and_can_be_chosen() {
    let project = Project::new().file("a.bats", BATS);
    let ids = "a.bats::adds (1+1) [x]\na.bats::in $HOME\na.bats::breaks\n";
    project.provebox("list --tests .").exits(0).prints(ids);
    for choice in ["'a.bats::adds (1+1) [x]'", "'a.bats::in $HOME'", "a.bats:3", ". --filter adds"]
    {
        project.sh(&format!("provebox run {choice} --format tap")).exits(0).points(".");
    }
    let ran = project.provebox("run . --format jsonl").exits(1);
    ran.has(r#""name":"in $HOME","line":2"#).has(r#""name":"breaks","passed":false"#);
}

#[test]
fn a_chosen_bats_test_that_does_not_run_is_no_pass() {
    let project = Project::new().file("a.bats", BATS).script("bin/bats", "#!/bin/sh\necho 1..0");
    let ran = project.sh("PATH=$PWD/bin:$PATH provebox run a.bats::breaks");
    ran.exits(1).has("bats ran 0 of the 1 tests");
}
