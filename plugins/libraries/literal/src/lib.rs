//! Values as TOML text.

use provebox_sdk::Value;
use provebox_sdk::text::is_active;

/// A string: on lines of its own if it has several.
pub fn literal(text: &str) -> String {
    if !text.strip_suffix('\n').unwrap_or(text).contains('\n') {
        return one_line(text);
    }
    let lines = text.split('\n').map(|line| {
        // Editors strip spaces from the end of a line.
        let escaped = escape(line, false).replace(r#"""""#, r#"""\""#);
        escaped.strip_suffix(' ').map_or(escaped.clone(), |rest| format!("{rest}\\u0020"))
    });
    let body = lines.collect::<Vec<_>>().join("\n");
    format!("\"\"\"\n{body}{}\"\"\"", if body.ends_with('"') { "\\\n" } else { "" })
}

/// Any value, on one line.
pub fn inline(value: &Value) -> String {
    match value {
        Value::Text(text) => one_line(text),
        Value::List(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Table(entries) => {
            let entries =
                entries.iter().map(|(name, value)| format!("{} = {}", key(name), inline(value)));
            format!("{{ {} }}", entries.collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

/// Two hex digits for each byte.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A key, in quotes if it needs them.
pub fn key(name: &str) -> String {
    let is_bare = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    if !name.is_empty() && name.chars().all(is_bare) { name.into() } else { one_line(name) }
}

fn one_line(text: &str) -> String {
    format!("\"{}\"", escape(text, true))
}

fn escape(text: &str, quotes: bool) -> String {
    let escape = |c: char| match c {
        '"' if !quotes => c.into(),
        '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if is_active(c) || c == '\u{feff}' => format!("\\u{:04X}", u32::from(c)),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use provebox_sdk::Document;

    use super::*;

    #[test]
    fn any_text_reads_back() {
        const PIECES: &[&str] =
            &["\n", "\"", "\"\"", "\\", " ", "\r", "\t", "\0", "\x7f", "é", "'", "a"];
        for seed in 0..5000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let text: String = (0..rng.usize(..12)).map(|_| *rng.choice(PIECES).unwrap()).collect();
            let toml = format!("a = {}", literal(&text));
            let read = Document::parse(&toml).and_then(|document| document.value());
            assert_eq!(read, Ok(Value::table([("a", text)])), "{toml}");
        }
    }
}
