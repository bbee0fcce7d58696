//! What one case's shell leaves for the next: options, aliases, functions, variables and folders.
//!
//! As it exits, the shell prints them to a file with its builtins alone, so that it starts no
//! process. The runner turns that into a script, which the next shell reads first.

use std::path::PathBuf;
use std::{fs, io};

/// The variables that bash keeps itself, and the one that differs for each case.
const NOT_CARRIED: &str = "BASHOPTS BASH_ALIASES BASH_ARGC BASH_ARGV BASH_ARGV0 BASH_CMDS \
    BASH_COMMAND BASH_EXECUTION_STRING BASH_LINENO BASH_REMATCH BASH_SOURCE BASH_SUBSHELL COPROC \
    DIRSTACK FUNCNAME LINENO SCRUT_TEST";

pub struct State {
    printed: PathBuf,
    script: PathBuf,
}

impl State {
    pub fn new(folder: PathBuf) -> io::Result<Self> {
        fs::create_dir(&folder)?;
        let state = Self { printed: folder.join("printed"), script: folder.join("state") };
        fs::write(&state.script, "").map(|()| state)
    }

    /// The line with which a shell takes the state over.
    pub fn loading(&self) -> Vec<u8> {
        let script = quote(self.script.as_os_str().as_encoded_bytes());
        [b"shopt -s expand_aliases; source ", &script[..], b" 2>/dev/null\n"].concat()
    }

    /// The line with which it arranges to print its own. A zero byte ends each part.
    pub fn saving(&self) -> Vec<u8> {
        let parts = [
            "shopt -p",
            "alias -p",
            "declare -f",
            r"printf '\0'",
            "declare -p",
            r"printf '\0'",
            "set +o",
            r#"printf '\0%s' "${DIRSTACK[@]}""#,
        ];
        let print = parts.map(|part| format!(r"\builtin {part}; ")).concat();
        let file = quote(self.printed.as_os_str().as_encoded_bytes());
        let trap =
            [b"{ ", print.as_bytes(), b"} 2>/dev/null >|", &file, br" || \builtin :"].concat();
        [br"{ \builtin trap ", &quote(&trap)[..], b" EXIT; } 2>/dev/null\n"].concat()
    }

    /// Takes in what a shell has printed. One that replaced the trap, or itself, has left nothing.
    pub fn advance(&self) -> io::Result<()> {
        let Ok(printed) = fs::read(&self.printed) else { return Ok(()) };
        fs::remove_file(&self.printed)?;
        script(&printed).map_or(Ok(()), |script| fs::write(&self.script, script))
    }
}

fn script(printed: &[u8]) -> Option<Vec<u8>> {
    let mut parts = printed.split(|&byte| byte == 0);
    let (definitions, variables, options) = (parts.next()?, parts.next()?, parts.next()?);
    let (mut script, mut is_carried) = (definitions.to_vec(), true);
    // An older bash prints a value with a newline on several lines.
    for line in variables.split_inclusive(|&byte| byte == b'\n') {
        is_carried = line.strip_prefix(b"declare -").map_or(is_carried, carries);
        script.extend(if is_carried { line } else { &[] });
    }
    for (index, folder) in parts.rev().enumerate() {
        let verb: &[u8] = if index == 0 { br"\builtin cd " } else { br"\builtin pushd " };
        script.extend([verb, &quote(folder), b" >/dev/null\n"].concat());
    }
    // Last, so that `set -e` and `set -a` do not act on the lines above.
    Some([&script, options].concat())
}

/// Whether to carry a variable, which is given as in `x NAME="value"`.
fn carries(declaration: &[u8]) -> bool {
    let mut words = declaration.split(|byte| b" =\n".contains(byte));
    let (flags, name) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    !flags.contains(&b'r')
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
        && !NOT_CARRIED.split_whitespace().any(|known| known.as_bytes() == name)
}

fn quote(word: &[u8]) -> Vec<u8> {
    let parts: Vec<_> = word.split(|&byte| byte == b'\'').collect();
    [b"'", &parts.join(&br"'\''"[..])[..], b"'"].concat()
}

#[cfg(test)]
mod tests {
    #[test]
    fn read_only_variables_stay_behind() {
        let printed = b"f\n\0declare -ir A=\"1\n2\"\ndeclare -x B=\"3\n4\"\ndeclare -- LINENO\n\0set\n\0/a\0/b";
        let script = String::from_utf8(super::script(printed).unwrap()).unwrap();
        let folders = "\\builtin cd '/b' >/dev/null\n\\builtin pushd '/a' >/dev/null\n";
        assert_eq!(script, format!("f\ndeclare -x B=\"3\n4\"\n{folders}set\n"));
    }
}
