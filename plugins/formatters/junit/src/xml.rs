//! Values as XML 1.0 has them. It cannot hold most control characters, even as
//! references, so they become symbols.

use std::fmt::{self, Display, Formatter, Write};

use provebox_sdk::text::{inert, inert_line, push_symbol};

/// The content of an element.
pub struct Text<'a>(pub &'a str);

/// The value of an attribute.
pub struct Attribute<'a>(pub &'a str);

/// A duration, to the millisecond.
pub struct Seconds(pub f64);

/// A time since the Unix epoch, as a date and time in UTC.
pub struct Timestamp(pub f64);

/// What a parser will read from an [`Attribute`].
pub fn legible_line(text: &str) -> String {
    legible(&inert_line(text))
}

fn legible(inert: &str) -> String {
    let mut shown = String::with_capacity(inert.len());
    for c in inert.chars() {
        match c {
            '\u{fffe}' | '\u{ffff}' => push_symbol(&mut shown, c),
            _ => shown.push(c),
        }
    }
    shown
}

fn escape(f: &mut Formatter<'_>, legible: &str) -> fmt::Result {
    legible.chars().try_for_each(|c| match c {
        '&' => f.write_str("&amp;"),
        '<' => f.write_str("&lt;"),
        '>' => f.write_str("&gt;"),
        '"' => f.write_str("&quot;"),
        _ => f.write_char(c),
    })
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        escape(f, &legible(&inert(self.0)))
    }
}

impl Display for Attribute<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        escape(f, &legible_line(self.0))
    }
}

impl Display for Seconds {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let milliseconds = (self.0 * 1000.0).round() as u64;
        write!(f, "{}.{:03}", milliseconds / 1000, milliseconds % 1000)
    }
}

impl Display for Timestamp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const DAY: u32 = 24 * 60 * 60;
        let (mut day, second) = (self.0 as u32 / DAY, self.0 as u32 % DAY);
        let (mut year, mut month) = (1970, 1);
        while day >= days_in(year, month) {
            day -= days_in(year, month);
            (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
        }
        let (hour, minute, second) = (second / 3600, second / 60 % 60, second % 60);
        write!(f, "{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}", day + 1)
    }
}

fn days_in(year: u32, month: u32) -> u32 {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u32::from(leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}
