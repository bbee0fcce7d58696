//! The program that runs a script.

use std::path::Path;

use provebox_sdk::text::Shebang;
use provebox_sdk::{places, project};

struct Language {
    /// What its interpreters are called, before any version number.
    programs: &'static [&'static str],
    extensions: &'static [&'static str],
    /// The options that make it check a script without running it.
    check: &'static [&'static str],
}

const PERL: Language =
    Language { programs: &["perl"], extensions: &["pl", "pm", "t"], check: &["-c"] };
const LANGUAGES: &[Language] = &[
    PERL,
    Language {
        programs: &["python3", "python", "pypy"],
        extensions: &["py"],
        // `py_compile` would write to the project.
        check: &["-c", "import sys; compile(open(sys.argv[1], 'rb').read(), sys.argv[1], 'exec')"],
    },
    Language { programs: &["sh", "dash", "ksh", "zsh"], extensions: &["sh"], check: &["-n"] },
    Language { programs: &["bash"], extensions: &["bash"], check: &["-n"] },
    Language {
        programs: &["node", "nodejs"],
        extensions: &["js", "mjs", "cjs"],
        check: &["--check"],
    },
    Language { programs: &["ruby"], extensions: &["rb"], check: &["-c"] },
];

pub struct Interpreter {
    /// The program and its options.
    pub words: Vec<String>,
    language: Option<&'static Language>,
}

impl Interpreter {
    /// From the script's `#!` line, else from its extension.
    pub fn of(script: &Path) -> Result<Self, String> {
        let source =
            places::read(script).map_err(|error| format!("cannot read it: {}", error.kind()))?;
        let mut words =
            Shebang::of(source).map(|line| line.without_env().to_vec()).unwrap_or_default();
        if words.is_empty() {
            let extension =
                script.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
            let language =
                LANGUAGES.iter().find(|language| language.extensions.contains(&extension));
            words.push(
                language.ok_or("it has neither a #! line nor a known extension")?.programs[0]
                    .into(),
            );
        }

        let family =
            base_name(&words[0]).trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        let language = LANGUAGES.iter().find(|language| language.programs.contains(&family));
        if family == "perl" {
            words.push(format!("-I{}", project("lib").display()));
        }
        Ok(Self { words, language })
    }

    /// The options for a check, and what stderr must then have: a `BEGIN` block can exit with 0.
    pub fn compile_check(&self) -> Result<(&'static [&'static str], &'static str), String> {
        let language = self
            .language
            .ok_or_else(|| format!("there is no compile check for `{}`", self.words[0]))?;
        Ok((language.check, if language.programs == PERL.programs { "syntax OK" } else { "" }))
    }
}

pub fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}
