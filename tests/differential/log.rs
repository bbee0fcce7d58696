//! The event log, against the run that wrote it.

use fastrand::Rng;

use super::{program, seeds};
use crate::harness::{Project, Ran};

/// Runs random programs, and gives `check` each run and its log, which is also in `log`.
fn for_each_log(check: impl Fn(&Project, &Ran, &str, &mut Rng)) {
    let project = Project::new().guest("player", "player.test.wasm");
    for (seed, mut rng) in seeds(40) {
        println!("seed {seed}");
        std::fs::write(project.path("program.json"), program::generate(&mut rng).to_string())
            .unwrap();
        let ran = project.tap("--format jsonl=log");
        check(&project, &ran, &project.read("log"), &mut rng);
    }
}

#[test]
fn a_log_replays_as_its_run_and_copies_exactly() {
    for_each_log(|project, ran, log, _| {
        for source in ["", "log"] {
            let replay = project.provebox(&format!("replay {source} --format tap"));
            assert_eq!(replay.exits(ran.code.unwrap()).prints(&ran.stdout).stderr, ran.stderr);
        }
        project.provebox("replay log --format jsonl").prints(log);
    });
}

#[test]
fn a_log_that_is_cut_at_any_byte_fails() {
    for_each_log(|project, _, log, rng| {
        let cut = &log.as_bytes()[..rng.usize(..log.trim_end().len())];
        std::fs::write(project.path("log"), cut).unwrap();
        project.provebox("replay log").exits(1);
    });
}

#[test]
fn no_lost_doubled_or_moved_line_makes_a_failed_run_pass() {
    for_each_log(|project, ran, log, rng| {
        for _ in 0..if ran.code == Some(0) { 0 } else { 8 } {
            let mut lines: Vec<_> = log.lines().collect();
            let line = lines.remove(rng.usize(..lines.len()));
            (0..rng.u8(..3)).for_each(|_| lines.insert(rng.usize(..=lines.len()), line));
            std::fs::write(project.path("log"), lines.join("\n")).unwrap();
            project.provebox("replay log").exits(1);
        }
    });
}
