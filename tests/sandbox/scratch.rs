//! What becomes of scratch folders.

use crate::harness::Project;

const UNTIDY: &str = r#"[[test]]
    args = ["sh", "-c", "mkdir -p a/b && ln -s @OUTSIDE@ a/link && chmod 0 a/b a"]"#;

#[test]
fn they_are_removed_and_no_link_is_followed() {
    let project = Project::toml(UNTIDY).file("../outside/precious", "");
    project.tap("").exits(0);
    assert!(project.list("../tmp").is_empty());
    assert_eq!(project.list("../outside"), ["precious"]);
}

#[test]
fn keep_says_where_they_are() {
    let project = Project::toml("[[test]]\nargs = ['touch', 'made']");
    let ran = project.tap("--keep").exits(0);
    let (_, folder) = ran.stderr.trim_end().split_once(" kept in ").unwrap();
    assert!(std::path::Path::new(folder).join("1-a/made").exists());
}
