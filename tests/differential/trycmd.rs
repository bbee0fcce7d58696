//! The trycmd runner, against trycmd.

use std::path::Path;

use fastrand::Rng;

use super::formats::{Choices, Peer, choose};
use crate::harness::BINARY;

const STEPS: Choices<'_> = &[
    (
        "$ echo abc",
        &[
            "abc\n\n",
            "abc\n",
            "a[..]\n",
            "a[..]c\n\n",
            "[..][..]\n\n",
            "...\n",
            "[..]b\n\n",
            "abc[EXE]\n\n",
            "",
            "abc \n\n",
        ],
    ),
    ("$ printf abcc", &["abcc\n", "a[..]c\n", "a[..]cc\n", "[..]\n", "abcc\n\n", "...\n\n"]),
    (
        r"$ printf 'a\nb\nb\nc\n'",
        &[
            "a\n...\nc\n\n",
            "...\nb\nc\n\n",
            "a\n...\n",
            "...\n...\nc\n\n",
            "a\nb\n...\nb\nc\n\n",
            "...\nc\n",
        ],
    ),
    (r"$ printf 'a\\b\r\nc\rd'", &["a/b\nc\nd\n", "a\\b\nc\nd\n", "a[..]b\nc[..]d\n"]),
    (
        "$ sh -c 'echo a >&2; exit 3'",
        &[
            "? 3\na\n\n",
            "? failed\na\n\n",
            "a\n\n",
            "? 2\na\n\n",
            "? skipped\n",
            "? interrupted\n...\n",
            "? bad\n",
            "?  3 \n...\n",
        ],
    ),
    ("$ sh -c 'kill $$'", &["? interrupted\n", "? failed\n", "? 143\n"]),
    ("$ A='x y' B= sh -c\n> 'echo $A$B' \\\n> more # comment", &["x y\n\n", "$A\n\n"]),
    ("$ echo \"a  b\" c\\ d $HOME * | 'open", &["a  b c d $HOME * |\n\n", "a b[..]\n\n"]),
    ("$ pwd", &["[CWD]\n\n", "[ROOT]\n\n", "/[..]\n\n"]),
    ("$ echo a fig", &["a [WORD]\n\n", "a fig\n\n", "a [OTHER]\n\n"]),
    ("$ echo '> a'", &["? success\n> a\n\n", "> a\n\n", "[..] a\n\n"]),
    (r"$ printf '\377'", &["? skipped\n", "...\n"]),
    ("$ sh -c 'echo new >made; echo more >>given'", &["", "\n"]),
    ("$ cat", &["", "\n", "\n\n"]),
    ("$ not-a-program", &["anything\n"]),
];
const OPENINGS: &[&str] = &[
    "```",
    "```",
    "```console",
    "``` trycmd,more ",
    "````",
    "```console,ignore",
    "```sh",
    " ```",
    "```\nprose",
];

const KEYS: Choices<'_> = &[
    (
        "bin.name = 'echo'\nargs = \"a 'b  c'\"\n",
        &[
            "stdout = \"a b  c\\n\"",
            "stdout = 'a b  c'",
            "",
            "stderr = 'x'",
            "status = 'failed'",
            "unknown = 1",
            "status = 3",
        ],
    ),
    (
        "bin.name = 'sh'\nargs = ['-c', 'echo a; echo b >&2; exit 2']\n",
        &[
            "status.code = 2\nstderr = \"b\\n\"",
            "status = 'failed'\nstderr-to-stdout = true\nstdout = \"a\\nb\\n\"\nstderr = ''",
            "stdout = ''",
            "[status]\ncode = 1",
            "status = 'skipped'",
        ],
    ),
    (
        "bin.path = '/bin/cat'\n",
        &[
            "stdin = \"a\\r\\n\"\nstdout = \"a\\n\"",
            "",
            "binary = true",
            "stdin = 'x'",
            "stdout = \"a\\\\b\\n\"",
        ],
    ),
    (
        "bin.name = 'sh'\nargs = ['-c', 'echo ${TERM-none}${A-}']\n",
        &[
            "env.remove = ['TERM']\nstdout = \"none\\n\"",
            "stdout = \"none\\n\"",
            "env = { inherit = false, add.A = '!' }\nstdout = \"none!\\n\"",
        ],
    ),
    (
        "bin.name = 'sh'\nargs = ['-c', 'pwd; echo new >made']\n",
        &[
            "fs.sandbox = true\nstdout = \"[CWD]\\n\"",
            "fs.sandbox = false\nstdout = \"[ROOT]\\n\"",
            "fs.cwd = 'missing'",
        ],
    ),
    ("", &["bin = 'ignore'", "args = []", "bin.name = 'not-a-program'", "bin = 'echo'"]),
];
const SIBLINGS: Choices<'_> = &[
    (".in/given", &["given\n"]),
    (".in/empty/.keep", &[""]),
    (".out/.keep", &[""]),
    (".out/empty/.keep", &[""]),
    (".out/made", &["new\n", "n[..]", "old\n", "new"]),
    (".out/given", &["given\n...", "more\n", "given\n"]),
    (".stdin", &["a\\b\n"]),
    (".stdout", &["a\\b\n", "...", ""]),
];

fn with_siblings(rng: &mut Rng, test: (&'static str, String)) -> Vec<(&'static str, String)> {
    let siblings = (0..rng.usize(..3))
        .map(|_| choose(rng, SIBLINGS, 5))
        .map(|(ending, text)| (ending, text.into()));
    [test].into_iter().chain(siblings).collect()
}

fn trycmd() -> Peer {
    let harness = Path::new(BINARY).with_file_name("examples/trycmd");
    assert!(harness.exists(), "{} is not built; run `cargo xtask test`", harness.display());
    let config = "kinds.trycmd = ['t']\n[trycmd]\nskip_missing = true\nplaceholders.WORD = 'fig'";
    Peer { command: harness.display().to_string(), config }
}

#[test]
fn each_file_of_fences_gets_trycmds_verdict() {
    trycmd().compare(400, |rng| {
        let mut text = String::new();
        for _ in 0..rng.usize(1..3) {
            let opening = rng.choice(OPENINGS).unwrap();
            let steps = (0..rng.usize(..3))
                .map(|_| choose(rng, STEPS, 4))
                .map(|(step, output)| format!("{step}\n{output}"));
            let steps: String = steps.collect();
            text +=
                &format!("{opening}\n{steps}{}\n", if *opening == "````" { "````" } else { "```" });
        }
        with_siblings(rng, (".trycmd", text))
    });
}

#[test]
fn each_toml_case_gets_trycmds_verdict() {
    trycmd().compare(300, |rng| {
        let (head, keys) = choose(rng, KEYS, 2);
        with_siblings(rng, (".toml", [head, keys, "\n"].concat()))
    });
}
