//! Starting the installed `provebox`.

use std::ffi::OsString;
use std::io;
use std::process::{Command, Stdio};

const ADVICE: &str =
    "install it with `cargo install provebox --locked`, or set PROVEBOX to its path";

fn path() -> OsString {
    std::env::var_os("PROVEBOX")
        .filter(|path| !path.is_empty())
        .unwrap_or_else(|| "provebox".into())
}

pub fn command(subcommand: &str) -> Command {
    let mut command = Command::new(path());
    command.arg(subcommand).stdin(Stdio::null());
    command
}

/// What to say when it could not be started.
pub fn cannot_start(error: &io::Error) -> String {
    format!(
        "these tests need provebox, and `{}` cannot be run: {error}\n{ADVICE}",
        path().display()
    )
}
