//! What must be at one path in the scratch folder.

use std::io::ErrorKind;
use std::path::PathBuf;

use provebox_sdk::{Arg, Info, Result, places};

use crate::binmode::Binmode;
use crate::matcher::{Finding, Judge, Matcher};
use crate::snapshot::Vocabulary;

pub enum File {
    Exists(bool),
    Holds(Matcher),
}

impl File {
    pub fn parse(arg: Arg, vocabulary: &Vocabulary) -> Result<Self> {
        match arg.value().get("exists") {
            Some(_) => arg.table(&["exists"])?.flag("exists").map(Self::Exists),
            None => Matcher::parse(arg, vocabulary).map(Self::Holds),
        }
    }

    pub fn check(&self, path: &str, binmode: Binmode, judge: Judge<'_>) -> Result<Option<Finding>> {
        let complain = |text: &str| Ok(Some(Info::diag(text).into()));
        // WASI follows no absolute link, even one that stays in the scratch folder.
        let resolved = |path: PathBuf| places::resolve(&path).unwrap_or(path);
        let path = places::scratch().join(path);
        let path = match path.parent().zip(path.file_name()) {
            Some((folder, name)) => resolved(folder.into()).join(name),
            None => path,
        };
        let exists = match path.symlink_metadata() {
            Ok(_) => true,
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            Err(error) => return complain(&format!("cannot look at it: {}", error.kind())),
        };
        match (self, exists) {
            (Self::Exists(wanted), _) if *wanted == exists => Ok(None),
            (Self::Exists(_), true) => complain("expected it not to exist"),
            (_, false) => complain("it does not exist"),
            // Reading a named pipe would never end.
            (Self::Holds(matcher), true) => {
                match Some(resolved(path)).filter(|path| path.is_file()).map(std::fs::read) {
                    Some(Ok(bytes)) => judge.check(matcher, &binmode.decode(bytes)),
                    _ => complain("it is not a file that can be read"),
                }
            }
        }
    }
}
