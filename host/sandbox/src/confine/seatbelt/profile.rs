//! The text of a Seatbelt profile. Of the rules that match an operation, the last one wins.

use std::io;
use std::path::{Path, PathBuf};

use crate::confine::{HARMLESS_DEVICES, ProjectAccess, Reach};

/// What programs need in order to start, to start others, and to look up users.
const BASE: &str = r#"(version 1)
(deny default)
(allow process-fork process-exec file-read-metadata)
(allow signal process-info* (target same-sandbox))
(allow sysctl-read (sysctl-name-prefix "hw.") (sysctl-name-prefix "machdep.cpu.") (sysctl-name-prefix "kern.os") (sysctl-name-prefix "kern.max") (sysctl-name "kern.argmax" "kern.boottime" "kern.hostname" "kern.ngroups" "kern.usrstack64" "kern.version" "vm.loadavg"))
(allow mach-lookup (global-name "com.apple.system.opendirectoryd.libinfo"))
(allow file-read* (literal "/") (literal "/dev"))
"#;

const NETWORK: &str = r#"(allow network* system-socket)
(allow mach-lookup (global-name "com.apple.SystemConfiguration.configd" "com.apple.SystemConfiguration.DNSConfiguration" "com.apple.networkd" "com.apple.trustd.agent"))
"#;

const READ: &str = "file-read*";
const WRITE: &str = "file-read* file-write* file-ioctl";

/// The profile of the file with this scratch folder.
pub fn write(reach: &Reach, scratch: &Path, project: ProjectAccess) -> io::Result<String> {
    let readable = reach.readable().chain([reach.project_for(project)]);
    let devices = HARMLESS_DEVICES.iter().chain(&["/dev/fd"]).map(Path::new);
    let rules = [
        rule("allow", READ, readable)?,
        rule("allow", WRITE, devices.chain(reach.write.iter().map(PathBuf::as_path)))?,
        // A grant may cover the scratch folders of other test files. So deny them all, and then
        // allow this file's own.
        rule("deny", "file-read-data file-write*", [&*reach.scratch_root])?,
        rule("allow", &format!("file-read-data {WRITE}"), [scratch])?,
    ];
    Ok([BASE, &rules.concat(), if reach.net { NETWORK } else { "" }].concat())
}

pub fn allow_terminal(device: &Path) -> io::Result<String> {
    rule("allow", WRITE, [device])
}

/// One rule of the profile. Panics if `paths` is empty, since a rule with no path would apply to
/// all files.
fn rule<'a>(
    verdict: &str,
    operations: &str,
    paths: impl IntoIterator<Item = &'a Path>,
) -> io::Result<String> {
    let filter = |path| Ok(format!("\n  (subpath {})", quote(path)?));
    let filters: String = paths.into_iter().map(filter).collect::<io::Result<_>>()?;
    assert!(!filters.is_empty());
    Ok(format!("({verdict} {operations}{filters})\n"))
}

fn quote(path: &Path) -> io::Result<String> {
    let not_text = || io::Error::other(format!("{} is not valid UTF-8", path.display()));
    let mut quoted = String::from('"');
    for character in path.to_str().ok_or_else(not_text)?.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            _ if character.is_ascii_control() => {
                quoted += &format!("\\x{:02x}", u32::from(character))
            }
            _ => quoted.push(character),
        }
    }
    Ok(quoted + "\"")
}

#[cfg(test)]
mod tests {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    use super::*;

    #[test]
    fn no_path_can_end_its_string() {
        let quoted = quote(Path::new("/a\")) (allow default) ;\\\né")).unwrap();
        assert_eq!(quoted, r#""/a\")) (allow default) ;\\\x0aé""#);
        assert!(quote(Path::new(OsStr::from_bytes(b"/\xff"))).is_err());
    }

    #[test]
    fn a_profile_allows_what_is_within_reach_and_no_more() {
        let mut reach = Reach {
            project: "/git/t".into(),
            checkout: "/git".into(),
            system: vec!["/usr".into()],
            write: vec!["/out".into()],
            scratch_root: "/out/run".into(),
            ..Reach::default()
        };
        let rules = |reach: &Reach, access| {
            let profile = write(reach, Path::new("/out/run/1"), access).unwrap();
            profile.strip_prefix(BASE).unwrap().replace("\n  ", " ").replace("subpath ", "")
        };
        let expected = r#"(allow file-read* ("/usr") ("/git/t") ("/git"))
(allow file-read* file-write* file-ioctl ("/dev/null") ("/dev/zero") ("/dev/full") ("/dev/random") ("/dev/urandom") ("/dev/tty") ("/dev/fd") ("/out"))
(deny file-read-data file-write* ("/out/run"))
(allow file-read-data file-read* file-write* file-ioctl ("/out/run/1"))
"#;
        assert_eq!(rules(&reach, ProjectAccess::Copy), expected);
        assert!(!rules(&reach, ProjectAccess::ReadOnly).contains(r#"("/git")"#));
        reach.net = true;
        assert!(rules(&reach, ProjectAccess::Copy).contains("(allow network* "));
    }
}
