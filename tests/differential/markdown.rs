//! Which fences of odd Markdown run, against the CommonMark parser that prysk brings along.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{agree, seeds};
use crate::harness::{Project, Ran};
use crate::plugins::TOOLCHAINS;

/// What may come before each line of a block: before its first, and before the others.
const CONTAINERS: &[[&str; 2]] = &[
    ["", ""],
    ["", ""],
    ["> ", "> "],
    ["- ", "  "],
    ["1. > ", "   > "],
    ["  ", "  "],
    ["    ", "    "],
];
const BLOCKS: &[&str] = &[
    "```console\n$ false\n```",
    "~~~~ console\n$ false\n~~~~",
    "```text\nnever closed",
    "````\n```console\n$ false\n```\n````",
    "<!--",
    "-->",
    "<div>",
    "Prose with ``` in it.",
    "",
    "",
];

/// It fails if any `$ false` is in a `console` fence.
fn document(rng: &mut Rng) -> String {
    let mut text = String::from("```console\n$ true\n```\n");
    for _ in 0..rng.usize(2..6) {
        let (margins, block) = (rng.choice(CONTAINERS).unwrap(), rng.choice(BLOCKS).unwrap());
        for (index, line) in block.split('\n').enumerate() {
            text.extend([margins[index.min(1)], line, "\n"]);
        }
    }
    text
}

#[test]
fn the_fences_that_run_are_those_of_commonmark() {
    let texts: BTreeMap<_, _> = seeds(300)
        .map(|(seed, mut rng)| (format!("t/{seed}.test.md"), document(&mut rng)))
        .collect();
    let project =
        texts.iter().fold(Project::new(), |project, (name, text)| project.file(name, text));

    let script = "import glob, markdown_it
for name in glob.glob('t/*'):
    tokens = markdown_it.MarkdownIt('commonmark').parse(open(name).read())
    if any(t.info.strip() == 'console' and '$ false' in t.content for t in tokens): print(name)";
    let mut python = project.command("python3");
    let python = python.args(["-c", script]).env("PYTHONPATH", format!("{}/prysk", *TOOLCHAINS));
    let python = Ran::of(python).exits(0);
    let theirs: BTreeSet<_> = python.stdout.lines().collect();
    agree(&project.tap(""), &theirs, &texts);
}
