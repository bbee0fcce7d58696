//! The cache of compiled components. A small formatter keeps these runs short.

use crate::harness::{PASSING, Project};

const REPLAY: &str = "provebox replay log --format dots.wasm";

fn project() -> Project {
    let log = "{\"assert\":{\"pass\":true}}\n{\"plan\":{\"count\":1}}";
    Project::new().file("log", log).guest("formatter", "dots.wasm")
}

#[test]
fn concurrent_runs_share_it_and_it_heals() {
    let project = project();
    let run =
        |script: &str| project.sh(&format!("export PROVEBOX_CACHE=../cache; {script}")).exits(0);
    run(&format!("{REPLAY}=a & {REPLAY}=b & {REPLAY}=c; wait; cat a b c"))
        .prints(&". passed\n".repeat(3));
    let [name] = &project.list("../cache")[..] else { panic!("not one artifact") };
    let artifact = project.path("../cache").join(name);

    let whole = std::fs::read(&artifact).unwrap();
    let mut damaged = whole.clone();
    damaged[whole.len() / 4] ^= 1;
    std::fs::write(&artifact, damaged).unwrap();
    run(REPLAY).prints(". passed\n");
    assert!(std::fs::read(&artifact).unwrap() == whole);
}

#[test]
fn a_run_needs_no_cache() {
    let project = project();
    project.sh(&format!("PROVEBOX_CACHE=/dev/null/cache {REPLAY}")).exits(0).prints(". passed\n");
    project.sh(&format!("mkdir -m 777 ../open; PROVEBOX_CACHE=../open {REPLAY}")).exits(0);
    assert!(project.list("../open").is_empty());
}

#[test]
fn no_grant_may_expose_it() {
    let run = "PROVEBOX_CACHE=../outside/cache provebox run . --allow-write ../outside";
    Project::toml(PASSING).sh(run).exits(2).has("compiled plugins are cached");
}
