//! A runner for `*.sums` files. Each line is `A B SUM`, and is a test.

use provebox_sdk::tests::{self, Coupling, Test};
use provebox_sdk::{Error, Frame, Result, is, places};

provebox_sdk::runner!(run);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Shared);
    for (line, text) in (1..).zip(source.lines()).filter(|(_, text)| !text.trim().is_empty()) {
        let [a, b, sum] = numbers(text).ok_or_else(|| {
            let why = format!("expected three whole numbers, `A B SUM`, but found `{text}`");
            Error::failed(why).at(Frame::new(places::test_name(), line))
        })?;
        Test::new(text, line).run(|| {
            is(i128::from(a) + i128::from(b), i128::from(sum), text);
        });
    }
    Ok(())
}

fn numbers(line: &str) -> Option<[i64; 3]> {
    let numbers: Option<Vec<_>> = line.split_whitespace().map(|word| word.parse().ok()).collect();
    numbers?.try_into().ok()
}
