//! A whole file, read and checked.

use std::collections::BTreeMap;

use provebox_sdk::{Arg, Result, Value, places};

use crate::case::Case;
use crate::defaults::Defaults;
use crate::each;
use crate::files::Files;
use crate::include::Common;
use crate::mistakes::{self, reject, reject_key, reject_syntax};

/// The most mistakes reported for one file.
const MOST_MISTAKES: usize = 20;
const OWN_KEYS: &[&str] = &["test", "tags", "isolate", "fixture", "requires"];

pub struct Suite {
    pub is_isolated: bool,
    pub fixture: Option<String>,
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
            let check = |(input, test): (Option<String>, Value)| {
                Case::check(test, &defaults, index, document.line(&path), input.as_deref())
            };
            match each::expand(test.into_value())
                .and_then(|all| all.into_iter().map(check).collect())
            {
                Ok::<Vec<_>, _>(own) => cases.extend(own),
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
        Self { is_isolated: defaults.is_isolated, fixture: defaults.fixture, files, cases }
    }
}

/// Reads the keys at the top of the file.
fn read_top(content: Value) -> Result<(Files, Defaults, Vec<Arg>)> {
    let mut top = Arg::new(content).table(&[OWN_KEYS, Common::KEYS].concat())?;
    let tests = top.read("test", |tests| match tests.value() {
        Value::Table(_) => {
            Err(tests.invalid("must be written [[test]], with two pairs of brackets"))
        }
        _ => tests.list(),
    })?;
    let Common { files, args } = Common::read(&mut top)?;
    Ok((files, Defaults::read(top, args)?, tests.unwrap_or_default()))
}

/// Tells each test which of the files that it names are named more than once.
fn find_shared_files(cases: &mut [Case]) {
    let mut mentions = BTreeMap::<_, usize>::new();
    for path in cases.iter().flat_map(|case| case.named_files().into_iter().chain(case.tree())) {
        *mentions.entry(places::beside_test(path)).or_default() += 1;
    }
    for case in cases {
        let named = case.named_files().into_iter().chain(case.tree());
        let shared = named.filter(|path| mentions[&places::beside_test(path)] > 1);
        case.shared_files = shared.map(String::from).collect();
    }
}
