//! The same work, written for each contender.

/// Ratios are to the first contender.
pub struct Workload {
    pub name: &'static str,
    pub files: Vec<(String, Vec<u8>)>,
    pub contenders: Vec<Contender>,
}

#[derive(Clone)]
pub struct Contender {
    pub name: &'static str,
    /// Words, with `|` between them.
    pub command: String,
    pub status: i32,
    /// What its output must have.
    pub proof: String,
}

impl Contender {
    fn new(name: &'static str, command: impl Into<String>, proof: impl Into<String>) -> Self {
        Self { name, command: command.into(), status: 0, proof: proof.into() }
    }

    fn ours(name: &'static str, words: &str, plan: usize) -> Self {
        Self::new(name, format!("./provebox|{words}|--format|tap"), format!("1..{plan}\n"))
    }

    fn pretty(words: &str, assertions: usize) -> Self {
        let totals = format!(" {assertions} assertions in ");
        Self::new("provebox, pretty", format!("./provebox|{words}"), totals)
    }

    pub fn is_ours(&self) -> bool {
        self.name.starts_with("provebox")
    }
}

/// Each format's folder, file ending, first line, test, and last line.
const FORMATS: [[&str; 5]; 5] = [
    [
        "toml",
        "test.toml",
        "",
        "[[test]]\nargs = ['/bin/echo', 'hello']\nstdout = \"hello\\n\"\n",
        "",
    ],
    ["cram", "t", "", "  $ /bin/echo hello\n  hello\n", ""],
    ["shelltest", "test", "", "$ /bin/echo hello\n>\nhello\n>= 0\n\n", ""],
    [
        "perl",
        "t",
        "use Test::More; use Test::Script;\n",
        "program_runs ['/bin/echo', 'hello']; program_stdout_is \"hello\\n\";\n",
        "done_testing;\n",
    ],
    [
        "bats",
        "bats",
        "",
        "@test 'NUMBER' {\n  run /bin/echo hello\n  [ \"$output\" = hello ]\n}\n",
        "",
    ],
];

fn commands(files: usize, each: usize) -> Vec<(String, Vec<u8>)> {
    let mut all = Vec::new();
    for [folder, ending, first, test, last] in FORMATS {
        let tests: String =
            (0..each).map(|number| test.replace("NUMBER", &number.to_string())).collect();
        all.extend((0..files).map(|file| {
            (format!("{folder}/{file}.{ending}"), [first, &tests, last].concat().into())
        }));
    }
    let tenfold = if files == 1 { (1, 10 * each) } else { (10 * files, each) };
    all.extend(
        (0..tenfold.0).map(|file| {
            (format!("tenfold/{file}.test.toml"), FORMATS[0][3].repeat(tenfold.1).into())
        }),
    );
    all
}

fn peers(files: usize, each: usize, jobs: usize) -> [Contender; 4] {
    [
        Contender::new("cram", "cram3|cram", format!("Ran {files} tests, 0 skipped, 0 failed")),
        Contender::new(
            "shelltest",
            format!("shelltest|-j{jobs}|shelltest"),
            format!("Passed  {}", files * each),
        ),
        Contender::new(
            "Test::Script",
            format!("prove|-j{jobs}|perl"),
            format!("Tests={},", 2 * files * each),
        ),
        Contender::new(
            "bats",
            format!("bats|--tap|--jobs|{jobs}|bats"),
            format!("\nok {} ", files * each),
        ),
    ]
}

/// Another runner's files, run by itself and by provebox.
fn foreign(name: &'static str, ending: &str, text: String, peer: Contender) -> Workload {
    let names: Vec<_> = (0..200).map(|file| format!("t/{file}.{ending}")).collect();
    let peer = Contender { command: format!("{}|{}", peer.command, names.join("|")), ..peer };
    Workload {
        name,
        files: names.into_iter().map(|name| (name, text.clone().into())).collect(),
        contenders: vec![
            peer,
            Contender::ours("provebox", "run|-j2|t|--sandbox|room", 200),
            Contender::new("floor", "./xtask|floor|1000|2", ""),
        ],
    }
}

