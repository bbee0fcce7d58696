//! The plugins inside the binary.

use std::path::PathBuf;
use std::{env, fs};

use crate::harness::{BINARY, source};

/// Without this, `cargo xtask fresh` could be testing the committed plugins again.
#[test]
fn the_binary_holds_the_plugins_that_the_build_chose() {
    let folder = env::var_os("PROVEBOX_BUNDLE").map_or(source("host/bundled"), PathBuf::from);
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let plugins = Vec::from_iter(files.filter(|file| file.extension() == Some("wasm".as_ref())));
    assert!(!plugins.is_empty());

    let binary = fs::read(BINARY).unwrap();
    for plugin in plugins {
        assert!(memchr::memmem::find(&binary, &fs::read(&plugin).unwrap()).is_some(), "{plugin:?}");
    }
}
