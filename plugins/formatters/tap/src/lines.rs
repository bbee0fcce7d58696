//! The TAP for one event, byte for byte as Test2::Formatter::TAP prints it.

use provebox_sdk::text::{inert, inert_line, is_true};
use provebox_sdk::{Control, Event, Info, Plan, diff};

use crate::INDENT;
use crate::point::Point;

#[derive(Clone, Copy)]
pub enum Stream {
    Out,
    Err,
}

/// Whole lines for one stream.
pub struct Message {
    pub stream: Stream,
    pub text: String,
}

impl Message {
    fn out(text: String) -> Self {
        Self { stream: Stream::Out, text: text + "\n" }
    }

    pub fn comment(stream: Stream, text: &str) -> Self {
        Self { stream, text: format!("# {}\n", chomp(text).replace('\n', "\n# ")) }
    }

    /// Indents the lines that are not blank, as inside a buffered subtest.
    fn indented(self) -> Self {
        let blank = |line: &str| line.chars().all(|c| matches!(c, ' ' | '\t'..='\r'));
        let lines = self.text.split_inclusive('\n');
        let text = lines.flat_map(|line| [if blank(line) { "" } else { INDENT }, line]).collect();
        Self { text, ..self }
    }
}

pub struct Renderer {
    no_numbers: bool,
    verbose: bool,
    /// An event with a plan and other facets prints the plan first until this is set.
    asserted: bool,
}

impl Renderer {
    pub fn new(no_numbers: bool, verbose: bool) -> Self {
        Self { no_numbers, verbose, asserted: false }
    }

    /// Starts a new file.
    pub fn reset(&mut self) {
        self.asserted = false;
    }

    /// The messages for an event that was written, as opposed to one inside a
    /// buffered subtest. A bail-out comes last.
    pub fn root_event(&mut self, event: &Event, number: u64) -> Vec<Message> {
        let messages = self.event(event, number);
        self.asserted |= event.assert.is_some();
        messages
    }

    /// The test point alone, with a buffered subtest's events.
    pub fn point(&self, event: &Event, number: u64) -> Vec<Message> {
        let lines = Point::new(event, self.shown(number)).lines();
        let mut messages: Vec<_> =
            lines.into_iter().map(|l| tame(event, Message::out(l))).collect();
        if event.parent.as_ref().is_some_and(|parent| parent.buffered) {
            let mut number = 0;
            for child in event.children() {
                number += u64::from(child.assert.is_some());
                messages.extend(self.event(child, number).into_iter().map(Message::indented));
            }
            messages.push(Message::out("}".into()));
        }
        messages
    }

    fn event(&self, event: &Event, number: u64) -> Vec<Message> {
        let debug = if event.amnesty.is_empty() { Stream::Err } else { Stream::Out };
        let plan = event.plan.as_ref().and_then(|plan| plan_line(event, plan));
        let (plan_first, plan_last) = if self.asserted { (None, plan) } else { (plan, None) };

        let mut messages = Vec::from_iter(plan_first.map(|line| tame(event, Message::out(line))));
        let mut rest = Vec::new();
        if let Some(assert) = &event.assert {
            messages.extend(self.point(event, number));
            rest.extend((!assert.pass && !assert.no_debug).then(|| failure(event, debug)));
        }
        rest.extend(event.errors.iter().map(|error| match &event.trace.frame {
            Some(at) if !is_perls(event) => {
                Message::comment(debug, &format!("{at}: {}", error.details))
            }
            _ => Message::comment(debug, &error.details),
        }));
        let info = |info: &Info| {
            let text = if self.verbose { diff::verbose_text(info) } else { (&info.details).into() };
            Message::comment(if info.debug { debug } else { Stream::Out }, &text)
        };
        rest.extend(event.info.iter().map(info));
        rest.extend(plan_last.map(Message::out));
        rest.extend(event.halt().and_then(|halt| halt_line(event, halt)).map(Message::out));
        if messages.is_empty() && rest.is_empty() && event.plan.is_none() && event.halt().is_none()
        {
            rest.extend(summary(event));
        }
        messages.extend(rest.into_iter().map(|message| tame(event, message)));
        messages
    }

