//! Runs commands for provebox: confined, within limits, and
//! leaving no process behind. It knows nothing of tests or of WebAssembly.
//!
//! [`process`] runs one program to its end. [`confine`] chooses a sandbox for the machine, and
//! gives `process` a way to start programs in it.
//!
//! ```
//! use std::ops::ControlFlow;
//! use std::time::Duration;
//!
//! use provebox_sandbox::process::{Child, Direct, Launch, Terms};
//!
//! let launch = Launch {
//!     path: "/bin/echo".into(),
//!     args: vec!["echo".into(), "hello".into()],
//!     env: Vec::new(),
//!     folder: "/".into(),
//! };
//! let child = Child::start(&Direct, &launch, Terms::new(Duration::from_secs(60), 1024))?;
//! let outcome = child.supervise(|_| ControlFlow::Continue(()))?;
//! assert_eq!(outcome.stdout, b"hello\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod any_path;
pub mod confine;
pub mod limits;
pub mod lock;
pub mod process;
mod reason;
pub mod signal;

pub use reason::reason;
