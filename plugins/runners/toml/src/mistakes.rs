//! Failing a file for what is wrong with its text.

use provebox_sdk::sequence::frame;
use provebox_sdk::{Document, Error, Event, SyntaxError, hub};

/// Fails the file if it is not TOML.
pub fn parse(source: &str) -> Document<'_> {
    Document::parse(source).unwrap_or_else(|error| reject_syntax(error))
}

pub fn reject_syntax(error: SyntaxError) -> ! {
    reject(vec![(error.line, error.message)])
}

/// Fails the file at the key that the error is about.
pub fn reject_key(document: &Document<'_>, error: &Error) -> ! {
    reject(vec![(document.line(&error.path), error.to_string())])
}

/// Fails the file, with an error for each line and message.
pub fn reject(mut mistakes: Vec<(u32, String)>) -> ! {
    let (line, message) = mistakes.pop().unwrap_or_default();
    for (line, message) in mistakes {
        hub::send(Event::error(message).at(frame(line)));
    }
    hub::abort(&message, Some(frame(line)))
}
