//! A workflow command that annotates a line, and the escapes that keep it one command.

use std::fmt::{self, Display, Formatter, Write};

use provebox_sdk::Frame;
use provebox_sdk::digest::clip;
use provebox_sdk::text::{inert, inert_line};

/// The most bytes of a message.
pub const LONGEST: usize = 4000;

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
    Notice,
}

pub struct Annotation {
    pub level: Level,
    pub at: Option<Frame>,
    pub title: String,
    pub message: String,
}

impl Display for Annotation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self.level {
            Level::Error => "::error ",
            Level::Warning => "::warning ",
            Level::Notice => "::notice ",
        })?;
        if let Some(at) = &self.at {
            write!(f, "file={},", Property(&at.file))?;
            if at.line > 0 {
                write!(f, "line={},", at.line)?;
            }
        }
        write!(f, "title={}::", Property(&self.title))?;
        escape(f, &inert(&clip(self.message.trim_end(), LONGEST)), &['%', '\n'])
    }
}

struct Property<'a>(&'a str);

impl Display for Property<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        escape(f, &inert_line(self.0), &['%', ':', ','])
    }
}

fn escape(f: &mut Formatter<'_>, text: &str, reserved: &[char]) -> fmt::Result {
    for (offset, c) in text.char_indices() {
        // The older form of a command, `##[name]`, counts anywhere in a line and has no escape.
        if c == '[' && text[..offset].ends_with("##") {
            f.write_char(' ')?;
        }
        if reserved.contains(&c) {
            write!(f, "%{:02X}", u32::from(c))?;
        } else {
            f.write_char(c)?;
        }
    }
    Ok(())
}
