//! The usual events, ready made.

use super::{Amnesty, Assert, Control, ErrorFacet, Event, Frame, Info, Plan};

impl Event {
    /// A test point. An empty name is no name.
    pub fn assertion(pass: bool, name: impl Into<String>) -> Self {
        let details = Some(name.into()).filter(|name| !name.is_empty());
        Self { assert: Some(Assert { pass, details, ..Assert::default() }), ..Self::default() }
    }

    /// A test point that was not tried.
    pub fn skip(name: impl Into<String>, reason: impl Into<String>) -> Self {
        let amnesty = Amnesty::new(Amnesty::SKIP, reason);
        Self { amnesty: vec![amnesty], ..Self::assertion(true, name) }
    }

    /// A plan for `count` assertions.
    pub fn plan(count: u64) -> Self {
        Plan { count, ..Plan::default() }.into()
    }

    /// A plan whose number the hub adds at its end.
    pub fn no_plan() -> Self {
        Plan { none: true, ..Plan::default() }.into()
    }

    /// A plan to run nothing.
    pub fn skip_all(reason: impl Into<String>) -> Self {
        Plan { skip: true, details: Some(reason.into()), ..Plan::default() }.into()
    }

    /// An order to end the whole run.
    pub fn bail_out(reason: impl Into<String>) -> Self {
        let details = Some(reason.into());
        let control = Control { halt: true, terminate: Some(255), details, extra: Vec::new() };
        Self { control: Some(control), ..Self::default() }
    }

    /// An error that fails the hub.
    pub fn error(message: impl Into<String>) -> Self {
        let details = message.into();
        let error = ErrorFacet { tag: "ERROR".into(), details, fail: true, extra: Vec::new() };
        Self { errors: vec![error], ..Self::default() }
    }

    /// Adds a message.
    #[must_use]
    pub fn with_info(mut self, info: Info) -> Self {
        self.info.push(info);
        self
    }

    /// Sets the call site.
    #[must_use]
    pub fn at(mut self, frame: impl Into<Option<Frame>>) -> Self {
        self.trace.frame = frame.into();
        self
    }
}

impl From<Plan> for Event {
    fn from(plan: Plan) -> Self {
        Self { plan: Some(plan), ..Self::default() }
    }
}

impl From<Info> for Event {
    fn from(info: Info) -> Self {
        Self::default().with_info(info)
    }
}

impl Info {
    /// The tag of the command line that a failure is about.
    pub const COMMAND: &str = "COMMAND";
    /// The tag of a diff, whose lines start with `-`, `+` or a space.
    pub const DIFF: &str = "DIFF";
    /// The tag of advice on how to fix a failure.
    pub const HINT: &str = "HINT";

    /// A remark, shown in verbose reports.
    pub fn note(text: impl Into<String>) -> Self {
        Self { tag: "NOTE".into(), details: text.into(), ..Self::default() }
    }

    /// A diagnostic, shown in every report.
    pub fn diag(text: impl Into<String>) -> Self {
        Self { tag: "DIAG".into(), details: text.into(), debug: true, ..Self::default() }
    }

    /// Advice on how to fix a failure.
    pub fn hint(text: impl Into<String>) -> Self {
        Self::diag(text).tagged(Self::HINT)
    }

    /// Replaces the tag.
    #[must_use]
    pub fn tagged(self, tag: &str) -> Self {
        Self { tag: tag.into(), ..self }
    }
}

impl Amnesty {
    /// The tag of a failure that is expected for now.
    pub const TODO: &str = "TODO";
    /// The tag of an assertion that was not tried.
    pub const SKIP: &str = "skip";

    /// Amnesty of the given kind.
    pub fn new(tag: &str, reason: impl Into<String>) -> Self {
        Self { tag: tag.into(), details: Some(reason.into()), ..Self::default() }
    }
}
