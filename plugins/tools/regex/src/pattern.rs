//! A compiled pattern, in any of the three syntaxes.

use std::ops::Range;

use provebox_sdk::Regex;
use regex_automata::meta;
use regex_automata::util::syntax;

pub enum Pattern {
    Rust(fancy_regex::Regex),
    /// It reads bytes, where the others read text.
    Plain(meta::Regex),
    JavaScript {
        regex: regress::Regex,
        unicode: bool,
        sticky: bool,
    },
}

impl Pattern {
    pub fn new(pattern: &str) -> Result<Self, String> {
        if let Some((flags, source)) = Regex::new(pattern).as_javascript() {
            return Self::javascript(source, flags).map_err(|error| error.to_string());
        }
        if let Some(source) = Regex::new(pattern).as_plain() {
            return Self::plain(source);
        }
        // There `$` matches before any newline already, and lookahead would only slow it down.
        let is_multiline = pattern.starts_with("(?m)") && !pattern.contains("-m");
        let relaxed =
            if is_multiline { pattern.into() } else { relax_dollars(pattern, r"(?=$|\n\z)", true) };
        let regex = fancy_regex::RegexBuilder::new(&relaxed).seek(true).build();
        regex.map(Self::Rust).map_err(|error| error.to_string())
    }

    fn plain(source: &str) -> Result<Self, String> {
        let built = meta::Builder::new()
            .syntax(syntax::Config::new().utf8(false))
            .configure(meta::Config::new().utf8_empty(false))
            .build(source);
        built.map(Self::Plain).map_err(|error| {
            // The parser's last line is the cause, and the others draw the pattern.
            let text = error.syntax_error().map_or(error.to_string(), ToString::to_string);
            text.lines().last().unwrap_or_default().trim_start_matches("error: ").into()
        })
    }

    fn javascript(source: &str, flags: &str) -> Result<Self, regress::Error> {
        let unicode = flags.contains(['u', 'v']);
        let dollar = if flags.contains('m') { "$" } else { r"(?=\n?$)" };
        let source = relax_dollars(source, dollar, false);
        // Without a flag, a character beyond 16 bits is two.
        let units: Vec<u32> = match unicode {
            true => source.chars().map(u32::from).collect(),
            false => source.encode_utf16().map(u32::from).collect(),
        };
        let regex = regress::Regex::from_unicode(units.into_iter(), flags)?;
        Ok(Self::JavaScript { regex, unicode, sticky: flags.contains('y') })
    }

    /// Where the first match is. Giving up is an error, for a test may be hoping for no match.
    pub fn find(&self, text: &str) -> Result<Option<Range<usize>>, String> {
        match self {
            Self::Rust(regex) => {
                let found = regex.find(text).map_err(|error| error.to_string())?;
                Ok(found.map(|found| found.range()))
            }
            Self::Plain(regex) => Ok(regex.find(text).map(|found| found.range())),
            Self::JavaScript { regex, unicode, sticky } => {
                let units: Vec<u16> = text.encode_utf16().collect();
                let found = match unicode {
                    true => regex.find_from_utf16(&units, 0).next(),
                    false => regex.find_from_ucs2(&units, 0).next(),
                };
                let found = found.filter(|found| !sticky || found.start() == 0);
                Ok(found.map(|found| offset(text, found.start())..offset(text, found.end())))
            }
        }
    }

    /// Where each match is.
    pub fn find_all(&self, text: &str) -> Result<Vec<Range<usize>>, String> {
        match self {
            Self::Rust(regex) => {
                let found = regex.find_iter(text).map(|found| found.map(|found| found.range()));
                found.collect::<Result<_, _>>().map_err(|error| error.to_string())
            }
            Self::Plain(regex) => {
                let found = regex.find_iter(text).filter(|it| text.is_char_boundary(it.start()));
                Ok(found.map(|found| found.range()).collect())
            }
            Self::JavaScript { regex, .. } => {
                Ok(regex.find_iter(text).map(|it| it.range()).collect())
            }
        }
    }
}

/// Where the text has had this many units of UTF-16.
fn offset(text: &str, units: usize) -> usize {
    let mut before = 0;
    let mut chars = text.char_indices();
    let found = chars.find(|(_, c)| {
        let is_there = before >= units;
        before += c.len_utf16();
        is_there
    });
    found.map_or(text.len(), |(offset, _)| offset)
}

/// Lets `$` match before a final newline too, as in Perl: `^done$` should match what `echo done`
/// prints. In Rust's syntax classes nest, and a `]` that comes first is a member.
fn relax_dollars(pattern: &str, dollar: &str, is_rust: bool) -> String {
    let (mut relaxed, mut classes) = (String::new(), 0_u32);
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        if c == '$' && classes == 0 {
            relaxed += dollar;
            continue;
        }
        relaxed.push(c);
        match c {
            '\\' => relaxed.extend(chars.next()),
            '[' if is_rust => {
                classes += 1;
                relaxed.extend(chars.next_if_eq(&'^'));
                relaxed.extend(chars.next_if_eq(&']'));
            }
            '[' => classes = 1,
            ']' => classes = classes.saturating_sub(1),
            _ => {}
        }
    }
    relaxed
}
