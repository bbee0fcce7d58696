//! Building WebAssembly components.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{cargo, output, run};
use crate::system;

const C_FLAGS: &str =
    "--target=wasm32-wasi --sysroot=/usr -Wno-deprecated -isystem /usr/include/wasm32-wasi";
const PREFERRED_TARGET: &str = "wasm32-wasip2";

/// How much time goes into making a component small. `.cargo/config.toml` defines both.
#[derive(Clone, Copy)]
pub enum Profile {
    /// For `host/bundled/`, and for what the benchmark times.
    Small,
    /// For a test run.
    Quick,
}

impl Profile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Small => "guest",
            Self::Quick => "guest-quick",
        }
    }
}

/// Builds the SDK's examples and the tests' guests, and returns their folder.
pub fn fixtures(profile: Profile) -> Result<PathBuf> {
    let packages = ["--package", "provebox-sdk", "--package", "provebox-test-guests"];
    Ok(build(profile, &[&packages[..], &["--examples"]].concat())?.join("examples"))
}

/// Runs `cargo build` for guests, and returns the folder of its products.
pub fn build(profile: Profile, args: &[impl AsRef<OsStr>]) -> Result<PathBuf> {
    let Toolchain { mut cargo, target, mut flags } = Toolchain::find()?;
    let root = env::current_dir()?;
    let home = env::home_dir().context("there is no home folder")?;
    let cargo_home = env::var_os("CARGO_HOME").map_or_else(|| home.join(".cargo"), PathBuf::from);

    // Panic messages hold source paths, which must not depend on who built them.
    let registries = cargo_home.join("registry/src").read_dir().into_iter().flatten().flatten();
    let remapped = registries.map(|entry| (entry.path(), "crates")).chain([(root.clone(), ".")]);
    let remapped: Vec<_> = remapped.map(|(from, to)| format!("{}={to}", from.display())).collect();
    flags.extend(remapped.iter().map(|pair| format!("--remap-path-prefix={pair}")));

    // QuickJS is C. Left to itself, its build would download a compiler.
    let c_flags =
        remapped.iter().map(|pair| format!(" -ffile-prefix-map={pair}")).collect::<String>();
    cargo
        .env("RQUICKJS_SYS_NO_WASI_SDK", "1")
        .env("TARGET_CC", "clang-22")
        .env("TARGET_AR", "llvm-ar-22");
    cargo.env("TARGET_CFLAGS", C_FLAGS.to_owned() + &c_flags);

    let folder = root.join("target/guests");
    cargo.args(["--locked", "--profile", profile.name(), "--target", target]).args(args);
    cargo.arg("--target-dir").arg(&folder);
    run(cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f")))?;
    Ok(folder.join(target).join(profile.name()))
}

struct Toolchain {
    /// A `cargo build` command.
    cargo: Command,
    target: &'static str,
    flags: Vec<String>,
}

impl Toolchain {
    fn find() -> Result<Self> {
        let library = output(&["rustc", "--print", "target-libdir", "--target", PREFERRED_TARGET]);
        if library.is_some_and(|folder| Path::new(&folder).is_dir()) {
            let mut cargo = cargo();
            cargo.arg("build");
            return Ok(Self { cargo, target: PREFERRED_TARGET, flags: Vec::new() });
        }
        Self::debian().with_context(|| {
            format!(
                "cannot build guests; the simplest cure is: rustup target add {PREFERRED_TARGET}"
            )
        })
    }

    /// Needs package registries only: Debian's Rust builds the standard library
    /// from source, and the usual toolchain's linker makes the component.
    fn debian() -> Result<Self> {
        system::require(system::GUEST_TOOLCHAIN)?;
        let library =
            output(&["rustc", "--print", "target-libdir"]).context("rustc does not run")?;
        let linker = Path::new(&library).with_file_name("bin").join("wasm-component-ld");
        let sysroot = output(&["/usr/bin/rustc", "--print", "sysroot"])
            .context("Debian's rustc does not run")?;

        let mut cargo = Command::new("/usr/bin/cargo");
        cargo.args(["build", "-Zbuild-std=std,panic_abort"]);
        cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
        let flags = [
            &format!("-Clinker={}", linker.display()),
            "-Clink-arg=--wasm-ld-path=/usr/bin/wasm-ld-22",
            "-Clink-arg=--wasi-adapter=reactor",
            "-Clink-self-contained=no",
            "-L/usr/lib/wasm32-wasi",
            "-Clink-arg=/usr/lib/wasm32-wasi/crt1-reactor.o",
            &format!("--remap-path-prefix={sysroot}/lib/rustlib/src/rust=rust"),
        ];
        Ok(Self { cargo, target: "wasm32-wasip1", flags: flags.map(String::from).into() })
    }
}
