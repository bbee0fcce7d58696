//! Running formatters. One returns bytes; where they go is not its business.

mod formatter;
mod imports;
mod types;

pub use formatter::{Formatter, FormatterError};
pub use imports::{Output, Stream, link};
