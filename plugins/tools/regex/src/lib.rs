//! The `regex` tool: finds `pattern` in `subject`, and gives its `start` and `end` or
//! nothing. For a list of `subjects` it gives a list of those.
//! For `lines` it searches each line of that text alone, and gives the start and the end of every
//! match as 32-bit little-endian numbers, in one string of bytes. For `count` it gives the number of
//! matches in that text. It asserts nothing.
//!
//! An engine is larger than any other plugin, so they share this one, and a run
//! that uses no pattern never compiles it.

mod pattern;

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use provebox_sdk::{Arg, Error, Result, Tool, Value};

use pattern::Pattern;

provebox_sdk::tool!(Search);

/// The most compiled patterns kept.
const REMEMBERED: usize = 64;

thread_local! {
    static COMPILED: RefCell<HashMap<String, Rc<Pattern>>> = RefCell::default();
}

struct Search {
    pattern: Rc<Pattern>,
    subject: Option<Arg>,
    subjects: Option<Vec<Arg>>,
    lines: Option<Arg>,
    count: Option<Arg>,
}

impl Tool for Search {
    const ENTERS_SCRATCH: bool = false;

    fn new(args: Arg) -> Result<Self> {
        let mut args = args.table(&["pattern", "subject", "subjects", "lines", "count"])?;
        Ok(Self {
            pattern: compile(&args.require("pattern")?)?,
            subject: args.take("subject"),
            subjects: args.read("subjects", Arg::list)?,
            lines: args.take("lines"),
            count: args.take("count"),
        })
    }

    fn run(self) -> Result<Value> {
        if let Some(lines) = &self.lines {
            return self.find_in_lines(lines.bytes()?).map(Value::Bytes);
        }
        if let Some(text) = &self.count {
            let all = self.pattern.find_all(&String::from_utf8_lossy(text.bytes()?));
            return Ok((all.map_err(gave_up)?.len() as u64).into());
        }
        match &self.subjects {
            Some(all) => all
                .iter()
                .map(|one| self.find(one.bytes()?))
                .collect::<Result<_>>()
                .map(Value::List),
            None => self.find(self.subject.as_ref().map_or(Ok(&[][..]), Arg::bytes)?),
        }
    }
}

impl Search {
    fn find(&self, subject: &[u8]) -> Result<Value> {
        let found = if let Pattern::Plain(regex) = &*self.pattern {
            regex.find(subject).map(|found| [found.start(), found.end()])
        } else {
            // The backtracking engine would step over the bytes that follow a stray one.
            let found = self.pattern.find(&String::from_utf8_lossy(subject)).map_err(gave_up)?;
            found.map(|it| [it.start, it.end].map(|in_text| offset_in_bytes(subject, in_text)))
        };
        let span = found.map(|[start, end]| [("start", start as u64), ("end", end as u64)]);
        Ok(span.map(Value::table).into())
    }

    fn find_in_lines(&self, subject: &[u8]) -> Result<Vec<u8>> {
        let (mut offsets, mut start) = (Vec::new(), 0);
        for line in subject.split(|&byte| byte == b'\n') {
            let text = String::from_utf8_lossy(line);
            // Offsets grow, so each is worked out from the one before.
            let (mut in_text, mut in_bytes) = (0, 0);
            for span in self.pattern.find_all(&text).map_err(gave_up)? {
                for offset in [span.start, span.end].into_iter().filter(|_| !span.is_empty()) {
                    let further = offset - std::mem::replace(&mut in_text, offset);
                    in_bytes += match text {
                        Cow::Borrowed(_) => further,
                        Cow::Owned(_) => offset_in_bytes(&line[in_bytes..], further),
                    };
                    offsets.extend(((start + in_bytes) as u32).to_le_bytes());
                }
            }
            start += line.len() + 1;
        }
        Ok(offsets)
    }
}

fn gave_up(why: String) -> Error {
    Error::failed(format!("the regex gave up: {why}"))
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

fn compile(arg: &Arg) -> Result<Rc<Pattern>> {
    let pattern = arg.text()?;
    if let Some(known) = COMPILED.with_borrow(|all| all.get(pattern).cloned()) {
        return Ok(known);
    }
    let regex = Pattern::new(pattern);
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
    fn each_line_is_searched_alone() {
        let args = Value::table([
            ("pattern", Value::from(r"^a|b\s*")),
            ("lines", b"ab\n\xffb b\na".into()),
        ]);
        let offsets = [0_u32, 1, 1, 2, 4, 6, 6, 7, 8, 9].map(u32::to_le_bytes).concat();
        assert_eq!(Search::new(Arg::new(args)).and_then(Search::run), Ok(offsets.into()));
    }

    #[test]
    fn dollar_allows_one_final_newline() {
        assert!(matches("^a$", "a") && matches("^a$", "a\n") && matches("(?m)^a$", "a\nb\n"));
        assert!(!matches("^a$", "a\n\n") && !matches("^a$", "a\nb\n") && !matches(r"a\z", "a\n"));
    }

    #[test]
    fn dollar_does_not_use_up_the_newline() {
        assert!(matches(r"a$\n", "a\n") && matches(r"(?:a$|b)\s\z", "a\n"));
        assert_eq!(find("a$", "a\n").get("end"), Some(&1.into()));
    }

    #[test]
    fn dollar_copes_with_long_output() {
        let long = "word\n".repeat(500_000) + "end\n";
        assert!(
            matches("end$", &long) && matches("(end$|other$)", &long) && !matches("d$x", &long)
        );
    }

    #[test]
    fn javascripts_syntax_has_its_own_meaning() {
        assert!(matches(r"^\w$", "é") && !matches(r"(?js:)^\w$", "é"));
        assert!(matches("(?js:)^..$", "😀\n") && matches("(?js:u)^.$", "😀"));
        assert!(matches("(?js:i)B", "ab") && !matches("(?js:y)b", "ab"));
        assert_eq!(find("(?js:)b", "é😀b").get("start"), Some(&6.into()));
    }

    #[test]
    fn a_plain_pattern_reads_bytes_and_has_no_extras() {
        assert!(!matches("(?plain:)a$", "a\n") && !matches("(?plain:)^.$", b"\xff"));
        assert!(matches(r"(?plain:)^(?-u:\xff)$", b"\xff"));
        assert_eq!(Pattern::new("(?plain:)(a").err().unwrap(), "unclosed group");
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
