//! A background program that fails while nobody waits for it.

use std::sync::Arc;

use provebox_facets::{Event, Frame, Info};

use crate::process::Outcome;
use crate::signal::signal_name;
use crate::testing::session::Session;

/// How many bytes of the end of the program's output are shown.
const SHOWN_BYTES: usize = 4096;

/// Where a background program was started, and so where its failure is reported.
pub struct Origin {
    session: Arc<Session>,
    at: Frame,
    /// Whether the program's stderr is merged into its stdout.
    merged: bool,
}

impl Origin {
    /// `None` in a todo block or an intercept, where a failure does not fail the file.
    pub fn here(session: &Arc<Session>, merged: bool) -> Option<Self> {
        let at = session.place();
        session.stack().counts_failures().then(|| Self { session: session.clone(), at, merged })
    }

    /// Fails the file if the program had ended by itself, and not with success.
    pub fn report(self, program: &str, outcome: &Outcome) {
        let how = match (outcome.status.code, outcome.status.signal) {
            (0, 0) => return,
            _ if outcome.cut.is_some() => return,
            (code, 0) => format!("exit code {code}"),
            (_, signal) => {
                format!("signal {signal} ({})", signal_name(signal).unwrap_or("unknown"))
            }
        };
        let mut event = Event::error(format!("`{program}` died in the background, with {how}"));
        let (name, output) =
            if self.merged { ("output", &outcome.stdout) } else { ("stderr", &outcome.stderr) };
        if !output.is_empty() {
            let end = String::from_utf8_lossy(&output[output.len().saturating_sub(SHOWN_BYTES)..]);
            event.info.push(Info::diag(format!("its {name} ends with:\n{end}")));
        }
        self.session.stack().fail_file(event.at(self.at));
    }
}
