//! Words as one would type them.

use crate::is_active;

/// Quotes a word as a shell would need it, on one line.
///
/// A word with control characters or invalid UTF-8 is written as `$'…'`, which older
/// versions of dash do not read. So this is for people to read and paste, not for building scripts.
pub fn shell_quote(word: impl AsRef<[u8]>) -> String {
    let word = word.as_ref();
    let plain = |c: char| c.is_alphanumeric() || "%+,-./:=@_".contains(c);
    match str::from_utf8(word) {
        Ok(text) if !text.is_empty() && text.chars().all(plain) => text.to_owned(),
        Ok(text) if !text.contains(is_active) => match text {
            _ if !text.contains('\'') => format!("'{text}'"),
            _ if !text.contains(['"', '$', '`', '\\', '!']) => format!("\"{text}\""),
            _ => format!("'{}'", text.replace('\'', r"'\''")),
        },
        _ => format!("$'{}'", word.escape_ascii()),
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::shell_quote;

    #[test]
    fn a_word_gets_the_plainest_quotes_that_do() {
        assert_eq!(shell_quote("é/b-1.txt"), "é/b-1.txt");
        assert_eq!(shell_quote(""), "''");
        assert_eq!(shell_quote("a $b"), "'a $b'");
        assert_eq!(shell_quote("it's"), "\"it's\"");
        assert_eq!(shell_quote("it's $b"), r"'it'\''s $b'");
        assert_eq!(shell_quote(b"a\n'\xff"), r"$'a\n\'\xff'");
    }

    #[test]
    fn bash_reads_back_every_byte() {
        let words: Vec<_> = (1..=u8::MAX)
            .flat_map(|byte| [vec![byte], vec![byte, b'a'], vec![b'\'', byte, b'a']])
            .collect();
        let quoted: Vec<_> = words.iter().map(shell_quote).collect();
        let script = format!(r"printf '%s\0' {}", quoted.join(" "));
        let mut bash = Command::new("bash");
        let printed = bash.args(["-c", &script]).env("LC_ALL", "C").output().unwrap().stdout;
        assert_eq!(printed, [words.join(&0), vec![0]].concat());
    }
}
