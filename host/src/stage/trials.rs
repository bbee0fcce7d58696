//! The edge-case files that `provebox plugin check` gives to a runner, to show its author where it
//! fails.

use std::io;
use std::sync::{Arc, Mutex};

use provebox_facets::EndCause;

use super::catalogue::Catalogue;
use super::pool::Pool;
use super::preparation::Stage;
use crate::halt::Halt;
use crate::lock::lock;
use crate::plugin::Runner;
use crate::policy::Origin;
use crate::testing::{Handover, TestFile};

/// A runner may refuse any of them, but must neither crash nor go past a limit.
fn files() -> [(&'static str, String); 5] {
    [
        ("an empty file", String::new()),
        ("blank lines, and no newline at the end", "\n \n\t".into()),
        ("text of another kind", "[a]\nb = 'c\n  $ \n```\n-- d --\n".into()),
        ("control characters, and letters of several bytes", "\0\x1b[2J\r é𝄞\u{fffd}\n".repeat(3)),
        ("a very long line", "word ".repeat(100_000)),
    ]
}

/// Lists each file with the runner, so that no command runs. Gives each trial's name, and
/// what the runner did wrong in it.
pub fn play_all(
    catalogue: &Catalogue<'_>,
    runner: &Arc<Runner>,
) -> io::Result<Vec<(&'static str, Option<String>)>> {
    let results = Mutex::new(Vec::new());
    Pool::run(files(), 1, |executor, (name, source), _| {
        let fault = play(catalogue.stage(executor), runner.clone(), source);
        lock(&results).push((name, fault));
    })?;
    Ok(std::mem::take(&mut lock(&results)))
}

fn play(stage: Stage<'_>, runner: Arc<Runner>, source: String) -> Option<String> {
    const NAME: &str = "trial";

    let sandbox = match stage.sandbox(NAME, Origin::Provebox) {
        Ok(sandbox) => sandbox,
        Err(refusal) => return Some(refusal.why),
    };
    let handover =
        Some(Handover { runner, bytes: source.clone().into(), source, is_assigned: true });
    let file =
        TestFile { name: NAME.into(), path: sandbox.scratch().join(NAME), only: None, handover };
    let is_fault = |halt: &Halt| halt.cause().is_some_and(|cause| cause != EndCause::Error);
    stage
        .file_run(&file.into(), &sandbox)
        .rehearse()
        .err()
        .filter(is_fault)
        .map(|it| it.to_string())
}
