//! The checks that a release needs, and that are too slow for every change.

use std::time::Instant;

use anyhow::{Result, ensure};

use crate::{bundle, dist, kernels, macos, package, peers, test};

type Check = (&'static str, fn() -> Result<()>);

const CHECKS: [Check; 7] = [
    ("bundle --check", bundle::check),
    ("macos", macos::check),
    ("fresh", test::fresh_plugins),
    ("package", package::check),
    ("dist", dist::build),
    ("peers", peers::compare),
    ("kernels", || kernels::test(kernels::USUAL_TESTS)),
];

/// Goes on after a failure, since the whole takes long and is often left unattended.
pub fn check() -> Result<()> {
    let (mut summary, mut failed) = (Vec::new(), Vec::new());
    for (task, check) in CHECKS {
        eprintln!("==> cargo xtask {task}");
        let started = Instant::now();
        let result = check();
        let seconds = started.elapsed().as_secs();
        match result {
            Ok(()) => summary.push(format!("ok    {task} ({seconds} s)")),
            Err(error) => {
                summary.push(format!("FAIL  {task} ({seconds} s): {error:#}"));
                failed.push(task);
            }
        }
    }
    eprintln!("\n{}", summary.join("\n"));
    ensure!(failed.is_empty(), "not fit for a release: {}", failed.join(", "));
    Ok(())
}
