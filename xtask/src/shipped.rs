//! Tests of `host/shipped.txt`, and of the symbolic links that only packaging may need.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::tree::{self, root};

/// The links from which `cargo package` copies the SDKs into the host's crate.
const PACKAGED: &str = "host/packaged";

fn files(paths: &[&str]) -> BTreeSet<PathBuf> {
    paths.iter().flat_map(|path| tree::files(&root(), path).unwrap()).collect()
}

fn listed() -> BTreeSet<PathBuf> {
    let list = fs::read_to_string(root().join("host/shipped.txt")).unwrap();
    list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(Into::into).collect()
}

/// Whether it is there only to be put in a published crate.
fn is_for_packaging(file: &Path) -> bool {
    let is_notice =
        ["LICENSE-APACHE", "LICENSE-MIT", "README.md"].iter().any(|it| file.ends_with(it));
    is_notice || file.iter().any(|part| part == "packaged")
}

#[test]
fn the_list_has_every_template_and_source_of_an_sdk() {
    // The JavaScript SDK is in the engine. A scaffold needs only its types.
    let mut wanted = files(&["host/templates", "guest-sdk"]);
    wanted.retain(|file| match file.iter().nth(1) {
        Some(sdk) if sdk == "js" => file.ends_with("provebox.d.ts"),
        _ => !is_for_packaging(file) && file.iter().nth(2) != Some("tests".as_ref()),
    });
    let listed = listed();
    let missing = Vec::from_iter(wanted.difference(&listed));
    assert!(missing.is_empty(), "add to host/shipped.txt: {missing:#?}");
    let extra = Vec::from_iter(listed.difference(&wanted));
    assert!(extra.is_empty(), "remove from host/shipped.txt: {extra:#?}");
}

/// No build in a checkout reads these, so one without links builds in just the same way.
#[test]
fn every_link_is_for_packaging() {
    let mut links = files(&["guest-sdk", "host", "plugins", "tests", "xtask"]);
    links.retain(|file| root().join(file).is_symlink() && !is_for_packaging(file));
    assert!(links.is_empty(), "a checkout without links would lack {links:#?}");
}

#[test]
fn the_links_bring_all_of_the_list_into_the_package() {
    let mut lacking = listed();
    lacking.retain(|file| !file.starts_with("host"));
    for link in files(&[PACKAGED]) {
        let name = link.strip_prefix(PACKAGED).unwrap().to_str().unwrap();
        let original = Path::new(name.strip_suffix(".in").unwrap_or(name));
        lacking.retain(|file| !file.starts_with(original));

        // In a checkout without links, each is a file that holds its target.
        let path = root().join(&link);
        let target = fs::read_link(&path).or_else(|_| fs::read_to_string(&path).map(Into::into));
        let reached = path.with_file_name(target.unwrap()).canonicalize().unwrap();
        assert_eq!(reached, root().join(original).canonicalize().unwrap(), "{link:?}");
    }
    assert!(lacking.is_empty(), "no link in {PACKAGED} leads to {lacking:#?}");
}