/// Each contender matches 10 MB of output with 1,000 wildcards of another kind.
fn snapshots() -> Workload {
    let lines: String = (0..200_000)
        .map(|n| format!("step {n:06} of the long build has taken {:05}ms ok\n", n % 997))
        .collect();
    let rows = |row: fn(u32) -> String| (0..1000).map(|n| row(n * 200)).collect::<String>();
    let cases = [
        ("provebox, `...`", "lines", "", rows(|n| format!("step {n:06} [..] [TIME] ok\n...\n")), 0),
        ("provebox, `[..]` in one line", "line", "", format!("{}b", "[..]aa".repeat(1000)), 0),
        (
            "provebox, unordered",
            "lines",
            "unordered = true",
            rows(|n| format!("[..] {n:06} [..]\n")) + "...\n",
            0,
        ),
        ("provebox, failing in one line", "line", "", format!("{}c[..]", "[..]aa".repeat(1000)), 1),
        (
            "provebox, failing after `...`",
            "lines",
            "",
            format!("...\n{}never\n...\n", "[..]ok\n".repeat(1000)),
            1,
        ),
    ];
    let mut files = vec![
        ("lines".into(), lines.into()),
        ("line".into(), ("a".repeat(10_000_000) + "b").into()),
    ];
    let mut contenders = Vec::new();
    for (number, (name, input, flag, snapshot, status)) in cases.into_iter().enumerate() {
        let test = format!(
            "redact.TIME = '\\d+ms'\n[[test]]\nargs = ['cat']\nstdin.file = '{input}'\n\
             [test.stdout]\nsnapshot.file = '{number}'\n{flag}"
        );
        files.extend([
            (format!("{number}.test.toml"), test.into()),
            (number.to_string(), snapshot.into()),
        ]);
        contenders.push(Contender {
            status,
            ..Contender::ours(name, &format!("run|{number}.test.toml"), 3)
        });
    }
    Workload { name: "a snapshot of 10 MB with 1,000 wildcards", files, contenders }
}

