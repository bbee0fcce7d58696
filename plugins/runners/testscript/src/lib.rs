//! The runner for the scripts of Go's testscript. The rules are described in `docs/testscript.md`.
//!
//! `archive` splits a file into its script and its members. `script` goes through the lines,
//! which `words` and `conditions` read. The commands are in `commands`, and change a `State`.

mod archive;
mod commands;
mod conditions;
mod disk;
mod failure;
mod go_regex;
mod options;
mod script;
mod state;
mod update;
mod words;

use provebox_sdk::saved::{self, Encoding};
use provebox_sdk::sequence::Mistake;
use provebox_sdk::tests::{self, Coupling, Test, Turn};
use provebox_sdk::{Result, places, requests};

use archive::Archive;
use options::Options;
use state::State;
use update::Members;

provebox_sdk::runner!(run);
provebox_sdk::traits! {
    endings = [".txtar"],
    folder_endings = [".txtar", ".txt"],
    foreign = true,
    binary = true,
    tools = ["regex"],
}
provebox_sdk::options!(Options::parse);

/// The host gives no text, for the members of an archive keep their own line ends.
fn run(_: &str) -> Result {
    tests::arrange(Coupling::Shared);
    let file = places::test_file();
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    let Turn::Now(_running) = Test::new(&*name, 1).start() else { return Ok(()) };

    let (options, bytes) = (Options::parse(requests::options_or_empty())?, requests::file_bytes());
    let is_utf8 = Encoding::of(&bytes) == Encoding::Utf8;
    let decode = || saved::text(&bytes).unwrap_or_else(|it| Mistake::new(it.line, it).reject());
    let bytes = if is_utf8 { bytes } else { decode().into() };
    let archive = Archive::parse(&bytes).unwrap_or_else(|mistake| mistake.reject());
    let mut state = State::new(&name, &options, Members::new(&bytes, &archive, is_utf8))?;
    for member in &archive.members {
        state.extract(member).unwrap_or_else(|why| Mistake::new(member.line, why).reject());
    }
    script::run(archive.script, state)
}
