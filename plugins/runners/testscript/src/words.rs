//! Splitting a line into words, and expanding variables.

use std::collections::BTreeMap;

pub type Variables = BTreeMap<String, String>;

/// `None` if a quote is left open.
pub fn split(mut line: &str, variables: &Variables) -> Option<Vec<String>> {
    let (mut words, mut word) = (Vec::new(), None::<String>);
    loop {
        let (plain, rest) =
            line.split_at(line.find([' ', '\t', '\r', '#', '\'']).unwrap_or(line.len()));
        if !plain.is_empty() {
            word.get_or_insert_default().push_str(&expand_text(plain, variables));
        }
        if let Some(rest) = rest.strip_prefix('\'') {
            let (quoted, after) = rest.split_once('\'')?;
            let word = word.get_or_insert_default();
            word.push_str(quoted);
            // Two quotes in a row stand for one. The second also opens the next part.
            word.extend(after.starts_with('\'').then_some('\''));
            line = after;
            continue;
        }
        words.extend(word.take());
        if rest.is_empty() || rest.starts_with('#') {
            return Some(words);
        }
        line = &rest[1..];
    }
}

pub fn expand_text(text: &str, variables: &Variables) -> String {
    String::from_utf8_lossy(&expand(text.as_bytes(), variables)).into()
}

/// Replaces `$NAME`, `${NAME}` and `${NAME@R}`, by the rules of Go's `os.Expand`.
pub fn expand(mut text: &[u8], variables: &Variables) -> Vec<u8> {
    let mut expanded = Vec::new();
    while let Some(dollar) = text.iter().position(|&byte| byte == b'$') {
        let rest = &text[dollar + 1..];
        let (name, length) = name_at(rest);
        expanded.extend(&text[..dollar + usize::from(length == 0)]);
        let name = String::from_utf8_lossy(name);
        let (name, is_for_regex) = name.strip_suffix("@R").map_or((&*name, false), |it| (it, true));
        for byte in variables.get(name).into_iter().flat_map(|value| value.bytes()) {
            expanded.extend((is_for_regex && br"\.+*?()|[]{}^$".contains(&byte)).then_some(b'\\'));
            expanded.push(byte);
        }
        text = &rest[length..];
    }
    [&expanded, text].concat()
}

/// The name that follows a `$`, and how many bytes it takes.
fn name_at(text: &[u8]) -> (&[u8], usize) {
    match text {
        [b'{', rest @ ..] => match rest.iter().position(|&byte| byte == b'}') {
            Some(end) => (&rest[..end], end + 2),
            None => (&[], 1),
        },
        [b'*' | b'#' | b'$' | b'@' | b'!' | b'?' | b'-' | b'0'..=b'9', ..] => (&text[..1], 1),
        _ => {
            let length =
                text.iter().take_while(|it| it.is_ascii_alphanumeric() || **it == b'_').count();
            (&text[..length], length)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_single_quotes_quote() {
        let variables = Variables::from([("A".into(), "x. y".into())]);
        let words = |line| split(line, &variables).map(|words| words.join("|"));
        assert_eq!(words(r#"a'$A ''b'$A "c d"\ '' e#f"#).unwrap(), r#"a$A 'bx. y|"c|d"\||e"#);
        assert_eq!(words("^${A@R}$ $B $1a $. ${").unwrap(), r"^x\. y$||a|$.|");
        assert_eq!(words("a 'b"), None);
    }
}
