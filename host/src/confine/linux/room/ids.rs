//! Users and groups in a room. The user keeps their own numbers.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::process::{Gid, Pid, Uid, getegid, geteuid};

use super::protocol::Step;

/// Gives the builder's namespace its numbers. Root may pass all of them on, so that
/// files keep their owners. To anyone else, the files of others belong to `nobody`.
pub fn map_for_builder(builder: Pid) -> io::Result<()> {
    let process = Path::new("/proc").join(builder.as_raw_pid().to_string());
    let map_all = |file: &str| {
        // "first-inside first-outside count"
        let ranges = fs::read_to_string(Path::new("/proc/self").join(file))?;
        let same = |range: &str| {
            let mut numbers = range.split_whitespace();
            Some(format!("{0} {0} {1}\n", numbers.next()?, numbers.nth(1)?))
        };
        fs::write(process.join(file), ranges.lines().filter_map(same).collect::<String>())
    };
    let mapped = if geteuid().is_root() && map_all("gid_map").is_ok() {
        map_all("uid_map")
    } else {
        map_one(&process, geteuid(), getegid())
    };
    mapped.cannot("keep your user in a user namespace").map_err(io::Error::other)
}

/// Maps one user and one group, for the process with this folder in /proc.
pub fn map_one(process: &Path, user: Uid, group: Gid) -> io::Result<()> {
    fs::write(process.join("setgroups"), "deny")?;
    fs::write(process.join("gid_map"), format!("{0} {0} 1", group.as_raw()))?;
    fs::write(process.join("uid_map"), format!("{0} {0} 1", user.as_raw()))
}

/// Whether a command could write to an overlay of this folder. It has no capabilities,
/// and an overlay cannot copy a file whose owner or group has no number in the room.
pub fn can_copy_up(folder: &Path) -> bool {
    folder.metadata().is_ok_and(|folder| {
        folder.uid() == geteuid().as_raw()
            && (geteuid().is_root() || folder.gid() == getegid().as_raw())
    })
}
