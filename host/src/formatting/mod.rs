//! Running formatters. A formatter only produces bytes; `report` decides where they are written.

mod batch;
mod formatter;
mod imports;
mod types;

pub use formatter::{Formatter, FormatterError};
pub use imports::{Output, Stream, link};