    /// The number that a test point shows, if any.
    pub fn shown(&self, number: u64) -> Option<u64> {
        (number > 0 && !self.no_numbers).then_some(number)
    }
}

/// Whether Perl's Test2 made the event.
///
/// Test2 prints control characters, and line breaks in a reason, as they are.
/// That is reproduced for its own events alone: in ours, text stays text.
pub fn is_perls(event: &Event) -> bool {
    event.about.as_ref().is_some_and(|about| about.package.is_some())
}

fn tame(event: &Event, message: Message) -> Message {
    if is_perls(event) { message } else { Message { text: inert(&message.text).into(), ..message } }
}

/// Text that ends a line of TAP, and must not start another.
pub fn reason(event: &Event, text: &str) -> String {
    if is_perls(event) { text.into() } else { inert_line(text).into() }
}

/// Whether Test2 would take its short cut for a simple passing assertion, which
/// escapes nothing and prints no other facet.
pub fn is_plain_pass(event: &Event) -> bool {
    let simple = match event.about.as_ref().and_then(|about| about.package.as_deref()) {
        Some(class) => matches!(class, "Test2::Event::Ok" | "Test2::Event::Pass"),
        None => {
            let Event { plan, info, errors, control, parent, .. } = event;
            info.is_empty()
                && errors.is_empty()
                && plan.is_none()
                && control.is_none()
                && parent.is_none()
        }
    };
    simple
        && event.assert.as_ref().is_some_and(|assert| assert.pass)
        && event.amnesty.is_empty()
        && !event.name().is_some_and(|name| name.bytes().any(|byte| matches!(byte, b'\n' | b'#')))
}

fn plan_line(event: &Event, plan: &Plan) -> Option<String> {
    match plan.details.as_deref().filter(|text| is_true(text)) {
        _ if plan.none => None,
        Some(why) if plan.skip => Some(format!("1..0 # SKIP {}", reason(event, chomp(why)))),
        None if plan.skip => Some("1..0 # SKIP".into()),
        _ => Some(format!("1..{}", plan.count)),
    }
}

/// A streamed subtest leaves the announcement to the hub around it.
fn halt_line(event: &Event, halt: &Control) -> Option<String> {
    match halt.details.as_deref().unwrap_or_default() {
        _ if event.trace.nested > 0 && !event.trace.buffered => None,
        "" => Some("Bail out!".into()),
        why => Some(format!("Bail out!  {}", reason(event, why))),
    }
}

fn failure(event: &Event, stream: Stream) -> Message {
    let place = match (event.trace.details.as_deref(), &event.trace.frame) {
        (Some(details), _) if is_true(details) => details.to_owned(),
        (_, Some(at)) if is_true(&at.file) && at.line > 0 => {
            format!("at {} line {}.", at.file, at.line)
        }
        _ => "[No trace info available]".to_owned(),
    };
    let amnesty = if event.amnesty.is_empty() { "" } else { " (with amnesty)" };
    let line_break = if is_perls(event) { "\n# " } else { "\n" };
    let text = match event.name() {
        Some(name) => format!("Failed test{amnesty} '{name}'{line_break}{place}\n"),
        None => format!("Failed test{amnesty} {place}\n"),
    };
    if is_perls(event) {
        Message { stream, text: format!("# {text}") }
    } else {
        Message::comment(stream, &text)
    }
}

fn summary(event: &Event) -> Option<Message> {
    let about = event.about.as_ref().filter(|about| !about.no_display)?;
    let text = chomp(about.details.as_deref().filter(|text| is_true(text))?);
    // Perl's `^` does not match after a line feed that ends the text.
    let (lines, end) = text.strip_suffix('\n').map_or((text, ""), |lines| (lines, "\n"));
    Some(Message::out(format!("# {}{end}", lines.replace('\n', "\n# "))))
}

fn chomp(text: &str) -> &str {
    text.strip_suffix('\n').unwrap_or(text)
}
