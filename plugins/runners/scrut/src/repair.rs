//! What scrut does to a regex before it compiles it, so that those written for cram work.

/// Takes away needless backslashes, and escapes the braces and brackets that can only be text.
pub fn regex(pattern: &str) -> String {
    let (mut repaired, mut rest, mut is_in_class) = (String::new(), pattern, false);
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let mut is_escaped = false;
        match c {
            '\\' => {
                let next = rest.chars().next();
                let needs_it = |c: char| c.is_ascii_alphabetic() || r"[]{}()|?*+-.^$\".contains(c);
                repaired.extend(next.is_none_or(needs_it).then_some('\\').into_iter().chain(next));
                rest = &rest[next.map_or(0, char::len_utf8)..];
                continue;
            }
            '{' => match rest.split_once('}').filter(|(inside, _)| is_count(inside)) {
                Some((count, after)) => {
                    repaired.extend(["{", count, "}"]);
                    rest = after;
                    continue;
                }
                None => is_escaped = true,
            },
            '}' => is_escaped = true,
            '[' => is_escaped = std::mem::replace(&mut is_in_class, true),
            ']' if is_in_class && !closes_later(rest) => is_in_class = false,
            ']' => is_escaped = true,
            _ => {}
        }
        repaired.extend(is_escaped.then_some('\\').into_iter().chain([c]));
    }
    repaired
}

/// `N` or `N,M`, but not `N,`.
fn is_count(text: &str) -> bool {
    text.splitn(2, ',').all(|part| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit()))
}

/// Whether the next bracket that is not escaped is a closing one.
fn closes_later(rest: &str) -> bool {
    let mut brackets =
        rest.match_indices(['[', ']']).filter(|(at, _)| !rest[..*at].ends_with('\\'));
    brackets.next().is_some_and(|(_, bracket)| bracket == "]")
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_can_only_be_text_is_escaped() {
        for (given, repaired) in [
            (r"\:\d\.", r":\d\."),
            ("a{2}{1,}{b}", r"a{2}\{1,\}\{b\}"),
            ("[[]]+]", r"[\[\]\]+]"),
            ("[a] [b]]", r"[a] [b\]]"),
        ] {
            assert_eq!(super::regex(given), repaired);
        }
    }
}
