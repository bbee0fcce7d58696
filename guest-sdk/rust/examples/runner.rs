//! A runner for `*.sums` files. Each line is a test, `A B SUM`, unless it is blank or a comment.

use provebox_sdk::tests::{self, Coupling, Test};
use provebox_sdk::{Error, Result, is};

provebox_sdk::runner!(run);

fn run(source: &str) {
    tests::arrange(Coupling::Shared);
    for (line, text) in (1..).zip(source.lines().map(str::trim)) {
        if !text.is_empty() && !text.starts_with('#') {
            Test::new(text, line).run(|| check(text));
        }
    }
}

fn check(text: &str) -> Result {
    let numbers: Option<Vec<i64>> = text.split_whitespace().map(|word| word.parse().ok()).collect();
    let Some(&[a, b, sum]) = numbers.as_deref() else {
        return Err(Error::failed(format!(
            "expected three integers, `A B SUM`, but found `{text}`"
        )));
    };
    is(i128::from(a) + i128::from(b), i128::from(sum), text);
    Ok(())
}
