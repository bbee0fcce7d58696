//! The `ok` or `not ok` line, with its name and directive.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use provebox_sdk::text::is_true;
use provebox_sdk::{Amnesty, Event};

use crate::INDENT;
use crate::lines::{is_perls, reason};

pub struct Point<'a> {
    event: &'a Event,
    /// `ok 1`, or the like.
    status: String,
}

impl<'a> Point<'a> {
    pub fn new(event: &'a Event, number: Option<u64>) -> Self {
        let word = if event.assert.as_ref().is_some_and(|a| a.pass) { "ok" } else { "not ok" };
        Self {
            event,
            status: number.map_or_else(|| word.into(), |number| format!("{word} {number}")),
        }
    }

    /// The line, and a comment for each further line of the name.
    pub fn lines(self) -> Vec<String> {
        let buffered = self.event.parent.as_ref().is_some_and(|parent| parent.buffered);
        let comment = match buffered {
            true => format!("{INDENT}# "),
            false => format!("#{}", " ".repeat(self.status.len() + 2)),
        };
        let skipped = self.own_amnesty().any(|amnesty| amnesty.tag == Amnesty::SKIP);
        let mut name = self.event.name().into_iter().flat_map(|name| name.split('\n'));

        let mut line = self.status.clone();
        if let Some(first) = name.next().filter(|first| !skipped || is_true(first)) {
            line += " - ";
            line += &escape(first);
        }
        if buffered {
            line += " {";
        }
        if !self.event.amnesty.is_empty() {
            line += &self.directive();
        }
        let rest = name.map(|line| comment.clone() + line.strip_prefix('\r').unwrap_or(line));
        [line].into_iter().chain(rest).collect()
    }

    fn own_amnesty(&self) -> impl Iterator<Item = &'a Amnesty> {
        self.event.amnesty.iter().filter(|amnesty| !amnesty.inherited && is_true(&amnesty.tag))
    }

    /// Every tag, and one reason: a skip's if it has one, else the first tag's that does.
    fn directive(&self) -> String {
        let mut reasons = BTreeMap::new();
        for Amnesty { tag, details, .. } in self.own_amnesty() {
            let known: &mut &str =
                reasons.entry((Reverse(tag.to_lowercase()), tag.as_str())).or_default();
            let given = details.as_deref().unwrap_or_default();
            // The innermost todo speaks. Test2 lists that one first, and provebox last.
            if !is_true(known) || (is_true(given) && !is_perls(self.event)) {
                *known = given;
            }
        }
        let mut directive = match reasons.keys().map(|&(_, tag)| tag).collect::<Vec<_>>()[..] {
            [Amnesty::TODO, Amnesty::SKIP] => "TODO & SKIP".to_owned(),
            ref tags => tags.join(" & "),
        };
        let given = reasons.iter().filter(|(_, why)| !why.is_empty());
        if let Some((_, why)) = given.min_by_key(|((_, tag), _)| *tag != Amnesty::SKIP) {
            directive = format!("{directive} {why}");
        }
        format!(" # {}", reason(self.event, &directive))
    }
}

/// Keeps a `#` in a name from starting a directive.
fn escape(name: &str) -> String {
    if name.contains('#') || name.ends_with('\\') {
        name.replace('\\', r"\\").replace('#', r"\#")
    } else {
        name.to_owned()
    }
}
