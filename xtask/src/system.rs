//! What the tasks need from the system, and installing it.

use std::process::Command;

use anyhow::{Result, bail, ensure};

use crate::shell::{output, run};

/// A Debian package, and a command that succeeds when it is not needed.
pub type Need = (&'static str, &'static [&'static str]);

/// The programs that the tests and examples run.
pub const TEST_PROGRAMS: &[Need] = &[
    ("perl", &["perl", "-MTest2::API", "-MJSON::PP", "-MApp::Prove", "-e1"]),
    ("git", &["git", "--version"]),
    ("make", &["make", "--version"]),
    ("procps", &["ps", "--version"]),
    ("python3-venv", &["/usr/bin/python3", "-c", "import venv"]),
    ("python3", &["python3", "--version"]),
    ("python3-cram", &["cram3", "--version"]),
    ("python3-jsonschema", &["/usr/bin/python3", "-c", "import jsonschema"]),
    ("bats", &["bats", "--version"]),
    ("parallel", &["parallel", "--version"]),
    ("go-internal", &["dpkg-query", "--listfiles", "go-internal"]),
    ("bsdutils", &["script", "--version"]),
    ("ruby", &["ruby", "--version"]),
    ("nodejs", &["node", "--version"]),
    ("chromium", &["chromium", "--version"]),
    ("libxml2-utils", &["xmllint", "--version"]),
];

/// What measures memory.
pub const TIME: Need = ("time", &["/usr/bin/time", "true"]);

/// The peers of the benchmark, and what measures them.
pub const BENCH_PROGRAMS: &[Need] = &[
    ("python3-cram", &["cram3", "--version"]),
    ("bats", &["bats", "--version"]),
    ("parallel", &["parallel", "--version"]),
    ("shelltestrunner", &["shelltest", "--version"]),
    ("libtest-script-perl", &["perl", "-MTest::Script", "-e1"]),
    ("go-internal", &["dpkg-query", "--listfiles", "go-internal"]),
    TIME,
];

/// What makes and tests the files of a release. The probes work on macOS too.
pub const PACKAGING_PROGRAMS: &[Need] = &[
    ("binutils", &["sh", "-c", "command -v strip && command -v objdump"]),
    ("curl", &["curl", "--version"]),
    ("npm", &["npm", "--version"]),
    ("perl", &["shasum", "--version"]),
    ("python3-venv", &["python3", "-c", "import ensurepip"]),
];

/// What boots another kernel.
pub const EMULATOR: &[Need] = &[
    ("qemu-system-x86", &["qemu-system-x86_64", "--version"]),
    ("busybox-static", &["dpkg-query", "--listfiles", "busybox-static"]),
    ("cpio", &["cpio", "--version"]),
    ("kmod", &["/sbin/depmod", "--version"]),
    ("e2fsprogs", &["/sbin/mkfs.ext4", "-V"]),
];

/// A Rust that can build its own standard library for WebAssembly.
pub const GUEST_TOOLCHAIN: &[Need] = &[
    ("rustc-web", &["dpkg-query", "--listfiles", "rustc-web"]),
    ("cargo-web", &["dpkg-query", "--listfiles", "cargo-web"]),
    ("rust-web-src", &["dpkg-query", "--listfiles", "rust-web-src"]),
    ("lld-22", &["test", "-x", "/usr/bin/wasm-ld-22"]),
    ("wasi-libc", &["test", "-f", "/usr/lib/wasm32-wasi/crt1-reactor.o"]),
];

/// What compiles C for WebAssembly.
pub const C_TOOLCHAIN: &[Need] = &[
    ("clang-22", &["clang-22", "--version"]),
    ("llvm-22", &["llvm-ar-22", "--version"]),
    ("libclang-rt-22-dev-wasm32", &["dpkg-query", "--listfiles", "libclang-rt-22-dev-wasm32"]),
    ("wasi-libc", &["test", "-f", "/usr/lib/wasm32-wasi/crt1-reactor.o"]),
];

/// Installs what is missing, as root on Debian; otherwise fails with the command to run.
pub fn require(needs: &[Need]) -> Result<()> {
    let missing = || -> Vec<&str> {
        needs.iter().filter(|(_, probe)| output(probe).is_none()).map(|(name, _)| *name).collect()
    };
    let packages = missing();
    if packages.is_empty() {
        return Ok(());
    }
    let install = ["install", "--yes", "--no-install-recommends"];
    if output(&["id", "-u"]).as_deref() != Some("0") || output(&["apt-get", "--version"]).is_none()
    {
        let words = [&install[..], &packages].concat().join(" ");
        bail!(
            "some packages are missing. On Debian 12, run:\n    sudo apt-get update && sudo apt-get {words}"
        );
    }
    let apt = || {
        let mut apt = Command::new("apt-get");
        apt.env("DEBIAN_FRONTEND", "noninteractive").stdout(std::io::stderr());
        apt
    };
    run(apt().arg("update"))?;
    run(apt().args(install).args(packages))?;
    ensure!(missing().is_empty(), "still missing after installing: {}", missing().join(", "));
    Ok(())
}
