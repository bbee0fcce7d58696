//! The hub and the `tap` formatter, against Perl's Test2.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{program, seeds};
use crate::harness::{Project, Ran};

/// Runs `compare` on each program, with what Test2 made of it.
fn against_test2(project: Project, compare: impl Fn(&Project, &Ran, &str)) {
    let project = project.file("player.pl", include_str!("player.pl"));
    let mut verdicts = BTreeSet::new();
    for (seed, mut rng) in seeds(150) {
        let program = program::generate(&mut rng).to_string();
        std::fs::write(project.path("program.json"), &program).unwrap();
        let perl = Ran::of(project.command("perl").arg("player.pl"));
        verdicts.insert(passed(&perl));
        compare(&project, &perl, &format!("seed {seed}: {program}"));
    }
    assert_eq!(verdicts.len(), 2, "some programs must pass, and some fail");
}

fn passed(ran: &Ran) -> bool {
    ran.code == Some(0)
}

/// The lines that a harness reads. The wording of comments is provebox's own.
fn results(ran: &Ran) -> Vec<&str> {
    let is_comment = |line: &&str| line.trim_start().starts_with('#') || line.trim().is_empty();
    ran.stdout.lines().filter(|line| !is_comment(line)).collect()
}

/// Fails with the lines around the first difference.
#[track_caller]
fn same_lines(ours: Vec<&str>, perls: Vec<&str>, case: &str) {
    let same = ours.iter().zip(&perls).take_while(|(ours, perls)| ours == perls).count();
    let [ours, perls] = [ours, perls]
        .map(|lines| Vec::from_iter(lines.into_iter().skip(same.saturating_sub(2)).take(6)));
    assert!(ours == perls, "\nprovebox: {ours:#?}\nTest2: {perls:#?}\n{case}");
}

#[test]
fn our_own_tap_reads_back_as_the_same_results() {
    let project = with_javascript();
    for (seed, mut rng) in seeds(100) {
        std::fs::write(project.path("program.json"), program::generate(&mut rng).to_string())
            .unwrap();
        let written = project.tap("");
        std::fs::write(project.path("written"), &written.stdout).unwrap();
        let read = project.provebox("replay written --format tap");
        // The reader forgets spacing, and writes `{ }` as indentation.
        let [written_points, read_points] = [&written, &read].map(|ran| {
            let points = ran
                .stdout
                .lines()
                .filter(|line| line.starts_with("ok") || line.starts_with("not ok"));
            Vec::from_iter(points.map(|line| line.replace([' ', '-', '{', '\\'], "")))
        });
        assert_eq!(read_points, written_points, "seed {seed}");
        // As with Test2, only the exit status tells a file that asserted nothing from a skipped one.
        assert!(read.code == written.code || written.stdout.ends_with("1..0\n"), "seed {seed}");
    }
}

#[test]
fn a_recorded_stream_replays_byte_for_byte() {
    against_test2(Project::new(), |project, perl, case| {
        let ours = project.provebox("replay facets.jsonl --format tap");
        same_lines(ours.stdout.split('\n').collect(), perl.stdout.split('\n').collect(), case);
        assert_eq!(ours.code, Some(i32::from(!passed(perl))), "{case}");
    });
}

fn same_results(project: &Project, perl: &Ran, case: &str) {
    let ours = project.tap("");
    same_lines(results(&ours), results(perl), case);
    assert_eq!(ours.code, Some(i32::from(!passed(perl))), "{case}");
}

fn with_javascript() -> Project {
    Project::new().file("player.test.js", include_str!("player.js"))
}

#[test]
fn the_same_program_in_rust_gives_the_same_results() {
    against_test2(Project::new().guest("player", "player.test.wasm"), same_results);
}

#[test]
fn the_same_program_in_javascript_gives_the_same_results() {
    against_test2(with_javascript(), same_results);
}

#[test]
fn intercept_gives_the_same_state_briefs_and_flatten() {
    against_test2(with_javascript().file("intercept", ""), |project, perl, case| {
        let ours = project.tap("").exits(0).stdout;
        let [ours, perls] = [&ours[2..], &perl.stdout].map(|output| {
            let mut lines = Vec::new();
            leaves("", &serde_json::from_str(output.lines().next().unwrap()).unwrap(), &mut lines);
            // How often Test2 repeats one todo's reason depends on the event's class and depth.
            lines.dedup_by(|a, b| a == b && a.contains(".todo[] = "));
            lines
        });
        same_lines(
            ours.iter().map(String::as_str).collect(),
            perls.iter().map(String::as_str).collect(),
            case,
        );
    });
}

/// A line for each value, as Perl would print it. Left out are call sites, Test2's
/// names for its classes, and the diagnostics that each side words for itself.
fn leaves(path: &str, value: &Value, lines: &mut Vec<String>) {
    const OWN_WORDS: [&str; 4] = ["Failed test", "Bad subtest plan", "planned ", "no assertions"];
    let is_own = |text: &Value| {
        text.as_str().is_some_and(|text| OWN_WORDS.iter().any(|w| text.trim_start().starts_with(w)))
    };
    // Among subevents, which are not squashed, such a diagnostic is an event of its own.
    let is_own_event = value.get("pass").is_none()
        && value["diag"].as_array().is_some_and(|texts| texts.iter().all(is_own));

    match value {
        _ if is_own(value) || is_own_event => {}
        Value::Object(entries) => {
            let compared =
                entries.iter().filter(|(key, _)| !key.starts_with("trace_") && *key != "about");
            compared.for_each(|(key, value)| leaves(&format!("{path}.{key}"), value, lines));
        }
        Value::Array(items) => {
            items.iter().for_each(|item| leaves(&format!("{path}[]"), item, lines))
        }
        Value::String(text) => lines.push(format!("{path} = {text}")),
        Value::Bool(flag) => lines.push(format!("{path} = {}", u8::from(*flag))),
        other => lines.push(format!("{path} = {other}")),
    }
}
