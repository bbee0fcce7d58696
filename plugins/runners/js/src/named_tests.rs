//! Telling the host early that a script has named tests.
//!
//! A script may fail, or run a command, before its first `test`. If the host did not know
//! that tests follow, a filter would leave the file out, and its tests would be missed.

use provebox_sdk::tests::{self, Coupling};

pub fn announce(script: &str) {
    if imports_test(script) || script.contains("node:test") {
        tests::arrange(Coupling::Shared);
    }
}

/// Goes by the text, since a script with a syntax error has no imports.
fn imports_test(script: &str) -> bool {
    let imports =
        ["\"provebox\"", "'provebox'"].into_iter().flat_map(|it| script.match_indices(it));
    let mut clauses = imports.filter_map(|(end, _)| Some(script[..end].rsplit_once("import")?.1));
    clauses.any(|clause| clause.split(|c: char| !c.is_alphanumeric()).any(|word| word == "test"))
}

#[cfg(test)]
mod unit_tests {
    use super::imports_test;

    #[test]
    fn only_the_import_of_test_counts() {
        assert!(imports_test(
            "import x from './x.js';\nimport {\n  is, test,\n} from \"provebox\";"
        ));
        assert!(!imports_test(
            "import { test } from './x.js'; import { subtest } from 'provebox';"
        ));
    }
}
