//! Reading files that people write, however their editor saved them.

use std::io::{self, Read};
use std::path::Path;

pub use provebox_sandbox::reason;
use provebox_text::saved::{self, Undecodable};

use crate::limits::{Breach, Limit, Limits};

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read the file: {}", reason(.0))]
    Io(#[from] io::Error),
    #[error("it is not a regular file")]
    NotAFile,
    #[error(transparent)]
    TooLarge(#[from] Breach),
    #[error(transparent)]
    Encoding(#[from] Undecodable),
}

impl ReadError {
    /// The line at fault, or 0.
    pub fn line(&self) -> u32 {
        if let Self::Encoding(fault) = self { fault.line } else { 0 }
    }
}

/// Reads a regular file that is within a size limit.
pub fn read_bytes(path: &Path, limits: &Limits, limit: Limit) -> Result<Vec<u8>, ReadError> {
    // Check the type before opening, since opening a named pipe would block.
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(ReadError::NotAFile);
    }
    let size = metadata.len().try_into().unwrap_or(usize::MAX);
    limits.check(limit, size, "the file")?;
    let mut bytes = Vec::with_capacity(size);
    std::fs::File::open(path)?.take(limits.most(limit) as u64 + 1).read_to_end(&mut bytes)?;
    limits.check(limit, bytes.len(), "the file")?;
    Ok(bytes)
}

/// Reads UTF-8 or UTF-16 text, without its byte order mark and with CRLF as LF.
pub fn read_text(path: &Path, limits: &Limits) -> Result<String, ReadError> {
    Ok(saved::text(&read_bytes(path, limits, Limit::FileSize)?)?)
}

/// Reads text that may be in any encoding, to see what kind of file it is.
pub fn read_lossy(path: &Path, limits: &Limits) -> Result<String, ReadError> {
    let bytes = read_bytes(path, limits, Limit::FileSize)?;
    Ok(saved::text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into()))
}
