//! Why a guest did not return.

use provebox_facets::Frame;
use wasmtime::Trap;
use wasmtime::component::ResourceTableError;
use wasmtime_wasi::I32Exit;

use crate::hub::StackError;
use crate::limits::{Breach, Limit, Limits};

/// Raised by a host call to unwind the guest, or made from whatever else did.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Halt {
    /// An event ended the file: a skip-all or a bail-out.
    #[error("the file has ended")]
    Ended,
    #[error("{message}")]
    Failed { message: String, at: Option<Frame> },
}

impl Halt {
    pub fn failed(message: impl ToString) -> Self {
        Self::Failed { message: message.to_string(), at: None }
    }

    /// Puts the error of a call into words.
    pub fn from_error(error: &wasmtime::Error, limits: &Limits) -> Self {
        if let Some(halt) = error.downcast_ref::<Self>() {
            return halt.clone();
        }
        Self::failed(if let Some(breach) = error.downcast_ref::<Breach>() {
            breach.to_string()
        } else if let Some(error) = error.downcast_ref::<StackError>() {
            error.to_string()
        } else if let Some(ResourceTableError::Full) = error.downcast_ref() {
            limits.breach(Limit::Handles, "the number of open handles").to_string()
        } else if let Some(I32Exit(_)) = error.downcast_ref() {
            "it exited instead of returning".into()
        } else if let Some(Trap::StackOverflow) = error.downcast_ref() {
            "it ran out of stack; is a recursion endless?".into()
        } else if let Some(Trap::UnreachableCodeReached) = error.downcast_ref() {
            // This is how every language aborts, once it has printed why.
            "it crashed".into()
        } else if let Some(Trap::MemoryOutOfBounds) = error.downcast_ref() {
            "it ran out of stack, or used memory that it does not have".into()
        } else {
            format!("it crashed: {error:#}")
        })
    }

    /// Says whose failure it is.
    #[must_use]
    pub fn blame(self, who: &str) -> Self {
        match self {
            Self::Ended => self,
            Self::Failed { message, at } => {
                Self::Failed { message: format!("{who}: {message}"), at }
            }
        }
    }
}
