//! The TAP reader, against `prove`.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{agree, seeds};
use crate::harness::{Project, Ran};

/// What may follow a test point's number.
const TAILS: &[&str] = &[
    "",
    " - name",
    " a # TODO why",
    " # todo",
    " # SKIP why",
    " #skipped",
    r" a \# TODO",
    r" a \\# TODO",
    " # a # TODO",
    " {",
];
/// Lines that are no test point.
const OTHERS: &[&str] = &[
    "",
    "# comment",
    "noise",
    "okay",
    "not  ok",
    "not ",
    "not",
    " ok",
    "    not ok 1",
    "    1..9",
    "}",
    "\u{e9}",
    "1..2 and more",
    "1..1",
    "1..0 # SKIP",
    "1..9 todo 1 2",
    "TAP version 13",
    "pragma +strict",
    "pragma -strict",
    "pragma +ignore_exit",
    "  ---\n  got: 1\n  ...",
];

/// A stream that is mostly sound, as a shell script.
fn script(rng: &mut Rng) -> String {
    let count = rng.usize(..5);
    let mut lines = Vec::new();
    for number in 1..=count {
        let number = match rng.u8(..20) {
            0 => format!(" {}", number + 1),
            1..6 => String::new(),
            _ => format!(" {number}"),
        };
        lines.push(format!(
            "{}ok{number}{}",
            if rng.u8(..4) == 0 { "not " } else { "" },
            rng.choice(TAILS).unwrap()
        ));
    }
    let plan = format!("1..{}", count + usize::from(rng.u8(..12) == 0));
    match rng.u8(..12) {
        0 => {}
        1 => lines.insert(rng.usize(..=count), plan),
        2..7 => lines.insert(0, plan),
        _ => lines.push(plan),
    }
    match rng.u8(..20) {
        0 => lines.insert(0, "TAP version 12".into()),
        1..8 => lines.insert(0, "TAP version 13".into()),
        _ => {}
    }
    for _ in 0..rng.usize(..3) {
        lines.insert(rng.usize(..=lines.len()), rng.choice(OTHERS).unwrap().to_string());
    }
    let end = match rng.u8(..20) {
        0 => "exit 1",
        1 => "kill $$",
        _ => "",
    };
    format!("#!/bin/sh\ncat <<'END'\n{}\nEND\n{end}\n", lines.join("\n"))
}

#[test]
fn each_file_gets_proves_verdict() {
    let scripts: BTreeMap<_, _> =
        seeds(600).map(|(seed, mut rng)| (format!("t/{seed}.t"), script(&mut rng))).collect();
    let project =
        scripts.iter().fold(Project::new(), |project, (name, script)| project.file(name, script));

    // Its summary also lists files whose todo tests passed, so the harness is asked directly.
    let harness = r#"my $all = TAP::Harness->new({exec => ["sh"], verbosity => -3})->runtests(<t/*.t>);
        print STDERR "$_\n" for grep { ($all->parsers($_))[0]->has_problems } $all->descriptions"#;
    let perl = Ran::of(project.command("perl").args(["-MTAP::Harness", "-e", harness])).exits(0);
    let theirs: BTreeSet<_> = perl.stderr.lines().filter(|line| line.starts_with("t/")).collect();
    agree(&project.tap(""), &theirs, &scripts);
}
