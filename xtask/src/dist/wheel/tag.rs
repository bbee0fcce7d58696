//! A wheel's platform tag, which names the oldest system that can load the binary.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::dist::platform::{Cpu, Os, Platform};
use crate::dist::stdout::read;

/// How the names start of the libraries that every manylinux system has, and that Rust links.
const SYSTEM_LIBRARIES: &[&str] =
    &["ld-linux-", "libc.so", "libdl.so", "libgcc_s.so", "libm.so", "libpthread.so", "librt.so"];

/// Reads the tag from a binary's headers.
pub fn of(binary: &Path, platform: Platform) -> Result<String> {
    match platform.os {
        Os::Linux => manylinux(&read(Command::new("objdump").arg("-p").arg(binary))?, platform.cpu),
        Os::Mac => macosx(&read(Command::new("otool").arg("-l").arg(binary))?, platform.cpu),
    }
}

fn manylinux(headers: &str, cpu: Cpu) -> Result<String> {
    for library in headers.lines().filter_map(|line| field(line, "NEEDED")) {
        let is_everywhere = SYSTEM_LIBRARIES.iter().any(|start| library.starts_with(start));
        ensure!(is_everywhere, "the binary needs {library}, which not every Linux has");
    }
    let needed = headers.split_whitespace().filter_map(|word| word.strip_prefix("GLIBC_"));
    let needed = needed.map(version).collect::<Result<Vec<_>>>()?;
    let (major, minor) = needed.into_iter().max().context("the binary does not use glibc")?;
    let cpu = match cpu {
        Cpu::X86_64 => "x86_64",
        Cpu::Arm64 => "aarch64",
    };
    Ok(format!("manylinux_{major}_{minor}_{cpu}"))
}

fn macosx(load_commands: &str, cpu: Cpu) -> Result<String> {
    // A binary for a macOS before 10.14 has the older of these two commands.
    let oldest = [("LC_BUILD_VERSION", "minos"), ("LC_VERSION_MIN_MACOSX", "version")]
        .into_iter()
        .find_map(|(command, name)| {
            load_commands.split_once(command)?.1.lines().find_map(|line| field(line, name))
        });
    // From macOS 11, pip knows only tags whose second number is 0.
    let (major, minor) = match version(oldest.context("the binary names no version of macOS")?)? {
        (major @ 11.., 1..) => (major + 1, 0),
        exact => exact,
    };
    let cpu = match cpu {
        Cpu::X86_64 => "x86_64",
        Cpu::Arm64 => "arm64",
    };
    Ok(format!("macosx_{major}_{minor}_{cpu}"))
}

/// The value in a line such as `  minos 11.0`.
fn field<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    line.trim().strip_prefix(name).map(str::trim)
}

/// The first two numbers of a version such as `2.3.4`.
fn version(text: &str) -> Result<(u32, u32)> {
    let mut numbers = text.split('.').map(|number| number.parse().ok());
    let mut next = || numbers.next().flatten();
    next().zip(next()).with_context(|| format!("the binary needs `{text}`, which is no version"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_glibc_is_found_by_number() {
        let headers = "  NEEDED  libc.so.6\n 0x01 GLIBC_2.9\n 0x02 GLIBC_2.34\n 0x03 GLIBC_2.3.4\n";
        assert_eq!(manylinux(headers, Cpu::Arm64).unwrap(), "manylinux_2_34_aarch64");
    }

    #[test]
    fn a_binary_that_no_manylinux_tag_fits_is_refused() {
        let refusal = |headers| manylinux(headers, Cpu::X86_64).unwrap_err().to_string();
        assert!(refusal("  NEEDED  libssl.so.3\n GLIBC_2.34").contains("libssl.so.3"));
        assert!(refusal("GLIBC_2.34 GLIBC_ABI_DT_RELR").contains("ABI_DT_RELR"));
        assert!(refusal("").contains("does not use glibc"));
    }

    #[test]
    fn either_load_command_gives_the_oldest_macos() {
        let new = "cmd LC_BUILD_VERSION\n platform 1\n minos 11.0\n sdk 15.5\n version 1167.5\n";
        assert_eq!(macosx(new, Cpu::Arm64).unwrap(), "macosx_11_0_arm64");
        let old =
            "cmd LC_SOURCE_VERSION\n version 0.0\ncmd LC_VERSION_MIN_MACOSX\n version 10.12\n";
        assert_eq!(macosx(old, Cpu::X86_64).unwrap(), "macosx_10_12_x86_64");
        assert!(macosx("cmd LC_UUID\n", Cpu::Arm64).is_err());
    }

    #[test]
    fn a_minor_version_of_macos_is_rounded_up() {
        let tag = macosx("cmd LC_BUILD_VERSION\n minos 13.3\n", Cpu::Arm64).unwrap();
        assert_eq!(tag, "macosx_14_0_arm64");
    }
}
