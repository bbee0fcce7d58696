//! Why a call gave no result.

use std::fmt;

use provebox_text::suggest;

use crate::Frame;

/// A result whose error is provebox's [`Error`].
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// An error, with the argument it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The keys and list indexes that lead to the argument; may be empty.
    pub path: Vec<String>,
    /// What is wrong.
    pub cause: Cause,
    /// The call that raised it.
    pub at: Option<Box<Frame>>,
}

/// What is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// An argument is wrong, for this reason.
    Invalid(String),
    /// A table has a key other than these.
    UnknownKey(Vec<String>),
    /// The arguments were right, but the work could not be done.
    Failed(String),
}

impl Error {
    /// The work could not be done.
    #[track_caller]
    pub fn failed(message: impl Into<String>) -> Self {
        Self::from(Cause::Failed(message.into())).at(Frame::caller())
    }

    /// Sets the call that raised the error.
    #[must_use]
    pub fn at(self, frame: Frame) -> Self {
        Self { at: Some(Box::new(frame)), ..self }
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self { path: Vec::new(), cause, at: None }
    }
}

/// Lets `?` work on file operations, and remembers its line.
impl From<std::io::Error> for Error {
    #[track_caller]
    fn from(error: std::io::Error) -> Self {
        Self::failed(error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = KeyPath(&self.path);
        match &self.cause {
            Cause::Invalid(why) | Cause::Failed(why) if self.path.is_empty() => f.write_str(why),
            Cause::Invalid(why) => write!(f, "`{path}` {why}"),
            Cause::Failed(why) => write!(f, "`{path}`: {why}"),
            Cause::UnknownKey(known) => {
                let key = self.path.last().map_or("", String::as_str);
                write!(f, "unknown key `{path}`; {}", suggest(key, known))
            }
        }
    }
}

impl std::error::Error for Error {}

/// Shows keys as `stdout.not` or `args[2]`.
struct KeyPath<'a>(&'a [String]);

impl fmt::Display for KeyPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, key) in self.0.iter().enumerate() {
            match key.parse::<usize>() {
                _ if position == 0 => f.write_str(key)?,
                Ok(index) => write!(f, "[{index}]")?,
                Err(_) => write!(f, ".{key}")?,
            }
        }
        Ok(())
    }
}
