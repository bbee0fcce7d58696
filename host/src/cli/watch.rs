//! `provebox run --watch`
//!
//! Each run is a process of its own, so it starts as clean as any other.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, SystemTime};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use rustix::process::{Pid, Signal, kill_process};

use super::args::Run;
use super::output::tell;
use crate::config::Config;
use crate::policy::Trust;
use crate::stop::{PATIENCE, Stop, stop_on_signals};
use anyhow::{Result, anyhow};

/// How long the project must be still before a run starts.
const DEBOUNCE: Duration = Duration::from_millis(200);

/// Each file's size and time.
type Snapshot = BTreeMap<PathBuf, (u64, Option<SystemTime>)>;

pub fn watch(args: &Run, stop: &Stop) -> Result<u8> {
    let (config, _) = args.bounds.configure()?;
    stop_on_signals(stop.clone())?;
    let mut project = Project::new(args, &config)?;
    let (mut seen, mut earlier) = (project.look(), BTreeSet::new());
    while stop.reason().is_none() {
        run_once(stop)?;
        let before = std::mem::replace(&mut seen, project.look());
        let changed = differences(&before, &seen);
        // Decide whether the user edited a file during the run. We cannot see who wrote a file. So
        // if tests may write to the project, a file that is new, or that also changed in the
        // previous run, is assumed to be their output.
        let is_edit = |path: &PathBuf| {
            !project.is_writable || (before.contains_key(path) && !earlier.contains(path))
        };
        let is_edited = changed.iter().any(is_edit);
        earlier = changed;
        if is_edited {
            continue;
        } else if let Some(path) = earlier.first() {
            let name = path.strip_prefix(&config.root).unwrap_or(path).display();
            tell(&format_args!("{name} changed during the run, which may have written it"));
        }
        tell(&"waiting for changes; press Ctrl-C to end");
        while stop.reason().is_none() {
            if project.has_stirred()
                && let now = project.look()
                && now != seen
            {
                seen = now;
                break;
            }
        }
    }
    Ok(0)
}

/// The files that were made, changed or removed.
fn differences(before: &Snapshot, after: &Snapshot) -> BTreeSet<PathBuf> {
    let all = before.keys().chain(after.keys());
    all.filter(|path| before.get(*path) != after.get(*path)).cloned().collect()
}

fn run_once(stop: &Stop) -> Result<()> {
    let mut args: Vec<_> = std::env::args_os().skip(1).collect();
    let own = args.iter().position(|arg| arg == "::").unwrap_or(args.len());
    args.extract_if(..own, |arg| arg == "--watch").for_each(drop);
    let mut child = Command::new(std::env::current_exe()?).args(args).spawn()?;
    while child.try_wait()?.is_none() {
        if let Some(signal) = stop.signal().and_then(|number| Signal::from_named_raw(number.into()))
        {
            kill_process(Pid::from_child(&child), signal)?;
            child.wait()?;
        }
        std::thread::sleep(PATIENCE / 5);
    }
    Ok(())
}

struct Project {
    root: PathBuf,
    /// The paths that a run writes to, such as reports. Changes to them start no new run.
    outputs: Vec<PathBuf>,
    /// Whether tests may write anywhere in the project.
    is_writable: bool,
    watcher: RecommendedWatcher,
    stirs: Receiver<()>,
}

impl Project {
    fn new(args: &Run, config: &Config) -> Result<Self> {
        let (sender, stirs) = channel();
        let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                _ = sender.send(());
            }
        });
        let watcher = watcher.map_err(|error| anyhow!("cannot watch the project: {error}"))?;
        let formats = args.reporting.formats(config, std::iter::empty())?;
        let reports = formats.iter().filter_map(|format| std::path::absolute(format.file()?).ok());
        let grants = args
            .access
            .add_to(config.grants.clone())?
            .write
            .into_iter()
            .chain(args.coverage.clone());
        let (wide, grants): (Vec<_>, Vec<_>) = grants
            .map(|path| path.canonicalize().unwrap_or(path))
            .partition(|path| config.root.starts_with(path));
        let is_writable =
            !wide.is_empty() || args.access.trust(args.bounds.untrusted)? == Trust::Full;
        let outputs =
            reports.chain(grants).chain(["/dev/stdout".into(), "/dev/stderr".into()]).collect();
        Ok(Self { root: config.root.clone(), outputs, is_writable, watcher, stirs })
    }

    /// Waits briefly for a file system event. If one comes, waits for the events to stop, and
    /// returns true.
    fn has_stirred(&self) -> bool {
        let stirred = self.stirs.recv_timeout(PATIENCE).is_ok();
        // Give up waiting in the end: an ignored file, such as a log, may be written without a
        // pause.
        let deadline = std::time::Instant::now() + 10 * DEBOUNCE;
        while stirred
            && self.stirs.recv_timeout(DEBOUNCE).is_ok()
            && std::time::Instant::now() < deadline
        {}
        stirred
    }

    /// Lists the files that are neither hidden nor ignored, and watches their folders.
    fn look(&mut self) -> Snapshot {
        let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
        let outputs: Vec<_> = self.outputs.iter().filter_map(|path| identity(path)).collect();
        let mut walk = ignore::WalkBuilder::new(&self.root);
        walk.require_git(false).filter_entry(move |entry| {
            identity(entry.path()).is_none_or(|own| !outputs.contains(&own))
        });

        let mut snapshot = Snapshot::new();
        for entry in walk.build().flatten() {
            match entry.metadata() {
                Ok(folder) if folder.is_dir() => {
                    if let Err(error) =
                        self.watcher.watch(entry.path(), RecursiveMode::NonRecursive)
                    {
                        tell(&format_args!("cannot watch {}: {error}", entry.path().display()));
                    }
                }
                Ok(file) => {
                    _ = snapshot.insert(entry.into_path(), (file.len(), file.modified().ok()))
                }
                Err(_) => {}
            }
        }
        snapshot
    }
}
