//! A whole file, read and checked.

use std::collections::BTreeMap;

use provebox_sdk::{Arg, Result, Value, places};

use crate::case::{Case, Defaults};
use crate::files::Files;
use crate::mistakes::{self, reject, reject_key, reject_syntax};

/// The most mistakes reported for one file.
const MOST_MISTAKES: usize = 20;
const KEYS: &[&str] = &["test", "command", "timeout", "env", "files", "tags", "isolate"];

pub struct Suite {
    pub is_isolated: bool,
    pub files: Files,
    pub cases: Vec<Case>,
}

impl Suite {
    /// Fails the file if it has any mistake.
    pub fn read(source: &str) -> Self {
        let document = mistakes::parse(source);
        let content = document.value().unwrap_or_else(|error| reject_syntax(error));
        let (files, defaults, tests) =
            read_top(content).unwrap_or_else(|error| reject_key(&document, &error));

        let (mut cases, mut mistakes) = (Vec::new(), Vec::new());
        for (index, test) in (0..).zip(tests) {
            let path = ["test".to_owned(), index.to_string()];
            match Case::check(test.into_value(), &defaults, index, document.line(&path)) {
                Ok(case) => cases.push(case),
                Err(error) => {
                    let line = document.line(path.iter().chain(&error.path));
                    mistakes.push((line, error.to_string()));
                }
            }
            if mistakes.len() == MOST_MISTAKES {
                break;
            }
        }
        if !mistakes.is_empty() {
            reject(mistakes);
        }
        find_shared_files(&mut cases);
        Self { is_isolated: defaults.is_isolated, files, cases }
    }
}

/// Reads the keys at the top of the file.
fn read_top(content: Value) -> Result<(Files, Defaults, Vec<Arg>)> {
    let mut top = Arg::new(content).table(KEYS)?;
    let tests = top.read("test", |tests| match tests.value() {
        Value::Table(_) => {
            Err(tests.invalid("must be written [[test]], with two pairs of brackets"))
        }
        _ => tests.list(),
    })?;
    let files = Files::parse(top.entries("files")?)?;
    Ok((files, Defaults::check(top)?, tests.unwrap_or_default()))
}

/// Tells each test which of the files that it names are named more than once.
fn find_shared_files(cases: &mut [Case]) {
    let mut mentions = BTreeMap::<_, usize>::new();
    for path in cases.iter().flat_map(Case::named_files) {
        *mentions.entry(places::beside_test(path)).or_default() += 1;
    }
    for case in cases {
        let named = case.named_files().into_iter();
        let shared = named.filter(|path| mentions[&places::beside_test(path)] > 1);
        case.shared_files = shared.map(String::from).collect();
    }
}
