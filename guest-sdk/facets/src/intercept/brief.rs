//! An event in one line.

use crate::Event;
use crate::text::is_true;

impl Event {
    /// The first that applies of the briefs for a bail-out, an error, an assertion and a plan.
    pub fn brief(&self) -> Option<String> {
        [Self::bailout_brief, Self::error_brief, Self::assert_brief, Self::plan_brief]
            .iter()
            .find_map(|brief| brief(self))
    }

    /// The reason for a bail-out, which may be empty.
    pub fn bailout_reason(&self) -> Option<&str> {
        self.halt().map(|halt| halt.details.as_deref().unwrap_or_default())
    }

    /// `BAILED OUT`, and the reason.
    pub fn bailout_brief(&self) -> Option<String> {
        self.bailout_reason().map(|reason| because("BAILED OUT", reason))
    }

    /// `ERROR` or `ERRORS`, and the first line of the first; `[...]` if there is more.
    pub fn error_brief(&self) -> Option<String> {
        let (first, others) = self.errors.split_first()?;
        let mut lines = first.details.trim_end_matches(['\n', '\r']).split(['\n', '\r']);
        let word = if others.is_empty() { "ERROR" } else { "ERRORS" };
        let brief = because(word, lines.next().unwrap_or_default());
        Some(if lines.next().is_some() || !others.is_empty() { brief + " [...]" } else { brief })
    }

    /// `PASS` or `FAIL`, and `with amnesty`.
    pub fn assert_brief(&self) -> Option<String> {
        let word = if self.assert.as_ref()?.pass { "PASS" } else { "FAIL" };
        Some([word, if self.amnesty.is_empty() { "" } else { " with amnesty" }].concat())
    }

    /// `PLAN` and a number, `NO PLAN`, or `SKIP ALL`; and the reason.
    pub fn plan_brief(&self) -> Option<String> {
        let plan = self.plan.as_ref()?;
        let words = match plan.count {
            _ if plan.none => "NO PLAN".into(),
            count if count > 0 && !plan.skip => format!("PLAN {count}"),
            _ => "SKIP ALL".into(),
        };
        Some(because(&words, plan.details.as_deref().unwrap_or_default()))
    }
}

fn because(words: &str, reason: &str) -> String {
    if is_true(reason) { format!("{words}: {reason}") } else { words.into() }
}
