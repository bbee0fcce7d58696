//! The `#!` line of a script.

/// The program that a script's first line names, and its options.
///
/// ```
/// let line = provebox_text::Shebang::of("#!/usr/bin/env -S perl -T\nprint 1;").unwrap();
/// assert_eq!(line.program(), "/usr/bin/env");
/// assert_eq!(line.without_env(), ["perl", "-T"]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shebang {
    /// Never empty.
    words: Vec<String>,
}

impl Shebang {
    /// Reads the start of a script, after any byte order mark. `None` if it names no program.
    pub fn of(script: impl AsRef<[u8]>) -> Option<Self> {
        let line = String::from_utf8_lossy(script.as_ref().split(|&byte| byte == b'\n').next()?);
        let words = line.trim_start_matches('\u{feff}').strip_prefix("#!")?.split_whitespace();
        let words: Vec<_> = words.map(String::from).collect();
        (!words.is_empty()).then_some(Self { words })
    }

    /// The first word.
    pub fn program(&self) -> &str {
        &self.words[0]
    }

    /// The program and its options, as written.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// The words after any `env` or `env -S`. There may be none.
    pub fn without_env(&self) -> &[String] {
        match self.words() {
            words if self.program().rsplit('/').next() != Some("env") => words,
            [_, split, words @ ..] if split == "-S" => words,
            words => &words[1..],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Shebang;

    #[test]
    fn only_the_first_line_counts() {
        assert_eq!(Shebang::of("#! /bin/sh  -e\r\nls").unwrap().words(), ["/bin/sh", "-e"]);
        assert_eq!(Shebang::of(b"\xef\xbb\xbf#!/bin/sh\n\xff").unwrap().words(), ["/bin/sh"]);
        for script in ["", "#!", "#! \n/bin/sh", "# !/bin/sh", "\n#!/bin/sh", " #!/bin/sh"] {
            assert_eq!(Shebang::of(script), None, "{script:?}");
        }
    }

    #[test]
    fn env_is_seen_through() {
        let seen = |line| Shebang::of(line).unwrap().without_env().join(" ");
        assert_eq!(seen("#!/usr/bin/env python3"), "python3");
        assert_eq!(seen("#!env -S perl -T"), "perl -T");
        assert_eq!(seen("#!/usr/bin/env"), "");
        assert_eq!(seen("#!/opt/env/pyenv -S"), "/opt/env/pyenv -S");
    }
}
