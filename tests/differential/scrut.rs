//! The scrut runner, against scrut.

use super::formats::{Choices, Peer, choose};
use crate::plugins::TOOLCHAINS;

/// Each is the rest of an opening line, and the command.
const CASES: Choices<'_> = &[
    (
        "\n$ echo abc",
        &[
            "abc",
            "a* (glob)",
            "a?c (gl)",
            "a.c (re)",
            "ab|x (regex)",
            "x|bc (re)",
            "b (re)",
            "abc (equal)",
            "abc (eq+)",
            "abc\t(esc)",
            "abc (no-eol)",
            "abc ",
            "abc (odd)",
            "( (re)",
            "(?=a)abc (re)",
            "abc\n",
            "x (?)\nabc",
            "abc (?)\nabc",
            "[0]\nabc",
        ],
    ),
    (
        "\n$ printf abc",
        &["abc (no-eol)", "abc", "abc (escaped)", "a.* (re)", "* (glob)", "abc (no-eol) (esc)"],
    ),
    (
        "\n# why\n$ printf 'a\\nb\\nb\\nc\\n'",
        &[
            "a\nb (+)\nc",
            "* (glob+)",
            "* (glob*)\nb\nc",
            "* (glob+)\nc",
            ". (re+)\nb (+)\nc",
            "x (*)\n? (glob+)",
            "a\nb (*)\nb\nc",
            "a\nb\nc",
            "* (glob+)\nx (?)",
        ],
    ),
    (
        "\n$ printf '\\t\\\\\\033\\377\\r\\n'",
        &[
            r"\t\\\e\xff (escaped)",
            r"\011\\\x1b\xff (esc)",
            r"\t\\\e\xff\r (esc)",
            r"\t* (escaped) (glob)",
            ".* (re)",
            r"\t.\x1b(?-u:.) (re)",
            r"\x (esc)",
            "???? (glob)",
        ],
    ),
    (
        "\n$ echo '{a}[b]: é'",
        &[
            "{a}[b]: é",
            r"{a}\[b]\: \w (re)",
            "{.{1}}[[]b[]]: . (re)",
            "{a}[b]: ? (glob)",
            r".{1,} (re)",
            r"[[:print:]]+ (re)",
        ],
    ),
    (
        "\n$ echo '[1]'; echo 'a (re)'; echo '$ b'",
        &["[1] (equal)\na (re) (equal)\n$ b", "[1]\na (re)\n$ b", "[?] (glob)\n* (glob+)"],
    ),
    ("\n$ echo a >&2; exit 3", &["[3]", "[2]", "a\n[3]", "[3]\n[3]"]),
    (" {output_stream: stderr}\n$ echo a; echo b >&2", &["b", "a", "a\nb"]),
    (
        "{output_stream: combined, odd: [1]}\n$ echo a; nothing",
        &["a\n/usr/bin/bash: line 67: nothing: command not found\n[127]", "a\n[127]"],
    ),
    (" {keep_crlf: true}\n$ printf 'a\\r\\n'", &[r"a\r (esc)", "a"]),
    (
        " {strip_ansi_escaping: true}\n$ printf '\\033[1ma\\tb\\033[0m\\n'",
        &["ab", "a\tb", "?[1ma* (glob)"],
    ),
    (
        " {environment: {E: 010, LANG: x}}\n$ echo $E $LANG $TZ $COLUMNS ${TESTFILE##*.} $SHELL",
        &["010 C GMT 80 md /usr/bin/bash", "010 x * (glob)", "* C * (glob)"],
    ),
    (
        "\n$ V=$'1\\n2'; declare -A M=([k]=v); readonly R=1; f() { echo f; }; alias g='echo g'\n> mkdir -p d; cd d; shopt -s nullglob",
        &["#  (?)"],
    ),
    (
        "\n$ echo $V ${M[k]-} ${R-} none* $(basename $PWD | cut -c1 | tr 0-9 n)",
        &["none* n", "1 2 v d", "* (glob)"],
    ),
    ("\n$ f; g", &["[127]", "f\ng"]),
    ("\n$ set -eu; pushd / >/dev/null; trap 'echo usr' USR1", &["x (*)"]),
    ("\n$ false; dirs -p | wc -l; trap -p USR1", &["1", "[1]", "2"]),
    ("\n$ trap 'echo bye' EXIT; V=lost", &["bye"]),
    ("\n$ cat <<E\n> a\n>\n> E", &["a\n", "a"]),
    ("\n$ (sleep 0.05; echo late) &", &["late", "late (?)", "x (?)"]),
    ("\n$ read line\n> echo swallowed", &["x (?)", "swallowed"]),
    ("\n$ echo don't", &["[2]", "don't"]),
    (" {timeout: soon}\n$ true", &["x (?)"]),
    (" {detached: true}\n$ false", &["anything"]),
    ("\n$ exit 80", &["x"]),
];
const PROSE: &[&str] = &[
    "",
    "",
    "",
    "",
    "# Title\n\n",
    "<!--\n",
    "```sh\n$ false\n```\n",
    "````md\n```scrut\n$ false\n```\n````\n",
    " ```scrut\n $ false\n ```\n",
    "```\ntext\n```\n",
];
const FRONT: &[&str] = &[
    "",
    "",
    "",
    "",
    "\n---\ndefaults:\n  output_stream: combined\n  environment:\n    E: e\n---\n",
    "---\ntitle: x\nshell: bash\ntotal_timeout: 0s\n---\n",
    "---\nprepend: x\n---\n",
];

#[test]
#[ignore = "scrut takes minutes to build; run `cargo xtask peers`"]
fn each_document_gets_scruts_verdict() {
    let command = format!("{}/bin/scrut test", *TOOLCHAINS);
    Peer { command, config: "kinds.scrut = ['t']" }.compare(500, |rng| {
        let mut text = rng.choice(FRONT).unwrap().to_string();
        for _ in 0..rng.usize(1..4) {
            let (case, expected) = choose(rng, CASES, 5);
            text += &format!("{}```scrut{case}\n{expected}\n```\n", rng.choice(PROSE).unwrap());
        }
        vec![(".md", text)]
    });
}
