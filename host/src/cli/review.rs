//! `--review`: showing each change on the terminal, and asking whether to make it.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::{Result, ensure};
use provebox_text::{counted, inert_line};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use similar::{ChangeTag, TextDiff};

use super::output::tell;
use crate::stop::{PATIENCE, Stop};
use crate::update::{Preview, Updates};

/// The most lines shown of one change.
const MOST_LINES: usize = 400;
const END_OF_FILE: u8 = 4;

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Accept,
    Reject,
    Skip,
    /// Skip this one and all the rest.
    Quit,
}

pub fn check_terminal() -> Result<()> {
    let is_there = io::stdin().is_terminal() && io::stderr().is_terminal();
    ensure!(is_there, "--review needs a terminal; to accept every change, use --update");
    Ok(())
}

/// Makes the changes that the user accepts.
pub fn review(updates: &Updates, has_color: bool, stop: &Stop) -> Result<()> {
    let keyboard = Keyboard::open()?;
    let (mut answers, mut undecided) = (Vec::new(), Vec::new());
    let mut ask = |preview: Preview<'_>| {
        let answer = match answers.last() {
            Some(Answer::Quit) => Answer::Quit,
            _ => ask(&preview, has_color, &keyboard, stop).unwrap_or(Answer::Quit),
        };
        answers.push(answer);
        undecided.extend(matches!(answer, Answer::Skip | Answer::Quit).then_some(preview.title));
        answer == Answer::Accept
    };
    for news in updates.write(Some(&mut ask)) {
        tell(&news);
    }
    if !answers.is_empty() {
        let [accepted, rejected] = [Answer::Accept, Answer::Reject]
            .map(|kind| answers.iter().filter(|it| **it == kind).count());
        let all = counted(answers.len() as u64, "change");
        tell(&format_args!(
            "{all}: {accepted} accepted, {rejected} rejected, {} skipped",
            undecided.len()
        ));
    }
    undecided.iter().for_each(|title| tell(&format_args!("still to review: {title}")));
    Ok(())
}

fn ask(
    preview: &Preview<'_>,
    has_color: bool,
    keyboard: &Keyboard,
    stop: &Stop,
) -> io::Result<Answer> {
    let (title, diff) = (inert_line(&preview.title), diff(preview, has_color));
    write!(
        io::stderr(),
        "\n{title}\n{diff}[a]ccept, [r]eject, [s]kip, or [q]uit and skip the rest? "
    )?;
    let (answer, word) = loop {
        match keyboard.key(stop)?.map(|key| key.to_ascii_lowercase()) {
            Some(b'a') => break (Answer::Accept, "accepted"),
            Some(b'r') => break (Answer::Reject, "rejected"),
            Some(b's') => break (Answer::Skip, "skipped"),
            Some(b'q' | END_OF_FILE) | None => break (Answer::Quit, "quit"),
            Some(_) => {}
        }
    };
    writeln!(io::stderr(), "{word}").map(|()| answer)
}

fn diff(Preview { old, new, .. }: &Preview<'_>, has_color: bool) -> String {
    let (Ok(old), Ok(new)) = (str::from_utf8(old), str::from_utf8(new)) else {
        return format!("  not text: {} bytes, in place of {}\n", new.len(), old.len());
    };
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(old, new);
    let mut lines = Vec::new();
    for hunk in diff.grouped_ops(3) {
        lines.extend(hunk.first().map(|op| format!("@@ line {} @@\n", op.old_range().start + 1)));
        for change in hunk.iter().flat_map(|op| diff.iter_changes(op)) {
            let text = inert_line(change.value().trim_end_matches('\n'));
            let ending = if change.missing_newline() { " (no newline at the end)" } else { "" };
            lines.push(match (change.tag(), has_color) {
                (ChangeTag::Delete, true) => format!("\x1b[31m- {text}\x1b[0m{ending}\n"),
                (ChangeTag::Insert, true) => format!("\x1b[32m+ {text}\x1b[0m{ending}\n"),
                (tag, _) => format!("{tag} {text}{ending}\n"),
            });
        }
    }
    if lines.len() > MOST_LINES {
        let more = lines.split_off(MOST_LINES).len() as u64;
        lines.push(format!("… and {} more\n", counted(more, "line")));
    }
    lines.concat()
}

/// Standard input, set to give each key as it is pressed. Dropping it puts the terminal back.
struct Keyboard(Termios);

impl Keyboard {
    fn open() -> io::Result<Self> {
        let usual = termios::tcgetattr(io::stdin())?;
        let mut own = usual.clone();
        own.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
        own.special_codes[SpecialCodeIndex::VMIN] = 1;
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &own)?;
        Ok(Self(usual))
    }

    /// `None` once the input has ended, or a signal has come.
    fn key(&self, stop: &Stop) -> io::Result<Option<u8>> {
        let (stdin, patience, mut key) = (io::stdin(), Timespec::try_from(PATIENCE).ok(), [0]);
        while stop.signal().is_none() {
            if poll(&mut [PollFd::new(&stdin, PollFlags::IN)], patience.as_ref())
                .is_ok_and(|it| it > 0)
            {
                return Ok((rustix::io::read(&stdin, &mut key)? == 1).then_some(key[0]));
            }
        }
        Ok(None)
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
    }
}
