//! User and group ids in a room. The user has the same uid and gid inside as outside.

use std::fs::{self, File};
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::{Mode, OFlags, openat};
use rustix::process::{Gid, Pid, Uid, getegid, geteuid};
use tracing::debug;

use super::mounts;
use super::protocol::Answer;
use crate::confine::error::Step;

/// Writes the uid and gid maps of the builder's user namespace. Root may map every id, so files
/// keep their owners. Any other user can map only their own, so the files of others appear to
/// belong to `nobody`.
pub fn map_for_builder(builder: Pid) -> Answer<()> {
    let process = mounts::open(format!("/proc/{builder}"))?;
    if geteuid().is_root() {
        match map_all(&process, "gid_map") {
            Ok(()) => return map_all(&process, "uid_map"),
            Err(why) => debug!(%why, "only root itself is mapped"),
        }
    }
    map_one(&process, geteuid(), getegid())
}

/// Maps one user and one group, for the process with this folder in /proc.
pub fn map_one(process: &OwnedFd, user: Uid, group: Gid) -> Answer<()> {
    write(process, "setgroups", "deny")?;
    write(process, "gid_map", &format!("{0} {0} 1", group.as_raw()))?;
    write(process, "uid_map", &format!("{0} {0} 1", user.as_raw()))
}

fn map_all(process: &OwnedFd, file: &str) -> Answer<()> {
    let own = format!("/proc/self/{file}");
    // "first-inside first-outside count"
    let ranges = fs::read_to_string(&own).cannot(format_args!("read {own}"))?;
    let same = |range: &str| {
        let mut numbers = range.split_whitespace();
        Some(format!("{0} {0} {1}\n", numbers.next()?, numbers.nth(1)?))
    };
    write(process, file, &ranges.lines().filter_map(same).collect::<String>())
}

fn write(process: &OwnedFd, file: &str, text: &str) -> Answer<()> {
    let opened = openat(process, file, OFlags::WRONLY | OFlags::CLOEXEC, Mode::empty());
    let written =
        opened.map_err(Into::into).and_then(|it| File::from(it).write_all(text.as_bytes()));
    written.cannot(format_args!("write the {file} of a user namespace"))
}

/// Whether a command could write to an overlay of this folder. The user must own the folder: a
/// command has no capabilities, and an overlay cannot copy up a file whose owner or group is not
/// mapped in the room.
pub fn can_copy_up(folder: &Path) -> bool {
    folder.metadata().is_ok_and(|folder| {
        folder.uid() == geteuid().as_raw()
            && (geteuid().is_root() || folder.gid() == getegid().as_raw())
    })
}
