//! What goes where in a room. The host works it out, and the builder and keepers follow it.

use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::any_path;
use crate::confine::linux::landlock::Landlock;
use crate::confine::{Link, PRIVATE_FOLDERS, Reach, Rules, follow_links};
use crate::limits::Limit;

/// Each room has its own of these, whatever is granted.
const ALWAYS_OWN: [&str; 3] = ["/proc", "/dev/pts", "/dev/ptmx"];

/// Nearly every program and library is in these. Opening them through an overlay would slow
/// a short command by a tenth.
const BUSY: [&str; 2] = ["/usr/bin", "/usr/lib"];

#[derive(Debug, Serialize, Deserialize)]
pub struct Layout {
    /// Sorted so that each place comes after the places that contain it.
    pub places: Vec<Place>,
    /// Folders inside a read-only place that are bind-mounted directly, bypassing its overlay for
    /// speed.
    pub direct: Vec<String>,
    /// The symbolic links to create in the room. A link inside a place is there already, and is
    /// left out.
    pub links: Vec<Link>,
    /// The folder that a copy of the project covers. `None` if a grant makes the real folder
    /// writable, or if it is `/`.
    #[serde(with = "any_path::optional")]
    pub checkout: Option<PathBuf>,
    #[serde(with = "any_path")]
    pub scratch_root: PathBuf,
    pub net: bool,
    pub landlock: Option<Landlock>,
    /// Whether the host watches the commands' system calls.
    pub is_observed: bool,
    /// Whether the host wants the log of the builder and the keepers.
    pub is_logged: bool,
    pub disk: u64,
    pub processes: u64,
}

/// One of the machine's files or folders, shown at its usual path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    #[serde(with = "any_path")]
    pub path: PathBuf,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Write,
    Read,
    /// Another program's socket, under `--allow-net`.
    Socket,
}

impl Layout {
    pub fn new(rules: &Rules, landlock: Option<Landlock>) -> Self {
        let Reach { checkout, write, net, scratch_root, .. } = &*rules.reach;
        let mut links = rules.reach.links.clone();
        let mut wanted = Vec::new();
        let mut add = |paths: Vec<PathBuf>, kind| {
            wanted.extend(paths.into_iter().map(|path| Place { path, kind }));
        };
        add(rules.reach.readable().flat_map(|path| parts(path, &mut links)).collect(), Kind::Read);
        add(write.iter().flat_map(|path| parts(path, &mut links)).collect(), Kind::Write);
        let mut socket_links = Vec::new();
        let sockets = live_sockets(
            |name| *net || name.starts_with("/usr") || name.starts_with("/lib"),
            &mut socket_links,
        );
        if *net {
            add(sockets.clone(), Kind::Socket);
            links.extend(socket_links);
        }

        let places = arrange(wanted);
        let is_shown = |path: &Path| places.iter().any(|place| path.starts_with(&place.path));
        links.retain(|link| !is_shown(&link.path) && !is_always_own(&link.path));
        // With no overlay, only Landlock stops a write to a named pipe. So a folder is mounted
        // directly only if Landlock is there, and no socket or writable path overlaps it.
        let may_be_direct = |folder: &&str| {
            let others = write.iter().chain(&sockets).chain([checkout, scratch_root]);
            landlock.is_some() && !net && is_plain(Path::new(folder), others)
        };
        let direct = BUSY.into_iter().filter(may_be_direct).map(String::from).collect();
        links.sort();
        links.dedup();
        let is_real =
            checkout.parent().is_none() || write.iter().any(|it| checkout.starts_with(it));
        Self {
            checkout: (!is_real).then(|| checkout.clone()),
            scratch_root: scratch_root.clone(),
            net: *net,
            is_observed: rules.observer.is_some(),
            is_logged: tracing::enabled!(tracing::Level::DEBUG),
            disk: rules.limits.most(Limit::Disk) as u64,
            processes: rules.limits.most(Limit::Processes) as u64,
            places,
            direct,
            links,
            landlock,
        }
    }

