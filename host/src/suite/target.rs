//! What the command line names: `PATH`, `FILE::NAME` or `FILE:LINE`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// One test of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pick {
    Name(String),
    Line(u32),
}

/// Splits a target into a path and the test that it picks. A path that exists is never split, even
/// if it contains colons.
pub fn split(target: &Path, exists: impl Fn(&Path) -> bool) -> (PathBuf, Option<Pick>) {
    let bytes = target.as_os_str().as_bytes();
    let colons = (0..bytes.len()).filter(|&index| bytes[index] == b':' && !exists(target));
    let splits = colons.filter_map(|index| {
        let rest = String::from_utf8_lossy(&bytes[index + 1..]);
        let pick = match rest.strip_prefix(':') {
            Some(name) => Pick::Name(name.into()),
            None => Pick::Line(rest.parse().ok()?),
        };
        Some((PathBuf::from(OsStr::from_bytes(&bytes[..index])), Some(pick)))
    });
    // Take the first split whose file exists. If none does, take the first, so that the error names
    // the likeliest file.
    splits.min_by_key(|(file, _)| !exists(file)).unwrap_or((target.into(), None))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colons_may_be_part_of_a_file_or_of_a_name() {
        let name = |name: &str| Some(Pick::Name(name.into()));
        for (target, file, pick) in [
            ("a", "a", None),
            ("a:3", "a", Some(Pick::Line(3))),
            ("a::Foo::bar:3", "a", name("Foo::bar:3")),
            ("b::c", "b::c", None),
            ("b::c::d", "b::c", name("d")),
            ("gone::x::y", "gone", name("x::y")),
            ("a:x", "a:x", None),
        ] {
            let exists = |path: &Path| path == "a" || path == "b::c";
            assert_eq!(split(target.as_ref(), exists), (file.into(), pick), "{target}");
        }
    }
}
