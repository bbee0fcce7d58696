//! The `regex` tool: finds `pattern` in `subject`, and gives its `start` and `end` or
//! nothing. It asserts nothing.
//!
//! An engine is larger than any other plugin, so they share this one, and a run
//! that uses no pattern never compiles it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use fancy_regex::Regex;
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
    const ENTERS_SCRATCH: bool = false;

    fn new(args: Arg) -> Result<Self> {
        let mut args = args.table(&["pattern", "subject"])?;
        Ok(Self { regex: compile(&args.require("pattern")?)?, subject: args.take("subject") })
    }

    fn run(self) -> Result<Value> {
        let subject = self.subject.as_ref().map_or(Ok(&[][..]), Arg::bytes)?;
        // The backtracking engine would step over the bytes that follow a stray one.
        let text = String::from_utf8_lossy(subject);
        // Giving up is not the same as finding nothing, which a test may be hoping for.
        let found = self
            .regex
            .find(&*text)
            .map_err(|error| Error::failed(format!("the regex gave up: {error}")))?;
        let offset = |in_text| offset_in_bytes(subject, in_text) as u64;
        Ok(found
            .map(|found| {
                Value::table([("start", offset(found.start())), ("end", offset(found.end()))])
            })
            .into())
    }
}

/// Where a place in the lossy text of these bytes is in the bytes themselves.
fn offset_in_bytes(bytes: &[u8], mut in_text: usize) -> usize {
    let mut before = 0;
    for chunk in bytes.utf8_chunks() {
        let valid = chunk.valid().len();
        if in_text <= valid {
            break;
        }
        in_text -= valid + char::REPLACEMENT_CHARACTER.len_utf8();
        before += valid + chunk.invalid().len();
    }
    before + in_text
}

fn compile(arg: &Arg) -> Result<Rc<Regex>> {
    let pattern = arg.text()?;
    if let Some(known) = COMPILED.with_borrow(|all| all.get(pattern).cloned()) {
        return Ok(known);
    }
    let regex = Regex::new(&relax_dollars(pattern));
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

    fn find(pattern: &str, subject: impl Into<Value>) -> Value {
        let args = Value::table([("pattern", pattern.into()), ("subject", subject.into())]);
        Search::new(Arg::new(args)).and_then(Search::run).unwrap()
    }

    fn matches(pattern: &str, subject: impl Into<Value>) -> bool {
        find(pattern, subject) != Value::Null
    }

    #[test]
    fn a_stray_byte_is_one_character_and_keeps_its_place() {
        let span = |start: u64, end: u64| Value::table([("start", start), ("end", end)]);
        assert_eq!(find(r"\berror\b", b"caf\xe9 error\xff"), span(5, 10));
        assert_eq!(find("f..", b"\xfff\xe9\xe9"), span(1, 4));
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
