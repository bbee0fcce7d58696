//! The sandbox. Every target here is a file, process or server that the test itself makes.

/// Runs each of these functions as a test on each of these machines.
macro_rules! on_machines {
    ([$($machine:ident),+ $(,)?], $tests:tt) => {
        $(on_machines!(@one $machine, $tests);)+
    };
    (@one $machine:ident, [$($test:ident),+ $(,)?]) => {
        mod $machine {
            $(
                #[test]
                fn $test() {
                    super::$test(crate::sandbox::machines::$machine());
                }
            )+
        }
    };
}

mod advice;
mod cache;
mod commands;
mod faults;
mod formatters;
mod grants;
mod guests;
mod installations;
mod layers;
mod limits;
mod log;
mod machines;
mod reuse;
mod room;
mod scratch;
mod syscalls;

use std::process::Command;

use rustix::process::Pid;

use crate::harness::{Project, Ran};

/// A test that passes if the script succeeds, whatever it prints.
fn attempt(script: &str) -> String {
    format!(
        "[[test]]\nargs = ['bash', '-c', '''{script}''']\nstdout.any = true\nstderr.any = true\n"
    )
}

/// A test that passes if this code does. Debian's Python starts faster than a version manager's.
fn python(code: &str) -> String {
    attempt(&format!("/usr/bin/python3 -c \"from socket import *; {code}\""))
}

/// A TAP program that passes if the script succeeds.
fn tap_script(script: &str) -> String {
    format!("#!/bin/bash -e\necho 1..1\n{script}\necho ok\n")
}

fn with_secret(test: &str) -> Project {
    Project::toml(test).file("../outside/secret", "hunter2").link("link", "../outside/secret")
}

/// The children of one of the test's own processes.
fn children(parent: Pid) -> Vec<Pid> {
    let listed = Ran::of(Command::new("pgrep").args(["-P", &parent.to_string()])).stdout;
    listed.lines().map(|line| Pid::from_raw(line.parse().unwrap()).unwrap()).collect()
}
