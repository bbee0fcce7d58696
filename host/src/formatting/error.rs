//! Why a formatter cannot go on.

use std::io;

use crate::halt::Halt;
use crate::plugin::LoadError;

#[derive(Debug, thiserror::Error)]
pub enum FormatterError {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Start(#[from] io::Error),
    #[error("options: {0}")]
    Options(provebox_values::Error),
    #[error(transparent)]
    Halted(#[from] Halt),
    /// The formatter halted, and printed this as it did, such as a panic's message.
    #[error("{0}\n{1}")]
    HaltedSaying(Halt, String),
}
