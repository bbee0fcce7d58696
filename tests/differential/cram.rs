//! The transcript runner, against cram.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{agree, seeds};
use crate::harness::Project;

/// Commands, each with lines that are, or are nearly, what it prints.
const COMMANDS: &[(&str, &[&str])] = &[
    (
        "echo abc",
        &[
            "abc",
            "a* (glob)",
            "a?c (glob)",
            "a.c (re)",
            r"(\w)b(?!\1). (re)",
            "(?<=a)bc (re)",
            "ab (re)",
            "ab|x (re)",
            "abc ",
            "abc (esc)",
            "( (re)",
        ],
    ),
    ("printf abc", &["abc (no-eol)", "abc", "a.* (re)", "ab? (no-eol) (glob)", "abc (re)"]),
    (
        r"printf 'a\tb\\\n'",
        &[r"a\tb\\ (esc)", r"a\x09b\\ (esc)", "a\tb\\", r"a\\t.* (re)", "a?b? (glob)", r"a\tb\\"],
    ),
    (
        r"printf '\377\r'",
        &[r"\xff\r (no-eol) (esc)", r"\377\r (no-eol) (esc)", r"\xff\r (esc)", "* (glob)"],
    ),
    ("echo é", &["é", r"\xc3\xa9 (esc)", "e"]),
    ("echo '*[a]{1}<'", &["*[a]{1}<", r"\*[a]{1}? (glob)", r"\*[[]a]\{1}\< (re)", r"\?* (glob)"]),
    ("echo 'x (re)'", &["x (re)", "x"]),
    ("echo; echo a >&2", &["\n  a", "a", " (re)\n  a"]),
    ("(exit 3)", &["[3]", "[2]", r"\[\d\] (re)"]),
    ("printf a; false", &["a (no-eol)\n  [1]", "a (no-eol)", "a\n  [1]"]),
    ("X=$((X + 1)); test $X = 1", &["[1]"]),
    ("echo $?", &["0", "1"]),
    ("cat <<E\n  > $TESTSHELL $TZ\n  > E", &["/bin/sh GMT", "GMT"]),
    ("missing", &["/bin/sh: 2: missing: not found\n  [127]", "*not found (glob)\n  [127]"]),
    ("true", &[]),
];

fn transcript(rng: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(1..4) {
        let (command, outputs) = rng.choice(COMMANDS).unwrap();
        text += &format!("  $ {command}\n");
        let output =
            if rng.bool() { outputs.first() } else { outputs.get(rng.usize(..=outputs.len())) };
        text.extend(output.map(|lines| format!("  {lines}\n")));
        text += [""; 12]
            .into_iter()
            .chain(["\n", "Prose.\n", " $ prose\n", "\n  stray\n"])
            .nth(rng.usize(..16))
            .unwrap();
    }
    text + if rng.u8(..30) == 0 { "  $ exit 80\n" } else { "" }
}

#[test]
fn each_file_gets_crams_verdict() {
    let texts: BTreeMap<_, _> =
        seeds(500).map(|(seed, mut rng)| (format!("t/{seed}.t"), transcript(&mut rng))).collect();
    let project =
        texts.iter().fold(Project::new(), |project, (name, text)| project.file(name, text));

    let (ran, cram) = (project.tap(""), project.sh("cram3 --quiet --verbose t").exits(1));
    let theirs: BTreeSet<_> =
        cram.stdout.lines().filter_map(|line| line.strip_suffix(": failed")).collect();
    agree(&ran, &theirs, &texts);
}
