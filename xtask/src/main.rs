//! The project's build tasks: `cargo xtask TASK`.

mod bench;
mod bindings;
mod bundle;
mod dist;
mod guests;
mod javascript;
mod kernels;
#[cfg(test)]
mod layers;
mod macos;
mod package;
mod peers;
mod python;
mod release;
mod scaffolds;
mod shell;
#[cfg(test)]
mod shipped;
mod soak;
mod system;
mod test;
mod tree;
mod workflows;

use std::path::Path;

use anyhow::{Result, bail};

use shell::{cargo, run};

const USAGE: &str = "\
usage: cargo xtask TASK

  test           install what is missing, run every test, and check the package's size
  test ARGS      install what is missing, then run only `cargo test ARGS`
  run ARGS       run a debug build of provebox, with plugins that match their sources
  lint           run the linters and type checkers, for every language
  bundle         rebuild the plugins in host/bundled/; with --check, only fail if one is stale
  bindings       generate the C SDK's bindings, after a change to the WIT package
  bench [NAME]   compare the packaged binary with its peers, on the workloads whose names have NAME
  bench-builds   compare the binary of `cargo build --release` with the packaged one
  soak           put the release build under long strain, and interrupt it at random

  release-check  do all of the following, and say which failed:
  macos          check that the host compiles for macOS
  fresh          build the plugins, and test them unless host/bundled/ has the same bytes
  package        package the published crates, and run a suite with the binary built from them
  dist [BINARY]  make the release archive, wheel and npm package in target/dist, and test each
  peers          build scrut, and run every test that compares provebox with another runner
  kernels [NAME] run the sandbox's tests on Debian's own kernel, in an emulator

The tests call these themselves:
  plugins        build the plugins whose sources have changed, and print a folder of all plugins
  fixtures       build the components that the tests load, and print their folder
  toolchains     install what the tests need for each language, and print its folder
  scaffold DIR   build the Rust scaffold in DIR, with or without wasm32-wasip2";

fn main() -> Result<()> {
    let callers_folder = std::env::current_dir()?;
    std::env::set_current_dir(tree::root())?;
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["test"] => test::everything(),
        ["test", ref args @ ..] => test::chosen(args),
        ["run", ref args @ ..] => test::by_hand(args, &callers_folder),
        ["release-check"] => release::check(),
        ["fresh"] => test::fresh_plugins(),
        ["lint"] => lint(),
        ["bundle"] => bundle::rebuild(),
        ["bundle", "--check"] => bundle::check(),
        ["bindings"] => bindings::generate(),
        ["bench"] => bench::run(""),
        ["bench", name] => bench::run(name),
        ["bench-builds"] => bench::builds(),
        ["floor", commands, jobs] => bench::floor(commands.parse()?, jobs.parse()?),
        ["peers"] => peers::compare(),
        ["soak"] => soak::run(),
        ["kernels"] => kernels::test(kernels::USUAL_TESTS),
        ["kernels", name] => kernels::test(name),
        ["macos"] => macos::check(),
        ["package"] => package::check(),
        ["dist"] => dist::build(),
        ["dist", binary] => dist::package(Path::new(binary)),
        ["plugins"] => bundle::current().map(|folder| println!("{}", folder.display())),
        ["fixtures"] => {
            guests::fixtures(guests::Profile::Quick).map(|folder| println!("{}", folder.display()))
        }
        ["toolchains"] => scaffolds::toolchains().map(|folder| println!("{}", folder.display())),
        ["scaffold", folder] => scaffolds::build_rust(Path::new(folder)),
        _ => bail!("{USAGE}"),
    }
}

fn lint() -> Result<()> {
    python::lint()?;
    javascript::lint()?;
    workflows::lint()?;
    run(cargo().args(["fmt", "--all", "--check"]))?;
    let workspace = ["--workspace", "--locked"];
    run(cargo().arg("clippy").args(workspace).args(["--all-targets", "--", "-D", "warnings"]))?;
    // Naming an example gives each crate the features that clippy had, so none is checked again.
    let targets = ["--no-deps", "--lib", "--bin=xtask", "--example=harness"];
    run(cargo().arg("doc").args(workspace).args(targets).env("RUSTDOCFLAGS", "-D warnings"))
}
