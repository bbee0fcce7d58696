//! What `PROVEBOX_LOG` tells of the host. `sandbox::log` has what it tells of rooms.

use crate::harness::{PASSING, Project};

#[test]
fn it_tells_of_each_plugin_file_and_command_and_leaves_the_report_alone() {
    let project = Project::toml(PASSING).file("b.t", "#!/bin/sh\necho 1..1; echo ok");
    let quiet = project.tap("-j1").exits(0);
    assert_eq!(quiet.stderr, "");
    let ran = project.sh("PROVEBOX_LOG=debug provebox run . --format tap -j1").exits(0);
    for line in [
        r#"plugin{name="the bundled `toml`"}"#,
        r#"file{name="a.test.toml"}"#,
        r#"args=["true"]"#,
        r#"args=["/bin/sh", "b.t"]"#,
        r#"the file has ended file="b.t" passed=true"#,
    ] {
        assert!(ran.stderr.contains(line), "{line} is not in:\n{}", ran.stderr);
    }
    ran.prints(&quiet.stdout);
}

#[test]
fn it_has_no_control_character_and_no_value_of_a_variable() {
    let test = "[[test]]\nname = 'a'\nargs = ['true', \"\\u001b[2J\"]\nenv.KEY = 'hunter2'";
    let project = Project::new().file("\u{1b}[2J.test.toml", test);
    let ran = project.sh("TOKEN=hunter2 PROVEBOX_LOG=trace provebox run . -q --allow-env TOKEN");
    ran.exits(0).has(r"\u{1b}[2J").lacks("\u{1b}").lacks("hunter2");
}

#[test]
fn a_level_that_it_does_not_know_is_refused() {
    let ran = Project::toml(PASSING).sh("PROVEBOX_LOG=loud provebox run .");
    ran.exits(2).has("PROVEBOX_LOG must be off, error, warn, info, debug or trace, not `loud`");
}
