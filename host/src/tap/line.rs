//! One line of TAP, by the grammar of Perl's TAP::Parser, or by that of TAP 14.

/// The grammar that a stream has declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grammar {
    #[default]
    Twelve,
    Thirteen,
    Fourteen,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Line<'a> {
    Version(u64),
    Plan(Plan<'a>),
    Point(Point<'a>),
    Comment(&'a str),
    BailOut(&'a str),
    Pragmas(&'a str),
    Unknown,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Plan<'a> {
    pub count: u64,
    /// The reason for skipping, if the plan has one, as in `1..0 # SKIP no database`.
    pub skip: Option<&'a str>,
    /// The numbers of the tests that are expected to fail, in the old form `1..5 todo 2 4`.
    pub todo: Vec<u64>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Point<'a> {
    pub pass: bool,
    pub number: Option<u64>,
    /// The text after the number, with its backslash escapes still in it.
    pub description: &'a str,
    pub directive: Option<(Directive, &'a str)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Skip,
    Todo,
}

impl<'a> Line<'a> {
    pub fn parse(text: &'a str, grammar: Grammar) -> Self {
        let line = match text.as_bytes().first() {
            Some(b'o' | b'n') => point(text, grammar).map(Self::Point),
            Some(b'#') => Some(Self::Comment(&text[1..])),
            Some(b'1') => plan(text, grammar).map(Self::Plan),
            Some(b'T' | b't') => version(text).map(Self::Version),
            Some(b'p') if grammar > Grammar::Twelve => pragmas(text, grammar).map(Self::Pragmas),
            _ if grammar == Grammar::Fourteen => {
                word(trim(text), "Bail out!").map(trim).map(Self::BailOut)
            }
            _ => trim(text).strip_prefix("Bail out!").map(trim).map(Self::BailOut),
        };
        line.unwrap_or(Self::Unknown)
    }
}

fn point(text: &str, grammar: Grammar) -> Option<Point<'_>> {
    let failed = text.strip_prefix("not ");
    let rest = whole_word(failed.unwrap_or(text).strip_prefix("ok")?)?;
    let (number, rest) = number(trim(rest)).map_or((None, rest), |(n, rest)| (Some(n), rest));

    // Only the first `#` that no backslash escapes can start a directive (SKIP or TODO). In version
    // 14 the `#` must also follow a space or an escaped backslash, so `page.html#todo` has no
    // directive.
    let is_apart =
        |before: u8| grammar != Grammar::Fourteen || before == b'\\' || is_space(before.into());
    let (mut escaped, mut before) = (false, b' ');
    let hash = rest.bytes().position(|byte| {
        let found = byte == b'#' && !escaped && is_apart(before);
        (escaped, before) = (byte == b'\\' && !escaped, byte);
        found
    });
    let directive = hash.and_then(|hash| {
        let reason = |rest| match grammar {
            Grammar::Fourteen => Some(after_word(rest)),
            _ => whole_word(rest).map(trim),
        };
        let after = trim(&rest[hash + 1..]);
        let mut kinds = [(Directive::Skip, "SKIP"), (Directive::Todo, "TODO")].into_iter();
        kinds.find_map(|(kind, name)| Some((kind, reason(word(after, name)?)?)))
    });
    let description = trim(&rest[..hash.filter(|_| directive.is_some()).unwrap_or(rest.len())]);
    Some(Point { pass: failed.is_none(), number, description, directive })
}

fn plan(text: &str, grammar: Grammar) -> Option<Plan<'_>> {
    let (count, rest) = number(text.strip_prefix("1..")?)?;
    let rest = trim(rest);
    let directive = rest.strip_prefix('#').and_then(|comment| word(trim(comment), "SKIP"));
    let plan = Plan { count, ..Plan::default() };
    if rest.is_empty() {
        return Some(plan);
    }
    if grammar == Grammar::Fourteen {
        let comment = trim(rest.strip_prefix('#')?);
        return Some(Plan { skip: Some(directive.map_or(comment, after_word)), ..plan });
    }
    if grammar == Grammar::Thirteen {
        return Some(Plan { skip: Some(trim(whole_word(directive?)?)), ..plan });
    }
    let numbers = rest.strip_prefix("todo").filter(|numbers| numbers.starts_with(is_space));
    let todo: Vec<_> = numbers
        .unwrap_or_default()
        .split_ascii_whitespace()
        .map_while(number)
        .map(|(n, _)| n)
        .collect();
    let reason = directive.map(after_word);
    (count == 0 || !todo.is_empty()).then_some(Plan { skip: reason, todo, ..plan })
}

fn version(text: &str) -> Option<u64> {
    let spaced = |rest| Some(rest).filter(|rest: &&str| rest.starts_with(is_space)).map(trim);
    let (version, rest) = number(spaced(word(spaced(word(text, "TAP")?)?, "version")?)?)?;
    rest.is_empty().then_some(version)
}

fn pragmas(text: &str, grammar: Grammar) -> Option<&str> {
    let list = text.strip_prefix("pragma").filter(|rest| rest.starts_with(is_space))?;
    let is_letter = |c| is_word(c) || (c == '-' && grammar == Grammar::Fourteen);
    let is_name = |name: &str| !name.is_empty() && name.chars().all(is_letter);
    let is_pragma = |item| trim(item).strip_prefix(['+', '-']).is_some_and(is_name);
    list.split(',').all(is_pragma).then_some(list)
}

/// Splits off the leading digits as a number. One that overflows becomes `u64::MAX`, which no plan
/// can meet.
fn number(text: &str) -> Option<(u64, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    (!digits.is_empty()).then(|| (digits.parse().unwrap_or(u64::MAX), rest))
}

/// If `text` starts with `word`, ignoring case, returns the rest.
fn word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.split_at_checked(word.len())
        .filter(|(start, _)| start.eq_ignore_ascii_case(word))
        .map(|(_, rest)| rest)
}

/// Given the text after a keyword, returns it unless it continues the word, as `ay` does in `okay`.
fn whole_word(rest: &str) -> Option<&str> {
    (!rest.starts_with(is_word)).then_some(rest)
}

/// Skips the rest of the current word and any spaces. After `SKIP`, `PED: why` gives `why`.
fn after_word(rest: &str) -> &str {
    trim(rest.trim_start_matches(|c| !is_space(c)))
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// A test point's name, without its leading dash and its escapes.
pub fn name(description: &str, grammar: Grammar) -> String {
    let text = match description.strip_prefix('-') {
        Some(rest) if rest.is_empty() || rest.starts_with(is_space) => trim(rest),
        _ => description,
    };
    // Test2 escapes only names that would be misread, and leaves other backslashes alone.
    let is_escaped = grammar == Grammar::Fourteen || text.contains(r"\#") || text.ends_with(r"\\");
    if is_escaped { unescape(text) } else { text.into() }
}

/// The reason of a directive, a plan or a bail-out. Only version 14 has escapes there.
pub fn reason(text: &str, grammar: Grammar) -> String {
    if grammar == Grammar::Fourteen { unescape(text) } else { text.into() }
}

fn unescape(text: &str) -> String {
    let (mut name, mut chars) = (String::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        name.push(if c == '\\' {
            chars.next_if(|next| matches!(next, '\\' | '#')).unwrap_or(c)
        } else {
            c
        });
    }
    name
}
