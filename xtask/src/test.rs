//! Running the tests, always on plugins that are built from the present sources.

use std::path::Path;
use std::process::Command;
use std::{env, thread};

use anyhow::{Context, Result};

use crate::shell::{cargo, run};
use crate::{bundle, guests, package, scaffolds, system};

/// Names the folder from which a debug build of provebox reads its plugins.
const BUNDLE: &str = "PROVEBOX_BUNDLE";
const THREADS: &str = "RUST_TEST_THREADS";

/// The modules of the end-to-end tests that, between them, use every bundled plugin.
/// The first checks that the binary runs the plugins that it is meant to.
const CORE: &[&str] = &[
    "plugins::bundle::",
    "core::",
    "formats::",
    "reports::",
    "toolkit::",
    "snapshots::text::",
    "snapshots::terminals::",
    "suites::transcripts::",
];

/// All that `cargo xtask test` stands for.
pub fn everything() -> Result<()> {
    chosen(&["--no-fail-fast"])?;
    package::check_size()
}

/// Runs `cargo test` with these arguments.
pub fn chosen(args: &[&str]) -> Result<()> {
    run(cargo_test(&bundle::current()?)?.args(args))
}

/// Runs a debug build of provebox with these arguments, in the caller's folder.
pub fn by_hand(args: &[&str], folder: &Path) -> Result<()> {
    let plugins = bundle::current()?;
    // Building the tests too gives the binary the features that it has under them.
    run(cargo_test(&plugins)?.args(["--quiet", "--test=e2e", "--no-run"]))?;
    let binary = std::path::absolute("target/debug/provebox")?;
    run(Command::new(binary).args(args).env(BUNDLE, plugins).current_dir(folder))
}

/// Shows that the plugins' sources build what is committed, or else plugins that pass too.
pub fn fresh_plugins() -> Result<()> {
    let Some(folder) = bundle::fresh_if_different()? else { return Ok(()) };
    run(cargo_test(&folder)?.args(["--test=e2e", "--"]).args(CORE))
        .context("the tests fail on the plugins that the sources build")
}

/// `cargo test`, with all that it needs, for the plugins in this folder.
pub fn cargo_test(plugins: &Path) -> Result<Command> {
    system::require(system::TEST_PROGRAMS)?;
    let mut cargo = cargo();
    cargo.args(["test", "--workspace", "--locked"]).env(BUNDLE, plugins);
    if env::var_os(THREADS).is_none() {
        // Many tests wait: for a timeout, or for a guest that another test is building.
        cargo.env(THREADS, (thread::available_parallelism()?.get() + 1).to_string());
    }
    // These are tested as components. Their libraries would take minutes to build a second time.
    cargo.args(["--exclude=provebox-tool-typescript", "--exclude=provebox-tool-url"]);
    // For the example package, which would otherwise look for an installed one.
    cargo.env("PROVEBOX", std::path::absolute("target/debug/provebox")?);
    cargo.env("PROVEBOX_TOOLCHAINS", scaffolds::toolchains()?);
    cargo.env("PROVEBOX_FIXTURES", guests::fixtures(guests::Profile::Quick)?);
    Ok(cargo)
}

#[cfg(test)]
mod tests {
    use super::CORE;
    use crate::tree::root;

    /// A filter that matches no test would pass.
    #[test]
    fn each_module_of_the_core_exists() {
        for module in CORE {
            let path = root().join("tests").join(module.trim_end_matches("::").replace("::", "/"));
            assert!(path.is_dir() || path.with_extension("rs").is_file(), "{module}");
        }
    }
}
