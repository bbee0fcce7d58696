//! Running formatters. A formatter only produces bytes; `report` decides where they are written.

mod batch;
mod error;
mod formatter;
mod imports;
mod types;

pub use error::FormatterError;
pub use formatter::Formatter;
pub use imports::{Output, Stream, link};
