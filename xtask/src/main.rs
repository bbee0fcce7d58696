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

  test           install what is missing, run every test, check the package's size, then `fresh`
  test ARGS      install what is missing, then run only `cargo test ARGS`
  fresh          build the plugins, and test them unless host/bundled/ has the same bytes
  lint           run the linters and type checkers, for every language
  macos          check that the host compiles for macOS
  bundle         rebuild the plugins in host/bundled/
  bindings       generate the C SDK's bindings, after a change to the WIT package
  bench [NAME]   compare the release build with its peers, on the workloads whose names have NAME
  peers          build scrut, and run every test that compares provebox with another runner
  soak           put the release build under long strain, and interrupt it at random
  kernels [NAME] run the sandbox's tests on Debian's own kernel, in an emulator
  package        package the published crates, and run a suite with the binary built from them
  dist           make the release archive, wheel and npm package in target/dist, and test each
  dist BINARY    the same, of a binary that is already built
  fixtures       build the components that the tests load, and print their folder
  toolchains     install what the tests need for each language, and print its folder
  scaffold DIR   build the Rust scaffold in DIR, with or without wasm32-wasip2";

fn main() -> Result<()> {
    std::env::set_current_dir(tree::root())?;
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["test"] => test::everything(),
        ["test", ref args @ ..] => test::chosen(args),
        ["fresh"] => test::fresh_plugins(),
        ["lint"] => lint(),
        ["bundle"] => bundle::rebuild(),
        ["bindings"] => bindings::generate(),
        ["bench"] => bench::run(""),
        ["bench", name] => bench::run(name),
        ["floor", commands, jobs] => bench::floor(commands.parse()?, jobs.parse()?),
        ["peers"] => peers::compare(),
        ["soak"] => soak::run(),
        ["kernels"] => kernels::test("sandbox::"),
        ["kernels", name] => kernels::test(name),
        ["macos"] => macos::check(),
        ["package"] => package::check(),
        ["dist"] => dist::build(&shell::release()?),
        ["dist", binary] => dist::build(Path::new(binary)),
        ["fixtures"] => guests::fixtures().map(|folder| println!("{}", folder.display())),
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
    // The host's default feature compiles the bundled plugins, for which Cranelift must be built.
    let workspace = ["--workspace", "--locked", "--no-default-features"];
    run(cargo().arg("clippy").args(workspace).args(["--all-targets", "--", "-D", "warnings"]))?;
    run(cargo().arg("doc").args(workspace).arg("--no-deps").env("RUSTDOCFLAGS", "-D warnings"))
}
