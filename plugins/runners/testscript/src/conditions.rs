//! What may stand in brackets before a command.

use provebox_sdk::machine;

use crate::failure::{Failure, Result};
use crate::state::State;

/// Go's names.
const SYSTEMS: &str = "aix android darwin dragonfly freebsd hurd illumos ios js linux nacl netbsd \
    openbsd plan9 solaris wasip1 windows zos";
const PROCESSORS: &str = "386 amd64 amd64p32 arm armbe arm64 arm64be loong64 mips mipsle mips64 \
    mips64le mips64p32 mips64p32le ppc ppc64 ppc64le riscv riscv64 s390 s390x sparc sparc64 wasm";

/// `condition` is without its brackets.
pub fn holds(condition: &str, state: &State<'_>) -> Result<bool> {
    let condition = condition.trim();
    match condition.strip_prefix('!') {
        Some(name) => answer(name.trim(), state).map(|holds| !holds),
        None => answer(condition, state),
    }
}

fn answer(name: &str, state: &State<'_>) -> Result<bool> {
    if let Some(&answer) = state.options.conditions.get(name) {
        return Ok(answer);
    }
    if let Some(program) = name.strip_prefix("exec:") {
        return Ok(state.has_program(program));
    }
    let is_among = |names: &str| names.split_whitespace().any(|known| known == name);
    let is_version = name.strip_prefix("go1.").is_some_and(|minor| minor.parse::<u16>().is_ok());
    Ok(match name {
        "short" | "gccgo" => false,
        "link" | "symlink" | "unix" | "gc" => true,
        "net" => machine::has_network(),
        _ if is_version => true,
        _ if is_among(SYSTEMS) => name == as_go_says(&machine::os()),
        _ if is_among(PROCESSORS) => name == as_go_says(&machine::arch()),
        _ => {
            let advice = "answer it with `conditions` under [testscript]";
            return Err(Failure::new(format!("there is no condition `{name}`; {advice}")));
        }
    })
}

fn as_go_says(name: &str) -> &str {
    match name {
        "macos" => "darwin",
        "x86" => "386",
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        "loongarch64" => "loong64",
        "powerpc64" => "ppc64le",
        same => same,
    }
}
