//! The project's build tasks: `cargo xtask TASK`.

mod bundle;
mod guests;
mod shell;
mod system;

use std::path::Path;

use anyhow::{Result, bail};

use shell::{cargo, run};

const USAGE: &str = "\
usage: cargo xtask TASK

  test [ARGS]  install what is missing, then run every test; ARGS go to `cargo test`
  lint         check formatting, clippy and the docs, for host and guests
  bundle       rebuild the plugins in host/bundled/
  fixtures     build the components that the tests load, and print their folder";

fn main() -> Result<()> {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["test", ref args @ ..] => test(args),
        ["lint"] => lint(),
        ["bundle"] => bundle::rebuild(),
        ["fixtures"] => guests::fixtures().map(|folder| println!("{}", folder.display())),
        _ => bail!("{USAGE}"),
    }
}

fn test(args: &[&str]) -> Result<()> {
    system::require(system::TEST_PROGRAMS)?;
    let fixtures = guests::fixtures()?;
    run(cargo()
        .args(["test", "--workspace", "--locked"])
        .args(args)
        .env("PROVEBOX_FIXTURES", fixtures))
}

fn lint() -> Result<()> {
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args([
        "clippy",
        "--workspace",
        "--all-targets",
        "--locked",
        "--",
        "-D",
        "warnings",
    ]))?;
    run(cargo()
        .args(["doc", "--workspace", "--no-deps", "--locked"])
        .env("RUSTDOCFLAGS", "-D warnings"))
}
