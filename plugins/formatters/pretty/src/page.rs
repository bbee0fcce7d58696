//! Lines, colours, and the live status at the bottom of a terminal.

use provebox_sdk::Report;
use provebox_sdk::text::{inert, inert_line};

/// The width of a label and the space after it. Details are indented as far.
const MARGIN: usize = 6;

#[derive(Clone, Copy)]
pub enum Color {
    Plain,
    Dim,
    Bold,
    Red,
    Green,
    Yellow,
    Cyan,
}

/// Text on its way to the report. All of it passes through [`inert`] here.
pub struct Page {
    color: bool,
    pending: String,
    /// How many lines of status are on the screen.
    status_lines: usize,
    /// Whether the next heading should follow a blank line.
    gap_due: bool,
    /// Whether anything has been written.
    started: bool,
}

impl Page {
    pub fn new(color: bool) -> Self {
        Self { color, pending: String::new(), status_lines: 0, gap_due: false, started: false }
    }

    /// One line of text, in colour if that is wanted.
    pub fn paint(&self, color: Color, text: &str) -> String {
        let code = match color {
            Color::Plain => "",
            Color::Dim => "2",
            Color::Bold => "1",
            Color::Red => "31",
            Color::Green => "32",
            Color::Yellow => "33",
            Color::Cyan => "36",
        };
        let text = inert(text);
        if self.color && !code.is_empty() && !text.is_empty() {
            format!("\x1b[{code}m{text}\x1b[0m")
        } else {
            text.into_owned()
        }
    }

    /// Asks for a blank line before the next heading.
    pub fn gap(&mut self) {
        self.gap_due = self.started;
    }

    /// Takes that back: the next heading belongs with what came before.
    pub fn close_gap(&mut self) {
        self.gap_due = false;
    }

    /// Adds `LABEL place  text`. Further lines of the text become details.
    pub fn heading(&mut self, label: &str, color: Color, depth: u32, place: &str, text: &str) {
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        let place = self.paint(Color::Bold, &inert_line(place));
        let between = if place.is_empty() || first.is_empty() { "" } else { "  " };
        let padding = " ".repeat(MARGIN.saturating_sub(label.len()) + 2 * depth as usize);
        self.line(&format!(
            "{}{padding}{place}{between}{}",
            self.paint(color, label),
            inert(first)
        ));
        rest.lines().for_each(|line| self.detail(Color::Plain, depth, line));
    }

    /// Adds an indented line under a heading.
    pub fn detail(&mut self, color: Color, depth: u32, text: &str) {
        let indent = if text.is_empty() { 0 } else { MARGIN + 2 * depth as usize };
        let line = " ".repeat(indent) + &self.paint(color, text);
        self.push(&line);
    }

    /// Adds a line made of [painted](Self::paint) parts.
    pub fn line(&mut self, painted: &str) {
        if std::mem::take(&mut self.gap_due) {
            self.pending.push('\n');
        }
        self.push(painted);
    }

    /// Sends the lines on, in place of the status.
    pub fn flush(&mut self, out: &mut Report) {
        if !self.pending.is_empty() {
            self.show_status(out, &[]);
            out.print(&std::mem::take(&mut self.pending));
        }
    }

    /// Replaces the status. No line may be wider than the terminal.
    pub fn show_status(&mut self, out: &mut Report, lines: &[String]) {
        if self.status_lines > 0 {
            write!(out, "\r\x1b[{}A\x1b[J", self.status_lines);
        }
        lines.iter().for_each(|line| writeln!(out, "{line}"));
        self.status_lines = lines.len();
    }

    fn push(&mut self, line: &str) {
        self.pending.extend([line, "\n"]);
        self.started = true;
    }
}

/// A duration, to the precision that matters at its size.
pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        _ if seconds < 0.9995 => format!("{:.0} ms", seconds * 1000.0),
        0..60 => format!("{seconds:.1} s"),
        whole => format!("{} min {} s", whole / 60, whole % 60),
    }
}
