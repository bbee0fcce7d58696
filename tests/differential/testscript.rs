//! The testscript runner, against Debian's `testscript`. That is older than `kill` and `ttyin`.

use super::formats::{Choices, Peer, choose};

const LINES: Choices<'_> = &[
    (
        "exec echo abc é",
        &[
            "stdout ^abc",
            "! stdout b",
            r"stdout '^\w+ \w$'",
            r"stdout '\W$'",
            "stdout -count=3 [a-c]",
            "stdout -count=2 ^",
            "stdout -count=4 x*",
            "stdout -count=0 x",
            r"stdout \bé",
            r"stdout (?i)É\n\z",
            r"stdout \pL{3}",
            "stdout a(?=b)",
            "stderr .",
            "cmp stdout one",
            "stdout a b",
        ],
    ),
    (
        "exec printf '{a}<[&-]\\n'",
        &[
            "stdout {a}",
            r"stdout \<\[",
            r"stdout '[[&&]'",
            r"stdout \Q{a}<[\E",
            r"stdout '[^]a]\]'",
            "stdout {1}",
            r"stdout \173",
            r"stdout \e",
            "stdout [a",
            "stdout a{,2}",
        ],
    ),
    ("exec printf 'b\\377\\r\\n'", &["stdout ^b..$", "stdout ^b.$", r"stdout \s\s"]),
    (
        "exec cat one",
        &[
            "cmp stdout one",
            "cmp stdout two",
            "cmp one stdout",
            "cmp stdout",
            "cmp stdout none",
            "cp stdout new\ncmp new one",
            "cmp stderr empty",
        ],
    ),
    (
        "env A='x.y z' B",
        &[
            "exec echo $A\ncmpenv stdout two",
            "exec echo x.y z\ncmp stdout two",
            "exec echo xxy z\nstdout ${A@R}",
            "exec echo xxy z\nstdout $A",
            "exec sh -c 'echo $A$B'\nstdout '^x.y z$'",
        ],
    ),
    ("exec echo 'it''s' \"a#b\"", &["stdout '^it''s \"a$'", "stdout b", "stdout 'open"]),
    (
        "exec echo $ $$ ${/} ${:} $none. $1a ${exe} $HOME $devnull",
        &[r"stdout '^\$ \$ / : \. a  /no-home /dev/null$'", "stdout none"],
    ),
    (
        "! exec sh -c 'echo oh >&2; exit 3'",
        &[
            "stderr oh",
            "! stderr .",
            "! stdout .",
            "exec false",
            "! exec true",
            "! exec nothing\n! stderr .",
            "exec nothing",
            "! exec sh -c 'kill $$'",
        ],
    ),
    (
        "stdin one",
        &[
            "exec cat\ncmp stdout one\nexec cat\n! stdout .",
            "exec true\nexec cat\ncmp stdout one",
            "stdin none",
            "stdin $devnull\nexec cat\n! stdout .",
        ],
    ),
    (
        "mkdir a/b c",
        &[
            "cd a/b\nexists ../../c\nexec pwd\nstdout a/b$\ncd $WORK",
            "cd one",
            "cp one two c\nexists c/two",
            "cp one two new",
            "mv a new\nexists new/b\n! exists a\nrm new",
            "mv one c",
            "rm a none\nexists a",
            "exists a none",
            "! exists none a",
            "mkdir one/x",
            "cp a new",
        ],
    ),
    (
        "chmod 444 empty",
        &["exists -readonly empty", "exists -readonly one", "chmod 999 one", "chmod 644 none"],
    ),
    (
        "chmod 755 d/run",
        &[
            "exec ./d/run\nstdout ^./d/run$",
            "exec run",
            "env PATH=$WORK/d${:}$PATH\nexec run\n[!exec:run] exec false",
            "cp d/run new\nexec ./new\nrm new",
            "! exec ./one",
        ],
    ),
    (
        "rm link\nsymlink link -> $WORK/d",
        &[
            "exists link/run",
            "grep ^echo link/run",
            "symlink link -> x",
            "rm link\nexists d/run",
            "symlink a b",
            "rm d\n! exists link",
        ],
    ),
    (
        "cp quoted new",
        &[
            "unquote new\ngrep '^-- x --$' new",
            "unquote one",
            "unix2dos new\ngrep -count=2 \\r$ new",
            "! grep -count=1 x new",
            "grep x",
        ],
    ),
    (
        "exec echo abc &\n! exec false &no&",
        &[
            "wait\ncmp stdout one",
            "wait no\n! stdout .\nwait",
            "stdout abc",
            "wait other",
            "exec true &no&",
            "exec false &\nwait",
        ],
    ),
    (
        "# comment",
        &[
            "[linux] [!windows] exec true",
            "[unix] exec false",
            "[exec:nothing] exec false",
            "[ !exec:sh ] exec false",
            "[go1.5] exec false",
            "[odd] exec true",
            "[linux]",
            "!",
            "odd",
            "! cd .",
            "[darwin] odd",
            "stop\nexec false",
            "skip why\nexec false",
            "skip a b",
            "\t exec true #false",
        ],
    ),
];
const MEMBERS: &str = "-- one --\nabc\n--  two  --\n$A\n-- empty --\n-- quoted --\n>-- x --\n>\n\
    -- d/run --\n#!/bin/sh\necho $0";

#[test]
fn each_script_gets_testscripts_verdict() {
    Peer { command: "testscript".into(), config: "" }.compare(600, |rng| {
        let lines = (0..rng.usize(1..4))
            .map(|_| choose(rng, LINES, 4))
            .map(|(line, sequel)| format!("{line}\n{sequel}\n"));
        vec![(".txtar", lines.chain([MEMBERS.into()]).collect())]
    });
}
