//! The notices of others' code that is in the binary, or in the plugins that the binary holds.

mod crates;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use walkdir::WalkDir;

use crate::dist::stdout::read;
use crates::Crate;

/// The C library of the plugins.
const WASI_LIBC: &str = include_str!("../../../../packaging/wasi-libc.copyright");
const PREFACE: &str = "\
provebox and its bundled plugins hold the crates in this list, and their licences follow it.
A crate that comes with no licence file has the standard text, with its authors as the holders.

";
const RULE: &str = "------------------------------------------------------------------------";

/// The name and the text of each file of notices.
pub fn collect() -> Result<Vec<(&'static str, String)>> {
    let sysroot = read(Command::new("rustc").args(["--print", "sysroot"]))?;
    let rust = Path::new(sysroot.trim()).join("share/doc/rust");
    let library = read_text(&rust.join("COPYRIGHT-library.html"))
        .context("the notices of Rust's standard library come with a toolchain from rustup")?;
    Ok(vec![
        ("NOTICES-crates.txt", of_crates(&crates::linked()?, &rust.join("licenses"))?),
        ("NOTICES-rust.html", library),
        ("NOTICES-wasi-libc.txt", WASI_LIBC.into()),
    ])
}

/// Lists the crates, then each distinct text once, under the names of those that it covers.
///
/// `standard` is a folder of licences by their SPDX names, for the crates that have no such file.
fn of_crates(crates: &[Crate], standard: &Path) -> Result<String> {
    let mut notices = String::from(PREFACE);
    let mut covered = BTreeMap::<String, Vec<String>>::new();
    for it in crates {
        let license = it.license.as_deref().unwrap_or("see its licence below");
        writeln!(notices, "{it}: {license}")?;
        it.authors.iter().try_for_each(|author| writeln!(notices, "    by {author}"))?;

        let mut files = licence_files(it.folder())?;
        // A file further down covers only what is beside it, such as QuickJS in rquickjs-sys.
        if !files.iter().any(|file| file.parent() == Some(it.folder())) {
            let texts = standard_files(license, standard);
            files.extend(texts.with_context(|| format!("found no text of the licence of {it}"))?);
        }
        for file in files {
            let own = file.strip_prefix(it.folder()).map(|path| path.display().to_string());
            let origin = own.unwrap_or_else(|_| "the standard text".into());
            covered.entry(read_text(&file)?).or_default().push(format!("{it}: {origin}"));
        }
    }
    for (text, origins) in covered {
        writeln!(notices, "\n{RULE}\n{}\n{RULE}\n\n{}", origins.join("\n"), text.trim_end())?;
    }
    Ok(notices)
}

fn licence_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() && is_licence(&entry.file_name().to_string_lossy()) {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

fn is_licence(file_name: &str) -> bool {
    let name = file_name.to_lowercase();
    let starts = ["copying", "copyright", "licence", "license", "notice", "unlicense"];
    starts.iter().any(|start| name.starts_with(start)) && !name.ends_with(".rs")
}

/// The files for the first choice in an SPDX expression that `standard` has all the texts of.
fn standard_files(expression: &str, standard: &Path) -> Option<Vec<PathBuf>> {
    expression.split(" OR ").find_map(|choice| {
        let names = choice.split(' ').filter(|word| !["AND", "WITH"].contains(word));
        let files = names.map(|name| standard.join(format!("{name}.txt")));
        files.map(|file| file.is_file().then_some(file)).collect()
    })
}

fn read_text(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dist::payload::write;

    /// The notices of a crate with these files, where the only standard licence is MIT.
    fn notices(license: &str, files: &[(&str, &str)]) -> Result<String> {
        let root = tempfile::tempdir()?;
        let (folder, standard) = (root.path().join("crate"), root.path().join("standard"));
        write(&standard.join("MIT.txt"), "standard terms")?;
        write(&folder.join("Cargo.toml"), "")?;
        files.iter().try_for_each(|(path, text)| write(&folder.join(path), text))?;
        let only = serde_json::from_value(serde_json::json!({
            "name": "a", "version": "1.0.0", "license": license, "authors": ["Ann"],
            "manifest_path": folder.join("Cargo.toml"),
        }))?;
        of_crates(&[only], &standard)
    }

    #[test]
    fn a_crates_own_text_is_given_once() {
        let files = [("LICENSE", "own terms"), ("c/COPYING", "own terms"), ("copying.rs", "code")];
        let text = notices("MIT", &files).unwrap();
        assert_eq!(text.matches("own terms").count(), 1);
        assert!(text.contains("a v1.0.0: LICENSE\na v1.0.0: c/COPYING\n"));
        assert!(!text.contains("standard terms") && !text.contains("code"));
    }

    #[test]
    fn a_crate_with_no_text_of_its_own_gets_the_standard_one() {
        let text = notices("Zlib OR MIT", &[("engine/LICENSE", "the engine's terms")]).unwrap();
        assert!(text.contains("standard terms") && text.contains("the engine's terms"));
        assert!(text.contains("by Ann"));
    }

    #[test]
    fn a_licence_with_no_text_is_an_error() {
        let error = notices("MIT AND Zlib", &[]).unwrap_err();
        assert_eq!(error.to_string(), "found no text of the licence of a v1.0.0");
    }
}
