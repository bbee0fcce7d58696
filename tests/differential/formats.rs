//! What the comparisons with trycmd, testscript and scrut share.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{agree, seeds};
use crate::harness::Project;

/// Lines, each with what may follow it. The first of those is right, and the others may be.
pub type Choices<'a> = &'a [(&'a str, &'a [&'a str])];

/// One of the lines, and what follows it: the right thing with this probability in ten.
pub fn choose<'a>(rng: &mut Rng, choices: Choices<'a>, right: u8) -> (&'a str, &'a str) {
    let (line, sequels) = rng.choice(choices).unwrap();
    (line, if rng.u8(..10) < right { sequels[0] } else { rng.choice(*sequels).unwrap() })
}

/// Another runner.
pub struct Peer {
    /// A command that is given a file, and fails if that does.
    pub command: String,
    /// Our `provebox.toml` for the same behaviour.
    pub config: &'static str,
}

impl Peer {
    /// `generate` gives a test file, and then the files that go with it, each by its ending.
    /// They must get the same verdicts, and so must what `--update` makes of them.
    pub fn compare(&self, count: u64, generate: impl Fn(&mut Rng) -> Vec<(&'static str, String)>) {
        let (mut project, mut tests) =
            (Project::new().file("provebox.toml", self.config), BTreeMap::new());
        for (seed, mut rng) in seeds(count) {
            let files = generate(&mut rng);
            tests.insert(format!("t/{seed}{}", files[0].0), format!("{files:#?}"));
            for (ending, text) in files {
                let text = if rng.u8(..15) == 0 { text.replace('\n', "\r\n") } else { text };
                project = project.file(&format!("t/{seed}{ending}"), &text);
            }
        }
        let before = self.failures(&project, &tests);
        agree(&project.tap("--update"), &before.lines().collect(), &tests);

        let after = self.failures(&project, &tests);
        let ours = project.tap("").stdout;
        let ours: BTreeSet<_> = ours
            .lines()
            .filter(|it| it.starts_with("not ok"))
            .filter_map(|it| it.rsplit(' ').next())
            .collect();
        let differing: Vec<_> = ours
            .symmetric_difference(&after.lines().collect())
            .map(|it| project.read(it))
            .collect();
        assert!(differing.is_empty(), "after --update:\n{}", differing.join("\n======\n"));
        assert!(after.lines().count() < before.lines().count(), "an update must mend some");
    }

    /// The peer may change the files, so it gets a copy.
    fn failures(&self, project: &Project, tests: &BTreeMap<String, String>) -> String {
        let (names, command) = (Vec::from_iter(tests.keys().cloned()).join(" "), &self.command);
        let each = format!("for f in {names}; do {command} $f >/dev/null 2>&1 || echo $f; done");
        project
            .sh(&format!("rm -rf ../outside/t; cp -a t ../outside; cd ../outside; {each}"))
            .exits(0)
            .stdout
    }
}