pub fn all(scenarios: &[u8]) -> Vec<Workload> {
    let file = |name: &str, content: String| (name.to_owned(), content.into_bytes());
    let script = |count| {
        format!(
            "import {{ ok }} from 'provebox';\nfor (let i = 0; i < {count}; i++) ok(true, 'again');"
        )
    };
    let stream = |count| {
        (1..=count)
            .map(|number| format!("ok {number} - again\n"))
            .chain([format!("1..{count}\n")])
            .collect()
    };
    let numbers = |from: u32| {
        (from..from + 1_250_000).map(|number| format!("{:07}\n", number * 2 + from % 2)).collect()
    };
    let ours = Contender::ours;

    let one = [
        Contender::new("floor", "./xtask|floor|1000|1", ""),
        ours("provebox", "run|toml|--sandbox|room", 3000),
        Contender::pretty("run|toml|--sandbox|room", 3000),
        ours("provebox, Landlock alone", "run|toml|--sandbox|landlock", 3000),
        ours("provebox, --trust", "run|toml|--trust", 3000),
        ours("provebox, ten times", "run|tenfold", 30_000),
    ];
    let many = [
        Contender::new("floor", "./xtask|floor|1000|2", ""),
        ours("provebox", "run|-j2|toml|--sandbox|room", 200),
        Contender::pretty("run|-j2|toml|--sandbox|room", 3000),
        ours("provebox, Landlock alone", "run|-j2|toml|--sandbox|landlock", 200),
        ours("provebox, --trust", "run|-j2|toml|--trust", 200),
        ours("provebox, ten times", "run|-j2|tenfold", 2000),
    ];
    let cold = Contender::new(
        "provebox, cold cache",
        "sh|-c|rm -rf cold; PROVEBOX_CACHE=cold exec ./provebox run toml --format tap",
        "1..3\n",
    );
    vec![
        Workload {
            name: "one file of 1,000 commands",
            files: commands(1, 1000),
            contenders: one.into_iter().chain(peers(1, 1000, 1)).collect(),
        },
        Workload {
            name: "200 files of 5 commands, -j2",
            files: commands(200, 5),
            contenders: many.into_iter().chain(peers(200, 5, 2)).collect(),
        },
        Workload {
            name: "1,000 isolated commands, -j2",
            files: vec![file(
                "a.test.toml",
                format!("isolate = true\n{}", FORMATS[0][3].repeat(1000)),
            )],
            contenders: vec![
                Contender::new("serial floor", "./xtask|floor|1000|1", ""),
                ours("provebox", "run|-j2|--sandbox|room|a.test.toml", 3000),
                ours("provebox, --trust", "run|-j2|--trust|a.test.toml", 3000),
            ],
        },
        foreign(
            "200 trycmd files of 5 commands",
            "trycmd",
            format!("```\n{}```\n", "$ echo hello\nhello\n\n".repeat(5)),
            Contender::new("trycmd", "./trycmd", "t/199.trycmd:14 ... ok"),
        ),
        foreign(
            "200 testscript files of 5 commands",
            "txtar",
            "exec /bin/echo hello\nstdout ^hello$\n".repeat(5),
            Contender::new("testscript", "testscript", "PASS"),
        ),
        foreign(
            "200 scrut files of 5 commands",
            "md",
            "```scrut\n$ /bin/echo hello\nhello\n```\n".repeat(5),
            Contender::new("scrut", "./scrut|test", "1000 succeeded"),
        ),
        Workload {
            name: "one file, one command",
            files: commands(1, 1),
            contenders: peers(1, 1, 1)
                .into_iter()
                .chain([
                    ours("provebox", "run|toml|--sandbox|room", 3),
                    Contender::pretty("run|toml|--sandbox|room", 3),
                    ours("provebox, Landlock alone", "run|toml|--sandbox|landlock", 3),
                    ours("provebox, --trust", "run|toml|--trust", 3),
                    cold,
                ])
                .collect(),
        },
        Workload {
            name: "100,000 assertions",
            files: vec![
                file(
                    "a.pl",
                    "use Test2::Tools::Tiny; ok(1, 'again') for 1 .. 100_000; done_testing;".into(),
                ),
                file("a.test.js", script(100_000)),
                file("tenfold.test.js", script(1_000_000)),
                ("stream-99999.test.wasm".into(), scenarios.into()),
                ("stream-999999.test.wasm".into(), scenarios.into()),
            ],
            contenders: vec![
                Contender::new("Test2", "perl|a.pl", "1..100000\n"),
                ours("provebox, JavaScript", "run|a.test.js", 100_000),
                ours("provebox, JavaScript × 10", "run|tenfold.test.js", 1_000_000),
                ours("provebox, Rust", "run|stream-99999.test.wasm", 100_000),
                ours("provebox, Rust × 10", "run|stream-999999.test.wasm", 1_000_000),
            ],
        },
        Workload {
            name: "200,000 lines of TAP",
            files: vec![file("a.tap", stream(200_000)), file("tenfold.tap", stream(2_000_000))],
            contenders: vec![
                Contender::new("prove", "prove|--exec|cat|a.tap", "Tests=200000,"),
                ours("provebox", "replay|a.tap", 200_000),
                ours("provebox, ten times", "replay|tenfold.tap", 2_000_000),
            ],
        },
        snapshots(),
        Workload {
            name: "a diff of two outputs of 10 MB",
            files: vec![
                file(
                    "a.test.toml",
                    "[[test]]\nargs = ['cat']\nstdin.file = 'even'\nstdout.file = 'odd'".into(),
                ),
                file("even", numbers(0)),
                file("odd", numbers(1)),
            ],
            contenders: vec![Contender { status: 1, ..ours("provebox", "run|a.test.toml", 3) }],
        },
    ]
}