    /// The temporary folders, such as `/tmp`, that are private to the room because no grant covers
    /// them.
    pub fn private_folders(&self) -> impl Iterator<Item = &'static Path> {
        let is_private =
            |folder: &&Path| !self.places.iter().any(|it| folder.starts_with(&it.path));
        PRIVATE_FOLDERS.into_iter().map(Path::new).filter(is_private)
    }

    /// Whether a room may serve one file after another. Process numbers then go on from where they
    /// were, and two rooms could come to use the same ones. That would matter in a folder that
    /// both may write to, where tests name files as in `out.$$`.
    pub fn allows_reuse(&self) -> bool {
        !self.is_observed && self.places.iter().all(|place| place.kind != Kind::Write)
    }

    /// The places in this folder that are inside no other place.
    pub fn outermost_in(&self, folder: &Path) -> impl Iterator<Item = &Place> {
        let is_outermost = |place: &&Place| {
            !self.places.iter().any(|other| other != *place && place.path.starts_with(&other.path))
        };
        self.places.iter().filter(move |place| place.path.starts_with(folder)).filter(is_outermost)
    }

    /// Whether a command is kept from writing to a named pipe in this read-only folder. A read-only
    /// mount does not prevent that. Landlock does, except below a writable folder such as `/tmp`.
    pub fn guards_pipes_in(&self, folder: impl AsRef<Path>) -> bool {
        let folder = folder.as_ref();
        self.landlock.is_some() && !self.private_folders().any(|own| folder.starts_with(own))
    }
}

/// Sorts the places, and drops those that would add nothing.
fn arrange(mut wanted: Vec<Place>) -> Vec<Place> {
    wanted.sort();
    wanted.dedup_by(|later, earlier| later.path == earlier.path);
    let mut places: Vec<Place> = Vec::new();
    for place in wanted {
        let covers = |outer: &Place| {
            place.path.starts_with(&outer.path)
                && (outer.kind == Kind::Write || place.kind == Kind::Read)
        };
        if !places.iter().any(covers) && !is_always_own(&place.path) {
            places.push(place);
        }
    }
    places
}

/// Whether this folder's path has no symbolic links, and the folder neither contains nor is inside
/// any of `others`.
fn is_plain<'a>(folder: &Path, mut others: impl Iterator<Item = &'a PathBuf>) -> bool {
    folder.canonicalize().is_ok_and(|real| real == folder)
        && !others.any(|other| other.starts_with(folder) || folder.starts_with(other))
}

fn is_always_own(path: &Path) -> bool {
    ALWAYS_OWN.iter().any(|own| path.starts_with(own))
}

/// The paths to mount for a granted path: usually just that path. A room has its own root, so a
/// grant of `/` becomes each entry of `/` except /dev.
fn parts(path: &Path, links: &mut Vec<Link>) -> Vec<PathBuf> {
    if path.parent().is_some() {
        return vec![path.into()];
    }
    let entries = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let real = entries.filter_map(|entry| follow_links(&entry, links).ok());
    real.filter(|real| real.parent().is_some() && real != Path::new("/dev")).collect()
}

/// The paths of the Unix sockets that are open on the machine now, filtered by `is_wanted`.
fn live_sockets(is_wanted: impl Fn(&Path) -> bool, links: &mut Vec<Link>) -> Vec<PathBuf> {
    // Programs reach many sockets through /var/run, a link to /run, so the room needs that link.
    // If it leads nowhere, no socket is behind it.
    _ = follow_links(Path::new("/var/run"), links);
    let table = std::fs::read("/proc/net/unix").unwrap_or_default();
    let table = String::from_utf8_lossy(&table);
    let named = table.lines().filter_map(|line| Some(Path::new(&line[line.find(" /")? + 1..])));
    let sockets = named.filter(|path| {
        is_wanted(path) && path.metadata().is_ok_and(|it| it.file_type().is_socket())
    });
    sockets.filter_map(|path| follow_links(path, links).ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::Kind::{Read, Socket, Write};
    use super::*;

    #[test]
    fn a_place_is_kept_only_if_it_adds_a_right() {
        let places = |all: &[(&str, Kind)]| -> Vec<_> {
            all.iter().map(|&(path, kind)| Place { path: path.into(), kind }).collect()
        };
        let wanted = [
            ("/a/out/log", Read),
            ("/a/out/s", Socket),
            ("/a/out", Read),
            ("/a/out", Write),
            ("/a/lib", Read),
            ("/a/s", Socket),
            ("/a-b", Read),
            ("/a", Read),
            ("/proc/sys", Write),
        ];
        let kept = [("/a", Read), ("/a/out", Write), ("/a/s", Socket), ("/a-b", Read)];
        assert_eq!(arrange(places(&wanted)), places(&kept));
    }
}
