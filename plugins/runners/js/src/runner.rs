//! A script as a runner.

use std::cell::RefCell;

use provebox_sdk::{Arg, Result, places, requests};

use crate::{engine, named_tests};

thread_local! {
    /// The name of the script's module, if this instance is a runner's.
    static MODULE: RefCell<Option<String>> = const { RefCell::new(None) };
    /// The script's own text.
    static SCRIPT: RefCell<String> = const { RefCell::new(String::new()) };
    /// The text that the script was given.
    static SOURCE: RefCell<String> = const { RefCell::new(String::new()) };
}

pub fn set_module(name: &str, script: &str) {
    SCRIPT.set(script.into());
    MODULE.set(Some(name.into()));
}

pub fn module() -> Option<String> {
    MODULE.with_borrow(Option::clone)
}

pub fn run(source: &str) -> Result {
    SOURCE.set(source.into());
    SCRIPT.with_borrow(|script| named_tests::announce(script));
    engine::call("roles.js", "runRunner", [places::test_name().into(), source.into()]).map(drop)
}

/// With no script, the engine runs test files, and has no options.
pub fn check_options(options: Arg) -> Result {
    match module() {
        Some(_) => engine::call("roles.js", "checkOptions", [options.into_value()]).map(drop),
        None => options.table(&[]).map(drop),
    }
}

/// Proposes an edit between two indexes of the source, as JavaScript counts them.
pub fn propose(start: u64, end: u64, text: String) -> Result<(), String> {
    let offsets = SOURCE.with_borrow(|source| [start, end].map(|index| offset(source, index)));
    match offsets {
        [Some(start), Some(end)] if start <= end => {
            requests::propose(start..end, text);
            Ok(())
        }
        _ => Err(format!("{start} to {end} is not a range of whole characters in the source")),
    }
}

/// The offset in UTF-8 of an index in UTF-16.
fn offset(text: &str, index: u64) -> Option<usize> {
    let mut units = 0;
    for (offset, c) in text.char_indices() {
        if units >= index {
            return (units == index).then_some(offset);
        }
        units += c.len_utf16() as u64;
    }
    (units == index).then_some(text.len())
}

#[cfg(test)]
mod tests {
    use super::offset;

    #[test]
    fn an_index_must_be_between_characters() {
        let offsets = [0, 1, 2, 3, 4, 5].map(|index| offset("é𝄞a", index));
        assert_eq!(offsets, [Some(0), Some(2), None, Some(6), Some(7), None]);
    }
}
