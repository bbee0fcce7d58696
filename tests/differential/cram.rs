//! The transcript runner, against cram and prysk.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{agree, seeds};
use crate::harness::{Project, Ran};
use crate::plugins::TOOLCHAINS;

/// Commands, each with lines that are, or are nearly, what it prints.
type Commands<'a> = &'a [(&'a str, &'a [&'a str])];

const COMMANDS: Commands<'_> = &[
    (
        "echo abc",
        &[
            "abc",
            "a* (glob)",
            "a?c (glob)",
            "a.c (re)",
            r"(\w)b(?!\1). (re)",
            "(?<=a)bc (re)",
            "ab (re)",
            "ab|x (re)",
            "abc ",
            "abc (esc)",
            "( (re)",
        ],
    ),
    ("printf abc", &["abc (no-eol)", "abc", "a.* (re)", "ab? (no-eol) (glob)", "abc (re)"]),
    (
        r"printf 'a\tb\\\n'",
        &[r"a\tb\\ (esc)", r"a\x09b\\ (esc)", "a\tb\\", r"a\\t.* (re)", "a?b? (glob)", r"a\tb\\"],
    ),
    (
        r"printf '\377\r'",
        &[r"\xff\r (no-eol) (esc)", r"\377\r (no-eol) (esc)", r"\xff\r (esc)", "* (glob)"],
    ),
    ("echo é", &["é", r"\xc3\xa9 (esc)", "e"]),
    (r"printf '1\r2\r\n'", &["1\\r (no-eol) (esc)\n  2\\r (esc)", "* (glob)\n  2\\r (esc)", "2"]),
    ("echo +-", &["[+--]+ (re)", "[+-]{,2} (re)", "[a-] (re)", "+)|(- (re)"]),
    ("echo '*[a]{1}<'", &["*[a]{1}<", r"\*[a]{1}? (glob)", r"\*[[]a]\{1}\< (re)", r"\?* (glob)"]),
    ("echo 'x (re)'", &["x (re)", "x"]),
    ("echo; echo a >&2", &["\n  a", "a", " (re)\n  a"]),
    ("(exit 3)", &["[3]", "[2]", r"\[\d\] (re)"]),
    ("printf a; false", &["a (no-eol)\n  [1]", "a (no-eol)", "a\n  [1]"]),
    ("X=$((X + 1)); test $X = 1", &["[1]"]),
    ("echo $?", &["0", "1"]),
    ("cat <<E\n  > $TESTSHELL $TZ\n  > E", &["/bin/sh GMT", "GMT"]),
    ("missing", &["/bin/sh: 2: missing: not found\n  [127]", "*not found (glob)\n  [127]"]),
    ("true", &[]),
];

/// What only prysk's spelling matches.
const PRYSK: Commands<'_> = &[
    ("echo $TMPDIR/a", &["$TMPDIR/a", "$TMPDIR/? (glob)", r"\$TMPDIR/a (re)", "$TMPDIR"]),
    (
        r"printf 'é\302\240\342\200\213\n'",
        &[r"é\xa0\u200b (esc)", r"é\\xa0* (glob)", r"é\xa0 (esc)"],
    ),
    ("echo é", &["?? (glob)", "é* (glob)", "??? (glob)"]),
];

/// Commands that disturb the shell, or swallow those after them.
const UNRULY: Commands<'_> = &[
    ("echo don't >a", &[]),
    ("echo \"open >a", &[]),
    ("cat >a <<E\n  > text", &[]),
    ("cat >a <<E\n  > text\n  >\n  > E", &[]),
    ("cat >a <<'E'\n  > don't\n  > E", &[]),
    ("if false; then", &[]),
    ("if true; then\n  $ echo a\n  a\n  $ fi", &[]),
    ("for n in 1 2; do\n  $ test $n\n  $ done", &[]),
    ("false &&", &[]),
    ("exec 3>&1 >log 2>&1\n  $ false\n  $ exec >&3 2>&3", &[]),
    ("exec 3>&1 >log; echo a; exec >&3", &[]),
    ("exec 3>&1 >&-\n  $ false\n  $ exec >&3", &[]),
    ("exec 2>&-", &[]),
    ("exec 4>a 9<&0; echo a >&4; exec 4>&-; cat a", &["a"]),
    ("trap 'echo caught' USR1; kill -USR1 $$", &["caught"]),
    ("trap 'rm -f a' EXIT", &[]),
    ("trap 'echo bye' EXIT\n  $ true", &[]),
    ("set -u; IFS=:", &[]),
    ("printf() { :; }; alias command=false", &[]),
    ("test -p /dev/stdin; cat", &[]),
];

fn transcript(rng: &mut Rng, commands: Commands<'_>) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(1..4) {
        let (command, outputs) = rng.choice(commands).unwrap();
        text += &format!("  $ {command}\n");
        let output =
            if rng.bool() { outputs.first() } else { outputs.get(rng.usize(..=outputs.len())) };
        text.extend(output.map(|lines| format!("  {lines}\n")));
        text += [""; 12]
            .into_iter()
            .chain(["\n", "Prose.\n", " $ prose\n", "\n  stray\n"])
            .nth(rng.usize(..16))
            .unwrap();
    }
    text + if rng.u8(..30) == 0 { "  $ exit 80\n" } else { "" }
}

/// Runs a module on each file, in a process of its own since some make it crash.
const EACH_FILE: &str = "import glob, importlib, os, runpy, sys
module = sys.argv[1]
importlib.import_module(module + {'cram': '._main', 'prysk': '.cli'}[module])
for name in glob.glob('t/*'):
    if os.fork() == 0:
        os.dup2(2, 1)
        sys.argv[1:] = ['--quiet', name]
        runpy.run_module(module, run_name='__main__')
        sys.exit()
    if os.wait()[1]: print(name, flush=True)";

/// `peer` is `cram` or `prysk`.
fn compare(count: u64, transcript: impl Fn(&mut Rng) -> String, peer: &str) {
    let texts: BTreeMap<_, _> =
        seeds(count).map(|(seed, mut rng)| (format!("t/{seed}.t"), transcript(&mut rng))).collect();
    let project =
        texts.iter().fold(Project::new(), |project, (name, text)| project.file(name, text));

    // Only Debian's own Python has Debian's cram.
    let mut python = project.command(if peer == "cram" { "/usr/bin/python3" } else { "python3" });
    python.args(["-c", EACH_FILE, peer]).env("PYTHONPATH", format!("{}/prysk", *TOOLCHAINS));
    let failures = Ran::of(&mut python).exits(0).stdout;
    let theirs: BTreeSet<_> = failures.lines().collect();
    agree(&project.tap(""), &theirs, &texts);
}

/// cram passes a last command whose end it never saw, so one that must be seen comes last.
/// A skip would hide the rest.
fn unruly(rng: &mut Rng) -> String {
    let commands = [UNRULY, UNRULY, &[("false", &["[1]"]), ("echo a", &["a"])]].concat();
    transcript(rng, &commands).replace("exit 80", "true") + "  $ echo end\n  end\n"
}

#[test]
fn each_file_gets_crams_verdict() {
    compare(500, |rng| transcript(rng, COMMANDS), "cram");
}

#[test]
fn each_file_gets_prysks_verdict() {
    compare(200, |rng| transcript(rng, &[COMMANDS, PRYSK, PRYSK].concat()), "prysk");
}

#[test]
fn an_unruly_file_gets_crams_verdict() {
    compare(300, unruly, "cram");
}

#[test]
fn an_unruly_file_gets_prysks_verdict() {
    compare(100, unruly, "prysk");
}
