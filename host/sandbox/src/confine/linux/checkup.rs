//! `provebox doctor` on Linux: trying each layer, and saying how to get one that is missing.

use std::path::Path;
use std::{env, fs, thread};

use super::landlock::Landlock;
use super::room::Rooms;
use super::seccomp::Filter;
use crate::confine::error::Step;
use crate::confine::{Checkup, Rules, Unavailable};

/// The sysctls that can forbid user namespaces: the name, the value that forbids them, and a value
/// that allows them.
const SWITCHES: [(&str, &str, &str); 2] =
    [("user.max_user_namespaces", "0", "15000"), ("kernel.unprivileged_userns_clone", "0", "1")];
const APPARMOR_SWITCH: &str = "kernel.apparmor_restrict_unprivileged_userns";

/// Tries each layer that this system could have.
pub fn examine(rules: &Rules) -> Vec<Checkup> {
    let landlock = Landlock::find();
    let room =
        Rooms::open(rules, landlock.as_ref().ok().copied()).map(drop).map_err(Unavailable::from);
    // A seccomp filter cannot be removed from the thread that installs it, so use a spare thread.
    let seccomp =
        thread::spawn(|| Filter::new().install().cannot("install a seccomp filter")).join();
    let seccomp =
        seccomp.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(Unavailable::from);
    vec![
        Checkup {
            title: "room (user namespaces)",
            remedy: room.is_err().then(|| remedy_for_room(setting, is_in_container())),
            state: room.map(|()| "each file has its own /tmp, processes and network".into()),
        },
        Checkup {
            title: "Landlock",
            remedy: remedy_for_landlock(landlock.as_ref().ok().copied()),
            state: landlock.map(describe),
        },
        Checkup {
            title: "seccomp",
            remedy: seccomp.is_err().then(|| "Use a kernel with CONFIG_SECCOMP_FILTER.".into()),
            state: seccomp.map(|_| "refuses the system calls that the other layers miss".into()),
        },
    ]
}

fn describe(landlock: Landlock) -> String {
    let covered = if landlock.confines_signals() { "files and signals" } else { "files" };
    format!("ABI {}: confines {covered}", landlock.version)
}

fn remedy_for_landlock(landlock: Option<Landlock>) -> Option<String> {
    let remedy = match landlock {
        Some(landlock) if landlock.confines_signals() => return None,
        Some(_) => "From Linux 6.12 it confines signals too. A room does that on any kernel.",
        None => {
            "Use Linux 5.13 or later, and add `landlock` to the kernel's `lsm=` parameter.\n\
             The modules that are on now are in /sys/kernel/security/lsm."
        }
    };
    Some(remedy.into())
}

fn remedy_for_room(setting: impl Fn(&str) -> Option<String>, is_in_container: bool) -> String {
    let is = |name, value| setting(name).is_some_and(|now| now == value);
    if let Some((name, _, on)) = SWITCHES.into_iter().find(|&(name, off, _)| is(name, off)) {
        format!("Allow them with:\n  sudo sysctl -w {name}={on}")
    } else if is_in_container {
        "A container refuses them by default. For Docker, start it with:\n  \
         --security-opt seccomp=unconfined --security-opt apparmor=unconfined \
         --security-opt systempaths=unconfined\n\
         That weakens the container itself, and Landlock alone may be enough."
            .into()
    } else if is(APPARMOR_SWITCH, "1") {
        let program = env::current_exe().unwrap_or_default();
        format!(
            "AppArmor refuses them. Save this as /etc/apparmor.d/provebox:\n  \
             abi <abi/4.0>,\n  \
             profile provebox \"{}\" flags=(unconfined) {{\n    userns,\n  }}\n\
             and load it with:\n  sudo apparmor_parser -r /etc/apparmor.d/provebox\n\
             On a machine that is thrown away, as in CI, this will do:\n  \
             sudo sysctl -w {APPARMOR_SWITCH}=0",
            program.display()
        )
    } else {
        "A room needs Linux 5.12 or later with CONFIG_USER_NS. It cannot be made in a chroot,\n\
         or inside another room."
            .into()
    }
}

fn setting(name: &str) -> Option<String> {
    let text = fs::read_to_string(Path::new("/proc/sys").join(name.replace('.', "/"))).ok()?;
    Some(text.trim().into())
}

fn is_in_container() -> bool {
    ["/.dockerenv", "/run/.containerenv"].iter().any(|mark| Path::new(mark).exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remedy_fits_the_cause() {
        let remedy = |name: &str, value: &str, is_in_container| {
            remedy_for_room(|asked| (asked == name).then(|| value.into()), is_in_container)
        };
        assert!(remedy(SWITCHES[1].0, "0", false).ends_with("userns_clone=1"));
        assert!(remedy(APPARMOR_SWITCH, "1", false).contains("    userns,\n"));
        assert!(remedy(APPARMOR_SWITCH, "1", true).contains("--security-opt"));
        assert!(remedy(APPARMOR_SWITCH, "0", false).contains("CONFIG_USER_NS"));
    }
}
