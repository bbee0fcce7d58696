//! The system that runs this task, as the names of packages spell it.

use std::env::consts::{ARCH, OS};

use anyhow::{Result, bail, ensure};

#[derive(Clone, Copy)]
pub struct Platform {
    pub os: Os,
    pub cpu: Cpu,
}

#[derive(Clone, Copy)]
pub enum Os {
    /// With glibc.
    Linux,
    Mac,
}

#[derive(Clone, Copy)]
pub enum Cpu {
    X86_64,
    Arm64,
}

impl Platform {
    pub fn current() -> Result<Self> {
        ensure!(!cfg!(target_env = "musl"), "the packages for Linux are made with glibc, not musl");
        let os = match OS {
            "linux" => Os::Linux,
            "macos" => Os::Mac,
            other => bail!("there are no packages for {other}"),
        };
        let cpu = match ARCH {
            "x86_64" => Cpu::X86_64,
            "aarch64" => Cpu::Arm64,
            other => bail!("there are no packages for {other}"),
        };
        Ok(Self { os, cpu })
    }

    /// Rust's name for it. `packaging/action/install.sh` derives the same from `uname`.
    pub fn triple(self) -> &'static str {
        match (self.os, self.cpu) {
            (Os::Linux, Cpu::X86_64) => "x86_64-unknown-linux-gnu",
            (Os::Linux, Cpu::Arm64) => "aarch64-unknown-linux-gnu",
            (Os::Mac, Cpu::X86_64) => "x86_64-apple-darwin",
            (Os::Mac, Cpu::Arm64) => "aarch64-apple-darwin",
        }
    }
}
