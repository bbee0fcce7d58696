//! Running the tests: on the committed plugins, and on those that the sources build.

use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{cargo, run};
use crate::{bundle, guests, package, scaffolds, system};

/// The modules of the end-to-end tests that, between them, use every bundled plugin.
/// The first checks that the binary holds the plugins that it is meant to.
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
    chosen(&[])?;
    package::check_size()?;
    fresh_plugins()
}

/// Runs `cargo test` with these arguments.
pub fn chosen(args: &[&str]) -> Result<()> {
    run(cargo_test()?.args(args))
}

/// Shows that the plugins' sources build what is committed, or else plugins that pass too.
pub fn fresh_plugins() -> Result<()> {
    let Some(folder) = bundle::fresh_if_different()? else { return Ok(()) };
    run(cargo_test()?.args(["--test=e2e", "--"]).args(CORE).env("PROVEBOX_BUNDLE", folder))
        .context("the tests fail on the plugins that the sources build")
}

fn cargo_test() -> Result<Command> {
    system::require(system::TEST_PROGRAMS)?;
    let mut cargo = cargo();
    // A debug build precompiles nothing, so it need not build a compiler for that.
    cargo.args(["test", "--workspace", "--locked", "--no-default-features"]);
    // These are tested as components. Their libraries would take minutes to build a second time.
    cargo.args(["--exclude=provebox-tool-typescript", "--exclude=provebox-tool-url"]);
    // For the example package, which would otherwise look for an installed one.
    cargo.env("PROVEBOX", std::path::absolute("target/debug/provebox")?);
    cargo.env("PROVEBOX_TOOLCHAINS", scaffolds::toolchains()?);
    cargo.env("PROVEBOX_FIXTURES", guests::fixtures()?);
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
