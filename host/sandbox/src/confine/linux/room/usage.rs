//! How much disk and how many processes a room uses, as its keeper sees it.
//!
//! The kernel's hard limits are set just above the configured ones. A room that hits one is
//! therefore over the configured limit, and the keeper can report which. A command would only see a
//! write or a `fork` fail.

use std::fs;
use std::os::fd::OwnedFd;
use std::os::unix::fs::MetadataExt;

use rustix::fs::fstatvfs;

use super::layout::Layout;
use crate::limits::Limit;

/// Even an empty file takes memory, so a room may have one file for each 4096 bytes of its disk
/// limit.
const BYTES_FOR_A_FILE: u64 = 4096;
/// Enough for the folders that the keeper makes.
const OWN_FILES: u64 = 1024;

/// The options of the tmpfs that holds a room's own files.
pub fn store_options(disk: u64) -> String {
    let disk = disk.min(1 << 50);
    format!("size={},nr_inodes={},mode=700", disk + 1, disk / BYTES_FOR_A_FILE + OWN_FILES)
}

/// The value for RLIMIT_NPROC, which counts threads too: the allowed number, plus the keeper, plus
/// one so that the keeper can see the limit exceeded.
pub fn most_tasks(processes: u64) -> u64 {
    processes + 2
}

pub struct Usage {
    store: OwnedFd,
    disk: u64,
    processes: u64,
    /// The first limit that the room went past.
    pub exceeded: Option<Limit>,
}

impl Usage {
    pub fn new(layout: &Layout, store: OwnedFd) -> Self {
        Self { store, disk: layout.disk, processes: layout.processes, exceeded: None }
    }

    pub fn check_disk(&mut self) {
        let is_full = fstatvfs(&self.store).is_ok_and(|store| {
            (store.f_blocks - store.f_bfree) * store.f_frsize > self.disk || store.f_ffree == 0
        });
        if is_full {
            self.exceeded.get_or_insert(Limit::Disk);
        }
    }

    pub fn check_processes(&mut self) {
        let is_command = |entry: &fs::DirEntry| {
            entry.file_name().to_str().and_then(|name| name.parse::<u32>().ok()) > Some(1)
        };
        // Count threads without listing them: the link count of /proc/PID/task is two, plus one for
        // each thread.
        let threads = |entry: fs::DirEntry| {
            entry.path().join("task").metadata().map_or(0, |task| task.nlink().saturating_sub(2))
        };
        let all = fs::read_dir("/proc").into_iter().flatten().flatten();
        let is_full = all.filter(is_command).map(threads).sum::<u64>() > self.processes;
        if is_full {
            self.exceeded.get_or_insert(Limit::Processes);
        }
    }
}
