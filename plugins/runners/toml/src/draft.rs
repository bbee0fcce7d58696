//! A new test, for `provebox record`.

use provebox_literal::{hex, inline};
use provebox_sdk::{Arg, Result, Value, Word};

use crate::include::Common;
use crate::mistakes;

pub fn draft(source: &str, command: &[Word]) -> Result<String> {
    let document = mistakes::parse(source);
    let content = document.value().unwrap_or_else(|error| mistakes::reject_syntax(error));
    let Common { args, .. } = Common::read(&mut Arg::new(content).open_table()?)?;

    let words: Vec<_> = command.iter().map(value).collect();
    let (own_prefix, words) = match args.get("command") {
        Some(Value::List(prefix)) => match words.strip_prefix(&prefix[..]) {
            Some(rest) => ("", rest),
            None => ("command = []\n", &words[..]),
        },
        _ => ("", &words[..]),
    };
    let gap = match source {
        _ if source.is_empty() || source.ends_with("\n\n") => "",
        _ if source.ends_with('\n') => "\n",
        _ => "\n\n",
    };
    Ok(format!("{gap}[[test]]\n{own_prefix}args = {}\n", inline(&words.to_vec().into())))
}

fn value(word: &Word) -> Value {
    match word {
        Word::Project(path) => Value::table([("project", path)]),
        Word::Literal(bytes) => match str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) => Value::table([("hex", hex(bytes))]),
        },
    }
}
