//! The commands that check output and files.

use provebox_sdk::text::counted;
use provebox_sdk::{Regex, diff, files};

use super::Call;
use crate::failure::{Cannot, Failure, Result};
use crate::state::State;
use crate::{go_regex, words};

/// `cmp` and `cmpenv`
pub fn compare(call: Call<'_>, state: &mut State<'_>) -> Result {
    let [source, file] = call.args else {
        return Err(Failure::usage(&format!("{} SOURCE FILE", call.name)));
    };
    if source == file {
        return Err(Failure::new(format!("{file} is compared with itself")));
    }
    let (actual, mut expected) = (state.source(source)?, state.read(file)?);
    if call.name == "cmpenv" {
        expected = words::expand(&expected, &state.variables);
    }
    let (path, is_plain) = (state.path(file), call.name == "cmp" && !call.is_negated);
    let failure = match (actual == expected, call.is_negated) {
        (true, true) => Failure::new(format!("{source} and {file} do not differ")),
        (false, false) => Failure::new(format!("{source} and {file} differ"))
            .with([diff::between(&expected, &actual)]),
        _ => {
            if is_plain {
                state.members.keep(&path, &expected);
            }
            return Ok(());
        }
    };
    let failure = blame(failure, source, state);
    if !is_plain || !state.members.has(&path) {
        return Err(failure);
    }
    let checked = state.latest.symptoms().output(&actual).check();
    let revised = checked.and_then(|()| state.members.need(&path, &expected, &actual));
    Err(Failure { revision: revised.map(|()| path), ..failure })
}

fn blame(failure: Failure, source: &str, state: &State<'_>) -> Failure {
    if state.latest.stream(source).is_some() { state.latest.blame(failure) } else { failure }
}

pub fn exists(call: Call<'_>, state: &mut State<'_>) -> Result {
    let (is_read_only, names) = match call.args {
        ["-readonly", names @ ..] => (true, names),
        names => (false, names),
    };
    if names.is_empty() {
        return Err(Failure::usage("exists [-readonly] PATH…"));
    }
    names.iter().try_for_each(|name| {
        let why = match files::look(&state.path(name)).cannot("look for", name)? {
            Some(_) if call.is_negated => "exists",
            None if !call.is_negated => "does not exist",
            Some(found) if is_read_only && found.mode & 0o222 != 0 => "is writable",
            _ => return Ok(()),
        };
        Err(Failure::new(format!("{name} {why}")))
    })
}

/// `grep`, `stdout`, `stderr` and `ttyout`
pub fn search(call: Call<'_>, state: &mut State<'_>) -> Result {
    let count = call.args.first().and_then(|first| first.strip_prefix("-count="));
    let (pattern, name, content) = match (call.name, &call.args[usize::from(count.is_some())..]) {
        ("grep", [pattern, file]) => (pattern, *file, state.read(file)?),
        ("grep", _) => return Err(Failure::usage("grep [-count=N] REGEX FILE")),
        (stream, [pattern]) => (pattern, stream, state.source(stream)?),
        (stream, _) => return Err(Failure::usage(&format!("{stream} [-count=N] REGEX"))),
    };
    let count = match count.map(str::parse::<usize>) {
        Some(_) if call.is_negated => return Err(Failure::new("`-count` cannot go with `!`")),
        Some(Ok(count @ 1..)) => Some(count),
        Some(_) => return Err(Failure::new("`-count` needs a number from 1")),
        None => None,
    };

    // To Go, a stray byte is one character.
    let (regex, text) = (compile(pattern)?, String::from_utf8_lossy(&content));
    let why = match count {
        Some(wanted) => match regex.count(text.as_bytes())? {
            found if found == wanted => return Ok(()),
            found => format!("{name} matches {}, and not {wanted}", counted(found as u64, "time")),
        },
        None => match (regex.find(text.as_bytes())?, call.is_negated) {
            (Some(found), true) => {
                format!("{name} has a match: {:.200}", text.get(found).unwrap_or_default())
            }
            (None, false) => format!("{name} has no match for `{pattern}`"),
            _ => return Ok(()),
        },
    };
    Err(blame(Failure::new(why).with([diff::excerpt(name, &content)]), call.name, state))
}

fn compile(pattern: &str) -> Result<Regex> {
    let invalid = |why| Failure::new(format!("`{pattern}` {why}"));
    let rust = go_regex::translate(pattern)
        .map_err(|why| invalid(format!("is not a valid regex: {why}")))?;
    let regex = Regex::plain(&format!("(?m){rust}"));
    regex.check().map(|()| regex).map_err(invalid)
}
