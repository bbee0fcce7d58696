//! Calling a guest, and stopping one that does not return.
//!
//! Guests are called asynchronously, though each test file has a thread to itself:
//! dropping the call is the one way to stop a guest that is blocked inside WASI.

use std::io;
use std::pin::pin;

use wasmtime::Trap;
use wasmtime::component::ResourceTableError;
use wasmtime_wasi::I32Exit;

use super::deadlines::Deadlines;
use crate::halt::{Crash, Halt};
use crate::hub::StackError;
use crate::limits::{Breach, Limit, Limits};
use crate::plugin::LoadError;
use crate::stop::PATIENCE;

/// Runs guests on the current thread.
#[derive(Debug)]
pub struct Executor(Option<tokio::runtime::Runtime>);

impl Executor {
    pub fn new() -> io::Result<Self> {
        tokio::runtime::Builder::new_current_thread().enable_time().build().map(Some).map(Self)
    }

    /// Runs a call to its end, unless a deadline passes while it is blocked.
    /// While it is computing, epochs consult the same deadlines.
    pub fn run<T>(
        &self,
        deadlines: &Deadlines,
        call: impl Future<Output = wasmtime::Result<T>>,
    ) -> Result<T, Halt> {
        let runtime = self.0.as_ref().expect("it is taken only when dropped");
        let mut call = pin!(call);
        runtime.block_on(async {
            loop {
                match tokio::time::timeout(PATIENCE, &mut call).await {
                    Ok(result) => return result.map_err(|it| halt_of(it, deadlines.limits())),
                    Err(_) => deadlines.check()?,
                }
                deadlines.note_wait(|| ("a timer or a file".into(), None));
            }
        })
    }
}

impl Drop for Executor {
    /// Does not wait for a file operation that may never end, such as opening a named pipe.
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

/// Finds out, by its type, what unwound a call.
pub fn halt_of(error: wasmtime::Error, limits: &Limits) -> Halt {
    let raised = (error.downcast::<Halt>())
        .or_else(|error| error.downcast::<Breach>().map(Halt::from))
        .or_else(|error| error.downcast::<StackError>().map(Halt::from))
        .or_else(|error| error.downcast::<LoadError>().map(Halt::from));
    raised.unwrap_or_else(|error| {
        if let Some(ResourceTableError::Full) = error.downcast_ref() {
            return limits.breach(Limit::Handles, "the number of open handles").into();
        }
        Halt::Crash(match error.downcast_ref() {
            _ if error.is::<I32Exit>() => Crash::Exited,
            Some(Trap::StackOverflow) => Crash::StackOverflow,
            Some(Trap::UnreachableCodeReached) => Crash::Unreachable,
            Some(Trap::MemoryOutOfBounds) => Crash::OutOfBounds,
            _ => Crash::Other(format!("{error:#}")),
        })
    })
}
