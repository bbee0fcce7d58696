//! The folders that programs need in order to run at all.
//!
//! A program on `PATH` is seldom one file. It has libraries beside its folder, or it is a
//! link or a script that leads into a virtualenv, which in turn has an interpreter elsewhere.

use std::collections::HashSet;
use std::env;
use std::ffi::OsString;
use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};

use super::programs::interpreter;
use crate::confine::{Link, View, follow_links_past};

const SYSTEM: &[&str] = &[
    "/bin",
    "/etc",
    "/gnu/store",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    "/opt",
    "/proc",
    "/sbin",
    "/snap",
    "/sys",
    "/usr",
];
const MACOS: &[&str] = &[
    "/Applications/Xcode.app",
    "/Library",
    "/System/Cryptexes",
    "/System/Library",
    "/System/Volumes/Preboot/Cryptexes",
    "/var/db/dyld",
    "/var/db/timezone",
    "/var/select",
];

/// A folder that contains one of these is a virtualenv, a conda environment or Homebrew. All of
/// that folder is made readable.
const MARKS: &[&str] = &["pyvenv.cfg", "conda-meta", "Cellar"];
/// In any other installation, only these siblings of `bin` are made readable.
const PARTS: &[&str] = &["include", "lib", "lib64", "libexec", "share"];
/// The most programs that are looked at in one folder.
const MOST_PROGRAMS: usize = 2000;

pub struct Search<'a> {
    links: &'a mut Vec<Link>,
    /// The project, under `--untrusted`. Its links and scripts must not decide what is readable.
    distrusted: Option<&'a Path>,
    home: PathBuf,
    found: Vec<PathBuf>,
    /// The paths that are known to be no links.
    plain: HashSet<OsString>,
    /// The `bin` folders whose installation has been added.
    visited: HashSet<PathBuf>,
    /// The interpreters that have been added. Many scripts name the same few.
    interpreters: HashSet<PathBuf>,
}

impl<'a> Search<'a> {
    /// Each symbolic link that the search follows to a folder is added to `links`.
    pub fn new(links: &'a mut Vec<Link>, distrusted: Option<&'a Path>) -> Self {
        let home = env::home_dir().and_then(|home| home.canonicalize().ok());
        let (found, plain, visited, interpreters) = Default::default();
        let home = home.unwrap_or_else(|| "/".into());
        Self { links, distrusted, home, found, plain, visited, interpreters }
    }

    /// Returns the system's folders, `others`, and the installations of the programs on `PATH`. The
    /// paths have no symbolic links, and none is inside another.
    pub fn run(mut self, others: impl Iterator<Item = PathBuf>) -> Vec<PathBuf> {
        let system = SYSTEM.iter().chain(MACOS.iter().filter(|_| cfg!(target_os = "macos")));
        let follow = |path: &&str| follow_links_past(&mut self.plain, path.as_ref(), self.links);
        self.found = system.flat_map(follow).collect();
        others.for_each(|path| _ = self.add(&path));
        let mut searched = HashSet::new();
        for entry in env::split_paths(&env::var_os("PATH").unwrap_or_default()) {
            let Some(folder) = self.add(&entry).filter(|it| searched.insert(it.clone())) else {
                continue;
            };
            self.add_installation(&folder);
            // Skip the programs in system folders, except /usr/local. There are many, and they need
            // nothing outside those folders.
            let is_systems = SYSTEM.iter().any(|it| folder.starts_with(it));
            if is_bin(&folder) && (!is_systems || folder.starts_with("/usr/local")) {
                let programs = fs::read_dir(&folder).into_iter().flatten().flatten();
                programs.take(MOST_PROGRAMS).for_each(|program| self.add_program(&program));
            }
        }
        self.found.sort();
        self.found.dedup_by(|inner, outer| inner.starts_with(outer));
        self.found
    }

    /// Makes a path readable, and gives it without its links.
    fn add(&mut self, path: &Path) -> Option<PathBuf> {
        let mut links = Vec::new();
        let path = Some(path).filter(|path| path.is_absolute())?;
        let real = follow_links_past(&mut self.plain, path, &mut links).ok()?;
        let is_strangers = |path: &Path| self.distrusted.is_some_and(|it| path.starts_with(it));
        let is_planted = is_strangers(&real) || links.iter().any(|link| is_strangers(&link.path));
        // A `PATH` entry such as `~` or `/` must not make the whole home folder readable.
        if is_planted || self.home.starts_with(&real) {
            return None;
        }
        self.links.extend(links);
        self.found.push(real.clone());
        Some(real)
    }

    /// Adds what the programs in this folder were installed with.
    fn add_installation(&mut self, bin: &Path) {
        let is_new = is_bin(bin) && self.visited.insert(bin.into());
        let Some(prefix) = bin.parent().filter(|_| is_new) else { return };
        // In `~` and `~/.local`, `lib` and `share` hold the user's own data, so they stay hidden.
        if self.home.starts_with(prefix) || prefix == self.home.join(".local") {
            return;
        }
        self.add(bin);
        if !MARKS.iter().any(|mark| prefix.join(mark).exists()) {
            return PARTS.iter().for_each(|part| _ = self.add(&prefix.join(part)));
        }
        self.add(prefix);
        let settings = fs::read_to_string(prefix.join("pyvenv.cfg")).unwrap_or_default();
        let home = settings
            .lines()
            .filter_map(|line| line.split_once('='))
            .find(|it| it.0.trim() == "home");
        if let Some(base) = home.and_then(|(_, folder)| self.add(folder.trim().as_ref())) {
            self.add_installation(&base);
        }
        self.add_file(&bin.join("python"));
    }

    /// Adds where a link on `PATH` leads, and the interpreter that a script there names.
    fn add_program(&mut self, entry: &DirEntry) {
        let program = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_symlink()) {
            self.add_file(&program);
        }
        let is_new = |interpreter: &PathBuf| self.interpreters.insert(interpreter.clone());
        if let Some(interpreter) = interpreter(&program).filter(is_new) {
            self.add_file(&interpreter);
            // A virtualenv's `python` is a link to an interpreter outside it, but needs the
            // virtualenv too. So also add the installation that holds the link.
            let folder = interpreter.parent().and_then(|folder| folder.canonicalize().ok());
            folder.iter().for_each(|folder| self.add_installation(folder));
        }
    }

    fn add_file(&mut self, program: &Path) {
        let real = View::Machine.is_executable(program).then(|| self.add(program)).flatten();
        real.iter().filter_map(|real| real.parent()).for_each(|bin| self.add_installation(bin));
    }
}

fn is_bin(folder: &Path) -> bool {
    ["bin", "sbin", "condabin"].iter().any(|name| folder.ends_with(name))
}
