//! Shows the events of one file.

use provebox_sdk::{Event, Info, diff};

use crate::page::{Color, Page};

pub struct Events {
    file: String,
    verbosity: i8,
    /// Whether the latest heading is a failure, which later diagnostics explain.
    after_failure: bool,
    /// Whether anything in the file has failed. Its diagnostics then show even with `--quiet`.
    has_failed: bool,
    /// The place and the command of the latest failure, while the report is still about it.
    command: Option<(String, String)>,
}

impl Events {
    pub fn new(file: &str, verbosity: i8) -> Self {
        Self {
            file: file.into(),
            verbosity,
            after_failure: false,
            has_failed: false,
            command: None,
        }
    }

    /// Makes the next failure show its command, even if the latest had the same.
    pub fn forget_command(&mut self) {
        self.command = None;
    }

    pub fn show(&mut self, page: &mut Page, event: &Event) {
        let verbose = self.verbosity > 0;
        let forgiven = !event.amnesty.is_empty();
        if event.assert.is_some() {
            self.after_failure = false;
        }
        if event.parent.as_ref().is_some_and(|parent| parent.buffered) && (verbose || !forgiven) {
            event.children().iter().for_each(|child| self.show(page, child));
        }
        // A subtest's bail-out is repeated by each hub around it.
        let halt = event.halt().filter(|_| event.trace.nested == 0);
        if forgiven && !verbose && halt.is_none() {
            return;
        }

        let depth = if verbose { event.trace.nested } else { 0 };
        let failure = event.causes_failure() || halt.is_some();
        let mut headings = Vec::from_iter((failure || verbose).then(|| assertion(event)).flatten());
        headings.extend(event.errors.iter().map(|error| match error.fail && !forgiven {
            true => ("ERROR", Color::Red, error.details.clone()),
            false => ("WARN", Color::Yellow, error.details.clone()),
        }));
        headings.extend(
            halt.map(|halt| ("BAIL", Color::Red, halt.details.clone().unwrap_or_default())),
        );

        let mut info: Vec<&Info> =
            event.info.iter().filter(|info| info.debug || verbose || failure).collect();
        // Advice on a failed command may come after those of its assertions that passed.
        let explains = self.after_failure || (!verbose && self.is_at_command(event));
        if headings.is_empty() && !explains && info.iter().any(|info| info.debug) {
            if self.verbosity < 0 && !self.has_failed {
                return;
            }
            headings.push(("DIAG", Color::Yellow, String::new()));
        }
        let goes_on = failure && self.repeats_command(event);
        if goes_on {
            info.retain(|info| info.tag != Info::COMMAND);
            page.close_gap();
        } else if !failure && !headings.is_empty() && !self.is_at_command(event) {
            self.forget_command();
        }
        for (label, color, text) in &headings {
            if failure && !goes_on {
                page.gap();
            }
            page.heading(label, *color, depth, &self.place(event), text);
        }
        info.iter().for_each(|info| show_info(page, depth, info, verbose));
        if failure {
            (self.after_failure, self.has_failed) = (true, true);
            page.gap();
        }
    }

    /// Takes note of a failure's command, and tells whether it has just been shown.
    fn repeats_command(&mut self, failure: &Event) -> bool {
        let commands: Vec<_> = failure.info.iter().filter(|it| it.tag == Info::COMMAND).collect();
        let command = match commands[..] {
            [only] => Some((self.place(failure), only.details.clone())),
            _ => None,
        };
        let shown = std::mem::replace(&mut self.command, command);
        shown.is_some() && shown == self.command
    }

    fn is_at_command(&self, event: &Event) -> bool {
        self.command.as_ref().is_some_and(|(place, _)| *place == self.place(event))
    }

    fn place(&self, event: &Event) -> String {
        event.trace.frame.as_ref().map_or_else(|| self.file.clone(), ToString::to_string)
    }
}

fn assertion(event: &Event) -> Option<(&'static str, Color, String)> {
    let pass = event.assert.as_ref()?.pass;
    let name = event.name().unwrap_or("(no name)");
    let Some(amnesty) = event.skipped().or(event.amnesty.last()) else {
        let (label, color) = if pass { ("ok", Color::Green) } else { ("FAIL", Color::Red) };
        return Some((label, color, name.into()));
    };
    let (label, state) = match event.skipped() {
        Some(_) => ("skip", "skipped"),
        None => ("todo", if pass { "passes" } else { "fails" }),
    };
    let text = match amnesty.details.as_deref().unwrap_or_default() {
        "" => format!("{name} ({state})"),
        reason => format!("{name} ({state}: {reason})"),
    };
    Some((label, Color::Yellow, text))
}

fn show_info(page: &mut Page, depth: u32, info: &Info, verbose: bool) {
    let text = match &info.table {
        Some(table) => table.to_string().into(),
        None if verbose => diff::verbose_text(info),
        None => info.details.as_str().into(),
    };
    for line in text.trim_start_matches('\n').split_terminator('\n') {
        let color = match (info.tag.as_str(), line.chars().next()) {
            (Info::DIFF, Some('-')) => Color::Red,
            (Info::DIFF, Some('+')) => Color::Green,
            (Info::DIFF, Some(' ')) => Color::Plain,
            (Info::DIFF | Info::COMMAND, _) => Color::Dim,
            (Info::HINT, _) => Color::Cyan,
            _ if info.debug => Color::Plain,
            _ => Color::Dim,
        };
        page.detail(color, depth, line);
    }
}
