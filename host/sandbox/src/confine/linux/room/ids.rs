//! User and group ids in a room. The user has the same uid and gid inside as outside.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::process::{Gid, Pid, Uid, getegid, geteuid};

use super::protocol::Step;

/// Writes the uid and gid maps of the builder's user namespace. Root may map every id, so files
/// keep their owners. Any other user can map only their own, so the files of others appear to
/// belong to `nobody`.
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

/// Whether a command could write to an overlay of this folder. The user must own the folder: a
/// command has no capabilities, and an overlay cannot copy up a file whose owner or group is not
/// mapped in the room.
pub fn can_copy_up(folder: &Path) -> bool {
    folder.metadata().is_ok_and(|folder| {
        folder.uid() == geteuid().as_raw()
            && (geteuid().is_root() || folder.gid() == getegid().as_raw())
    })
}
