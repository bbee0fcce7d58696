//! The suite's files and tests, as `provebox list --tests --json` gives them.

use std::ffi::OsString;
use std::path::PathBuf;

use serde::Deserialize;

use crate::binary;

#[derive(Debug, Deserialize)]
pub struct File {
    #[serde(rename = "file")]
    pub name: String,
    path: String,
    coupling: String,
    /// Whether it has no further test.
    complete: bool,
    pub tests: Vec<Test>,
}

#[derive(Debug, Deserialize)]
pub struct Test {
    pub name: String,
}

/// A file that is broken is listed too, and fails when it is run.
pub fn list(paths: &[PathBuf]) -> Result<Vec<File>, String> {
    let output = binary::command("list").args(["--tests", "--json", "--"]).args(paths).output();
    let output = output.map_err(|error| binary::cannot_start(&error))?;
    let files = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    match files.collect::<Result<Vec<_>, _>>() {
        Ok(files) if !files.is_empty() && matches!(output.status.code(), Some(0 | 2)) => Ok(files),
        _ => Err(format!(
            "provebox cannot list the tests:\n{}",
            String::from_utf8_lossy(&output.stderr)
        )),
    }
}

impl File {
    /// The name of each case's test. `None` stands for the file, if not all its tests are known.
    pub fn cases(&self) -> Vec<Option<&str>> {
        let rest = (self.tests.is_empty() || !self.complete).then_some(None);
        self.tests.iter().map(|test| Some(&*test.name)).chain(rest).collect()
    }

    pub fn id(&self, test: Option<&str>) -> String {
        test.map_or(self.name.clone(), |test| format!("{}::{test}", self.name))
    }

    /// The indexes of the cases whose ids are chosen.
    pub fn chosen(&self, is_chosen: impl Fn(&str) -> bool) -> Vec<usize> {
        let cases = self.cases().into_iter().enumerate();
        cases.filter(|(_, test)| is_chosen(&self.id(*test))).map(|(index, _)| index).collect()
    }

    /// What `provebox run` must be given for these cases. A test that is not isolated may need
    /// those before it, so they run too.
    pub fn targets(&self, chosen: &[usize]) -> Vec<OsString> {
        let target = |index: usize| format!("{}::{}", self.path, self.tests[index].name).into();
        match (chosen.last(), self.coupling.as_str()) {
            (None, _) => Vec::new(),
            (Some(&last), "isolated") if last < self.tests.len() => {
                chosen.iter().copied().map(target).collect()
            }
            (Some(&last), "shared") if last + 1 < self.cases().len() => {
                (0..=last).map(target).collect()
            }
            _ => vec![self.path.clone().into()],
        }
    }
}
