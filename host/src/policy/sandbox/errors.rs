//! Why a command does not start, or a file cannot be looked at.

use std::io;
use std::path::PathBuf;

use crate::policy::need::Need;
use crate::policy::programs::NotFound;
use crate::text::reason;

/// A file that the user can read, and the sandbox hides.
#[derive(Debug, thiserror::Error)]
#[error("the sandbox hides {}; allow it with {need}", .path.display())]
pub struct Hidden {
    pub path: PathBuf,
    pub need: Need,
}

/// Each message is worded to follow "cannot run PROGRAM:".
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("an argument or variable has a NUL character")]
    Nul,
    #[error("the name of a variable is empty or has a `=`")]
    VariableName,
    #[error(transparent)]
    NotFound(#[from] NotFound),
    #[error(transparent)]
    Hidden(#[from] Hidden),
    #[error("cannot chdir to {}: {}", .0.display(), .1)]
    Chdir(PathBuf, Box<Self>),
    #[error("the interpreter that {} names is missing, or its #! line ends in CR", .0.display())]
    NoInterpreter(PathBuf),
    #[error("there is no file {}", .0.display())]
    NoFile(PathBuf),
    #[error("{} is not a program; a script needs a #! line", .0.display())]
    NotAProgram(PathBuf),
    #[error("{} is not an executable file", .0.display())]
    NotExecutable(PathBuf),
    #[error("{}", reason(.0))]
    System(#[from] io::Error),
}
