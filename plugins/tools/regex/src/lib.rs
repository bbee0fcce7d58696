//! The `regex` tool: finds `pattern` in `subject`, and gives its `start` and `end` or
//! nothing. It asserts nothing.
//!
//! An engine is larger than any other plugin, so they share this one, and a run
//! that uses no pattern never compiles it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use fancy_regex::{BytesMode, Regex, RegexBuilder};
use provebox_sdk::{Arg, Error, Result, Tool, Value};

provebox_sdk::tool!(Search);

/// The most compiled patterns kept.
const REMEMBERED: usize = 64;

thread_local! {
    static COMPILED: RefCell<HashMap<String, Rc<Regex>>> = RefCell::default();
}

struct Search {
    regex: Rc<Regex>,
    subject: Option<Arg>,
}

impl Tool for Search {
    fn new(args: Arg) -> Result<Self> {
        let mut args = args.table(&["pattern", "subject"])?;
        Ok(Self { regex: compile(&args.require("pattern")?)?, subject: args.take("subject") })
    }

    fn run(self) -> Result<Value> {
        let subject = self.subject.as_ref().map_or(Ok(&[][..]), Arg::bytes)?;
        // Giving up is not the same as finding nothing, which a test may be hoping for.
        let found = self
            .regex
            .find(subject)
            .map_err(|error| Error::failed(format!("the regex gave up: {error}")))?;
        Ok(found
            .map(|found| {
                Value::table([("start", found.start() as u64), ("end", found.end() as u64)])
            })
            .into())
    }
}

fn compile(arg: &Arg) -> Result<Rc<Regex>> {
    let pattern = arg.text()?;
    if let Some(known) = COMPILED.with_borrow(|all| all.get(pattern).cloned()) {
        return Ok(known);
    }
    let regex =
        RegexBuilder::new(&relax_dollars(pattern)).bytes_mode(BytesMode::UnicodeBytes).build();
    let regex =
        Rc::new(regex.map_err(|error| arg.invalid(format!("is not a valid regex: {error}")))?);
    COMPILED.with_borrow_mut(|all| {
        if all.len() == REMEMBERED {
            all.clear();
        }
        all.insert(pattern.into(), regex.clone());
    });
    Ok(regex)
}

/// Lets `$` match before a final newline too, as in Perl: `^done$` should match what `echo done` prints.
fn relax_dollars(pattern: &str) -> String {
    let (mut relaxed, mut classes) = (String::new(), 0_u32);
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        if c == '$' && classes == 0 {
            relaxed += r"(?:$|\n\z)";
            continue;
        }
        relaxed.push(c);
        match c {
            '\\' => relaxed.extend(chars.next()),
            '[' => {
                classes += 1;
                // A `]` that comes first is a member.
                relaxed.extend(chars.next_if_eq(&'^'));
                relaxed.extend(chars.next_if_eq(&']'));
            }
            ']' => classes = classes.saturating_sub(1),
            _ => {}
        }
    }
    relaxed
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(pattern: &str, subject: impl Into<Value>) -> bool {
        let args = Value::table([("pattern", pattern.into()), ("subject", subject.into())]);
        Search::new(Arg::new(args)).and_then(Search::run).unwrap() != Value::Null
    }

    #[test]
    fn dollar_allows_one_final_newline() {
        assert!(matches("^a$", "a") && matches("^a$", "a\n") && matches("(?m)^a$", "a\nb\n"));
        assert!(!matches("^a$", "a\n\n") && !matches("^a$", "a\nb\n") && !matches(r"a\z", "a\n"));
    }

    #[test]
    fn a_literal_dollar_is_left_alone() {
        assert!(matches(r"^\$[$]$", "$$\n"));
        assert!(
            !matches(r"a[$]", "a\n")
                && !matches(r"a[]$]", "a\n")
                && !matches(r"a[[:upper:]$]", "a\n")
        );
    }

    #[test]
    fn lookaround_and_backreferences_work_on_any_bytes() {
        assert!(matches(r"(?<=a)(\w)\1(?!c)", b"\xffabbd"));
        assert!(!matches(r"(?<=a)(\w)\1(?!c)", b"\xffabbc"));
    }
}
