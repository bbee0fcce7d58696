//! Compiled components, kept between runs.
//!
//! An artifact is native code, so one is loaded only from a folder and a file
//! that belong to this user and that nobody else can write. Whatever goes wrong
//! here, the component is simply compiled again.

use std::env;
use std::fs::{self, DirBuilder, File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustix::fs::{Mode, OFlags};
use wasmtime::component::Component;
use wasmtime::{Engine, Module};

use crate::plugin::Installed;

/// Beyond this, the artifacts that were used longest ago are removed.
const MOST_BYTES: u64 = 512 << 20;
/// How stale an artifact's time may be before a use renews it.
const RENEWAL: Duration = Duration::from_secs(3600);
const BUFFER: usize = 64 * 1024;
/// Ends the name of every file here, finished or not, so that no other is ever removed.
const SUFFIX: &str = ".provebox-artifact";

/// Compiled code.
#[expect(unsafe_code, reason = "loading native code cannot be checked by the compiler")]
pub(super) trait Artifact: Sized {
    fn to_bytes(&self) -> wasmtime::Result<Vec<u8>>;

    /// # Safety
    ///
    /// The bytes must be those that [`Self::to_bytes`] gave.
    unsafe fn from_bytes(engine: &Engine, bytes: &[u8]) -> wasmtime::Result<Self>;

    /// # Safety
    ///
    /// The file must start with those bytes, and never change.
    unsafe fn from_file(engine: &Engine, path: &str) -> wasmtime::Result<Self>;
}

macro_rules! artifacts {
    ($($kind:ty),+) => {$(
        #[expect(unsafe_code, reason = "as for the trait")]
        impl Artifact for $kind {
            fn to_bytes(&self) -> wasmtime::Result<Vec<u8>> {
                self.serialize()
            }

            unsafe fn from_bytes(engine: &Engine, bytes: &[u8]) -> wasmtime::Result<Self> {
                // SAFETY: the caller vouches for them.
                unsafe { Self::deserialize(engine, bytes) }
            }

            unsafe fn from_file(engine: &Engine, path: &str) -> wasmtime::Result<Self> {
                // SAFETY: the caller vouches for it.
                unsafe { Self::deserialize_file(engine, path) }
            }
        }
    )+};
}
artifacts!(Component, Module);

#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// `$PROVEBOX_CACHE`, else `provebox` in the user's cache folder.
    pub fn locate() -> Option<Self> {
        let absolute =
            |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let user = || absolute("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
        let chosen = env::var_os("PROVEBOX_CACHE").and_then(|path| std::path::absolute(path).ok());
        Self::at(&chosen.or_else(|| Some(user()?.join("provebox")))?)
    }

    fn at(folder: &Path) -> Option<Self> {
        DirBuilder::new().recursive(true).mode(0o700).create(folder).ok()?;
        Some(Self { folder: folder.canonicalize().ok()? })
    }

    /// The folder, with no links in its path.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Where an engine's component is, once it is installed.
    pub fn installed(&self, engine: &Installed) -> PathBuf {
        self.folder.join(format!("{}-{:.16}.wasm", engine.name, engine.sha256))
    }

    /// The code whose source has this hash, if it is here and intact.
    pub(super) fn load<A: Artifact>(&self, engine: &Engine, sha256: &str) -> Option<A> {
        let (mut file, length) = self.open(&name(engine, sha256)).ok()?;
        #[expect(unsafe_code, reason = "loading native code cannot be checked by the compiler")]
        // SAFETY: only `store` and the user can have written this file, and its checksum
        // shows that it is as `store` left it. `store` replaces files, and never changes one.
        unsafe {
            // Mapping it touches only the pages in use, but the folder may be mounted `noexec`.
            let mapped = A::from_file(engine, &format!("/dev/fd/{}", file.as_raw_fd()));
            mapped.ok().or_else(|| {
                let mut artifact = Vec::new();
                file.rewind().and_then(|()| file.take(length).read_to_end(&mut artifact)).ok()?;
                A::from_bytes(engine, &artifact).ok()
            })
        }
    }

    pub(super) fn store(&self, engine: &Engine, sha256: &str, code: &impl Artifact) {
        let artifact = code.to_bytes().map_err(io::Error::other);
        match artifact.and_then(|artifact| self.write(&name(engine, sha256), &artifact)) {
            Ok(()) => self.trim(MOST_BYTES),
            Err(error) => tracing::warn!(cache = ?self.folder, %error, "compiled code is not kept"),
        }
    }

    /// An intact file, and the length of the artifact that comes before its checksum.
    fn open(&self, name: &str) -> io::Result<(File, u64)> {
        // Checking what was opened, not its path, leaves no moment in which to swap it.
        let folder = private(File::open(&self.folder)?)?;
        let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let mut file = private(rustix::fs::openat(folder, name, flags, Mode::empty())?.into())?;

        let (metadata, mut recorded) = (file.metadata()?, [0; size_of::<u32>()]);
        let length = metadata.len().saturating_sub(recorded.len() as u64);
        let actual = checksum(name, BufReader::with_capacity(BUFFER, (&file).take(length)))?;
        if file.read_exact(&mut recorded).is_err() || recorded != actual {
            return Err(io::ErrorKind::InvalidData.into());
        }
        if metadata.modified()?.elapsed().is_ok_and(|age| age > RENEWAL) {
            _ = file.set_modified(SystemTime::now());
        }
        Ok((file, length))
    }

    /// Other runs see the whole file or none of it.
    fn write(&self, name: &str, artifact: &[u8]) -> io::Result<()> {
        private(File::open(&self.folder)?)?;
        let mut file = tempfile::Builder::new().suffix(SUFFIX).tempfile_in(&self.folder)?;
        file.write_all(artifact)?;
        file.write_all(&checksum(name, artifact)?)?;
        file.persist(self.folder.join(name))?;
        Ok(())
    }

    fn trim(&self, most_bytes: u64) {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let ours = entries
            .filter(|entry| entry.file_name().as_encoded_bytes().ends_with(SUFFIX.as_bytes()));
        let mut files: Vec<(Metadata, PathBuf)> =
            ours.filter_map(|entry| Some((entry.metadata().ok()?, entry.path()))).collect();
        files.sort_by_key(|(metadata, _)| std::cmp::Reverse(metadata.modified().ok()));

        let mut total = 0;
        for (metadata, path) in files {
            total += metadata.len();
            if total > most_bytes {
                _ = fs::remove_file(path);
            }
        }
    }
}

fn name(engine: &Engine, sha256: &str) -> String {
    let mut settings = DefaultHasher::new();
    engine.precompile_compatibility_hash().hash(&mut settings);
    format!("{sha256}-{:016x}{SUFFIX}", settings.finish())
}

/// Covers the name too, so that no artifact can stand in for another.
fn checksum(name: &str, mut artifact: impl BufRead) -> io::Result<[u8; 4]> {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(name.as_bytes());
    while let chunk @ [_, ..] = artifact.fill_buf()? {
        let length = chunk.len();
        checksum.update(chunk);
        artifact.consume(length);
    }
    Ok(checksum.finalize().to_le_bytes())
}

fn private(file: File) -> io::Result<File> {
    let metadata = file.metadata()?;
    let is_ours = metadata.uid() == rustix::process::geteuid().as_raw();
    if is_ours && metadata.mode() & 0o022 == 0 {
        Ok(file)
    } else {
        Err(io::ErrorKind::PermissionDenied.into())
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    fn cache() -> (tempfile::TempDir, Cache) {
        let parent = tempfile::tempdir().unwrap();
        let cache = Cache::at(&parent.path().join("cache")).unwrap();
        cache.write("a", b"code").unwrap();
        assert_eq!(cache.open("a").unwrap().1, 4);
        (parent, cache)
    }

    #[test]
    fn a_damaged_or_renamed_artifact_is_not_read() {
        let (_parent, cache) = cache();
        let good = fs::read(cache.folder.join("a")).unwrap();
        for (name, bytes) in
            [("a", &[b"x", &good[1..]].concat()[..]), ("a", &good[..5]), ("a", &[]), ("b", &good)]
        {
            cache.write(name, b"").unwrap();
            fs::write(cache.folder.join(name), bytes).unwrap();
            assert_eq!(cache.open(name).unwrap_err().kind(), io::ErrorKind::InvalidData);
        }
    }

    #[test]
    fn nothing_is_read_from_where_others_can_write() {
        for (name, mode) in [("a", 0o620), ("a", 0o602), (".", 0o770), (".", 0o707)] {
            let (_parent, cache) = cache();
            fs::set_permissions(cache.folder.join(name), fs::Permissions::from_mode(mode)).unwrap();
            assert_eq!(cache.open("a").unwrap_err().kind(), io::ErrorKind::PermissionDenied);
        }
    }

    #[test]
    fn trimming_removes_the_oldest_of_our_own_files() {
        let (_parent, cache) = cache();
        let path = |age: u64| cache.folder.join(format!("{age}{SUFFIX}"));
        for age in 1..=3 {
            let mut file = File::create(path(age)).unwrap();
            file.write_all(&[0; 10]).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age)).unwrap();
        }
        cache.trim(25);
        assert_eq!([1, 2, 3].map(|age| path(age).exists()), [true, true, false]);
        cache.trim(0);
        assert!(cache.folder.join("a").exists());
    }
}
