//! What must hold of any test file, however odd.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::harness::Project;

/// Pieces of output that mean something in one kind of file or another.
const PIECES: &[&str] = &[
    "\n",
    "\n",
    "\n",
    "a",
    " ",
    "é",
    "\t",
    "\r",
    "\\",
    "\"",
    "'",
    "$ ",
    "> ",
    ">",
    "```",
    "[1]",
    "*",
    " (re)",
    " (glob)",
    " (esc)",
    " (no-eol)",
    "\x1b",
    "#",
    "[[test]]",
];
/// Commands that pass, and leave the shell in a state that could hide a later failure.
const SETTINGS: &[&str] = &[
    "true",
    "IFS=0123456789",
    "echo() { :; }; printf() { :; }",
    "trap 'exit 0' EXIT",
    "set -u",
    "exec 2>/dev/null",
    "PATH=/nowhere",
];
/// Commands that fail, some in ways that upset the shell too.
const WRONG: &[&str] = &[
    "false",
    "/bin/echo unexpected",
    "missing",
    "kill -SEGV $$",
    "exec >/dev/null; false",
    "exec >&-; false",
    "false |",
    "false &&",
    "false 'open",
    "false <<E",
];

#[derive(Clone, Copy, Debug)]
enum Kind {
    Cram,
    Markdown,
    Toml,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Cram => "a.t",
            Self::Markdown => "a.test.md",
            Self::Toml => "a.test.toml",
        }
    }

    /// A shell command and its expected line, after some prose.
    fn test(self, command: &str, expected: Option<&str>) -> String {
        let line = |before: &str, after: &str| {
            expected.map_or(String::new(), |text| [before, text, after].concat())
        };
        match self {
            Self::Cram => format!("Prose.\n  $ {command}\n{}", line("  ", "\n")),
            Self::Markdown => {
                format!("Prose.\n> ```console\n> $ {command}\n{}> ```\n\n", line("> ", "\n"))
            }
            Self::Toml => {
                let args = serde_json::json!(["sh", "-c", command]);
                format!("# Prose.\n[[test]]\nargs = {args}\n{}", line("stdout = \"", "\\n\"\n"))
            }
        }
    }
}

fn kinds() -> impl Strategy<Value = Kind> {
    select(&[Kind::Cram, Kind::Markdown, Kind::Toml][..])
}

/// A command that prints anything and ends anyhow, and what its test expects at first.
fn commands() -> impl Strategy<Value = (String, Option<&'static str>)> {
    let output = prop::collection::vec(select(PIECES), 0..8);
    let endings = select(&["", "", "", "; (exit 3)", " >&2", "; pwd", "; missing"][..]);
    let expected = prop::option::of(select(&["old", "* (glob)", "a"][..]));
    (output, endings, expected).prop_map(|(output, ending, expected)| {
        let octal: String = output.concat().bytes().map(|byte| format!("\\{byte:03o}")).collect();
        (format!("printf '{octal}'{ending}"), expected)
    })
}

/// The same cases in every run, as many as `PROVEBOX_SEEDS` says.
fn config() -> Config {
    let cases = std::env::var("PROVEBOX_SEEDS").map_or(60, |text| text.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_test_with_a_wrong_command_fails(
        kind in kinds(),
        mut commands in prop::collection::vec(select(SETTINGS), 1..5),
        place: Index,
        wrong in select(WRONG),
    ) {
        // This ends the shell as `exit` does, and then such a trap is what sets the status.
        prop_assume!(!(wrong.contains("<<") && commands.contains(&"trap 'exit 0' EXIT")));
        let run = |commands: &[&str]| {
            let text: String = commands.iter().map(|command| kind.test(command, None)).collect();
            Project::new().file(kind.name(), &text).tap("")
        };
        run(&commands).exits(0);
        *place.get_mut(&mut commands) = wrong;
        run(&commands).exits(1);
    }

    #[test]
    fn after_an_update_a_file_passes_or_says_why_and_stays_as_it_is(
        kind in kinds(),
        commands in prop::collection::vec(commands(), 1..4),
    ) {
        let text: String = commands.iter().map(|(command, expected)| kind.test(command, *expected)).collect();
        let project = Project::new().file(kind.name(), &text);
        project.tap("--update");
        let updated = project.read(kind.name());
        let frame = |text: &str| -> Vec<String> {
            let is_frame = |line: &&str| line.contains("Prose.") || line.contains("printf");
            text.lines().filter(is_frame).map(String::from).collect()
        };
        prop_assert_eq!(frame(&updated), frame(&text));

        let second = project.tap("--update").lacks(&format!("{}:", kind.name()));
        prop_assert_eq!(project.read(kind.name()), updated);
        if commands.iter().any(|(command, _)| command.ends_with("pwd") || command.ends_with("missing")) {
            prop_assert!(second.code == Some(0) || second.stderr.contains("--update does not accept"));
        } else {
            second.exits(0);
        }
    }
}
