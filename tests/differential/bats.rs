//! `.bats` files, against `bats` by itself.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{agree, seeds};
use crate::harness::Project;

const BODIES: &[&str] = &[
    "true",
    "run false; [ $status = 1 ]",
    "skip why",
    "echo 'not ok 9'",
    "echo '# a note' >&3",
    "cat <<E\nnot ok 1\nE",
    "exec >&- 2>&-",
    "trap 'echo caught' USR1; kill -USR1 $$",
    "false",
    "echo don't",
    "cat <<E",
    "exec 3>&-",
    "kill -KILL $$",
];
const EXTRAS: &[&str] =
    &["", "", "", "setup() { cd $BATS_TEST_TMPDIR; }", "teardown_file() { false; }"];

fn file(rng: &mut Rng) -> String {
    let mut text = format!("{}\n", rng.choice(EXTRAS).unwrap());
    for number in 0..rng.usize(1..3) {
        text += &format!("@test \"case {number}\" {{\n{}\n}}\n", rng.choice(BODIES).unwrap());
    }
    text
}

#[test]
fn each_file_gets_bats_verdict() {
    let texts: BTreeMap<_, _> =
        seeds(24).map(|(seed, mut rng)| (format!("t/{seed}.bats"), file(&mut rng))).collect();
    let project =
        texts.iter().fold(Project::new(), |project, (name, text)| project.file(name, text));

    let bats = project.sh("for file in t/*; do bats $file >&2 || echo $file; done").exits(0);
    let theirs: BTreeSet<_> = bats.stdout.lines().collect();
    agree(&project.tap(""), &theirs, &texts);
}
