//! Which failures keep `--update` from accepting others. Every kind of file has the same policy.

use crate::harness::Project;

const CONFIG: &str = "
[transcript]
timeout = 2
[trycmd]
timeout = 2
[testscript]
timeout = 2
continue_on_error = true
[runners.says]
path = 'says.wasm'
files = ['*.says']";

/// A kind of file. Each is given shell scripts, and expects every one to print `old`.
struct Kind {
    name: &'static str,
    /// One step, with `@SCRIPT@` and its number, `@N@`.
    step: &'static str,
    /// What comes after all the steps, for each of them.
    appendix: &'static str,
}

const KINDS: [Kind; 7] = [
    Kind::new(
        "a.test.toml",
        "[[test]]\nargs = ['sh', '-c', '@SCRIPT@']\ntimeout = 2\nstdout = \"old\\n\"\n",
    ),
    Kind::new("a.t", "  $ sh -c '@SCRIPT@'\n  old\n"),
    Kind::new("a.test.md", "```console\n$ sh -c '@SCRIPT@'\nold\n```\n"),
    Kind::new("a.trycmd", "```\n$ sh -c '@SCRIPT@'\nold\n\n```\n"),
    Kind::new("a.scrut", "```scrut {timeout: 2s}\n$ sh -c '@SCRIPT@'\nold\n```\n"),
    Kind {
        appendix: "-- want@N@ --\nold\n",
        ..Kind::new("a.txtar", "exec sh -c '@SCRIPT@'\ncmp stdout want@N@\n")
    },
    // The SDK's example of a runner. It has no timeout, and expects no status.
    Kind::new("a.says", "sh -c '@SCRIPT@' => old\n"),
];

impl Kind {
    const fn new(name: &'static str, step: &'static str) -> Self {
        Self { name, step, appendix: "" }
    }

    fn text(&self, scripts: &[&str]) -> String {
        let mut text = String::new();
        for template in [self.step, self.appendix] {
            for (number, script) in scripts.iter().enumerate() {
                text += &template.replace("@SCRIPT@", script).replace("@N@", &number.to_string());
            }
        }
        text
    }

    fn project(&self, scripts: &[&str]) -> Project {
        let project = Project::new().file("provebox.toml", CONFIG).guest("sequence", "says.wasm");
        project.file("../outside/f", "").file(self.name, &self.text(scripts))
    }

    /// Updates a file in which this script stands between two whose output has changed.
    /// Tells whether each of those was accepted.
    #[track_caller]
    fn accepts_around(&self, script: &str, why: &str) -> [bool; 2] {
        let project = self.project(&["echo 1st | tr s S", script, "echo 3rd | tr r R"]);
        project.tap("--update").exits(1).has("--update does not accept this").has(why);
        let text = project.read(self.name);
        let accepted = ["1St", "3Rd"].map(|output| text.contains(output));
        let left = 3 - accepted.iter().filter(|&&is_accepted| is_accepted).count();
        assert_eq!(text.matches("old\n").count() + text.matches("old\\n").count(), left, "{text}");
        accepted
    }
}

#[test]
fn a_crash_spoils_what_follows_it() {
    for kind in &KINDS {
        for crash in ["kill -SEGV $$", "exit 139"] {
            assert_eq!(kind.accepts_around(crash, "a signal"), [true, false], "{}", kind.name);
        }
    }
}

#[test]
fn a_timeout_spoils_what_follows_it() {
    for kind in KINDS.iter().filter(|kind| kind.name != "a.says") {
        let accepted = kind.accepts_around("sleep 600", "not seen to return");
        assert_eq!(accepted, [true, false], "{}", kind.name);
    }
}

#[test]
fn a_missing_program_spoils_the_whole_file() {
    for kind in &KINDS {
        for missing in ["no-such-program", "no-such-program | cat"] {
            let accepted = kind.accepts_around(missing, "a program is missing");
            assert_eq!(accepted, [false, false], "{}", kind.name);
        }
    }
}

#[test]
fn a_refusal_spoils_the_whole_file() {
    for kind in &KINDS {
        let accepted = kind.accepts_around("cat @OUTSIDE@/f", "the sandbox refused something");
        assert_eq!(accepted, [false, false], "{}", kind.name);
    }
}

#[test]
fn the_scratch_folders_path_spoils_nothing_else() {
    // The other kinds write a placeholder.
    let has_no_placeholder = |kind: &&Kind| ["a.scrut", "a.txtar", "a.says"].contains(&kind.name);
    for kind in KINDS.iter().filter(has_no_placeholder) {
        assert_eq!(kind.accepts_around("pwd", "scratch folder"), [true, true], "{}", kind.name);
    }
}

#[test]
fn changed_output_and_a_new_error_message_are_accepted() {
    for kind in &KINDS {
        let project = kind.project(&["echo error: key: not found", "echo new"]);
        let before = project.read(kind.name);
        project.tap("").exits(1).has(&format!("provebox run {} --update", kind.name));
        assert_eq!(project.read(kind.name), before);
        project.tap("--update").exits(1).lacks("does not accept");
        project.tap("").exits(0);
    }
}

#[test]
fn a_new_exit_code_is_accepted_and_spoils_nothing() {
    for kind in KINDS.iter().filter(|kind| !["a.txtar", "a.says"].contains(&kind.name)) {
        let project = kind.project(&["echo error: no such key >&2; exit 2", "echo new"]);
        project.tap("--update").exits(1).lacks("does not accept");
        project.tap("").exits(0);
    }
}

#[test]
fn a_failure_that_cannot_be_rewritten_spoils_what_follows_it() {
    let toml = "[[test]]\nargs = ['echo', 'new']\n";
    for (name, text) in [
        ("a.test.toml", format!("[[test]]\nargs = ['true']\nfiles.made = 'a'\n{toml}")),
        ("a.test.toml", format!("[[test]]\ntool = 'script'\nprogram_runs = 'false'\n{toml}")),
        ("a.t", "  $ true\n   $ touch made\n  $ echo new\n".into()),
        ("a.trycmd", "```\n$ echo '$ a'\n$ echo new\n```\n".into()),
        ("a.scrut", "```scrut\n$ true\n( (re)\n```\n```scrut\n$ echo new\n```\n".into()),
        ("a.txtar", "exists made\nexec echo new\ncmp stdout want\n-- want --\n".into()),
    ] {
        let project = KINDS[0].project(&[]).file(name, &text);
        let run = format!("run {name}");
        project.provebox(&run).exits(1).lacks("--update");
        project.provebox(&format!("{run} --update")).exits(1).has("an earlier step went wrong");
        assert_eq!(project.read(name), text);
    }
}

#[test]
fn a_missing_program_takes_back_the_advice_to_update() {
    for kind in &KINDS {
        let ran = kind.project(&["echo new", "no-such-program"]).tap("").exits(1);
        if ["a.t", "a.test.md"].contains(&kind.name) {
            ran.lacks("--update");
        } else {
            ran.has("--update accepts no earlier result, because a program is missing");
        }
    }
}

#[test]
fn a_missing_program_is_noticed_on_a_stream_that_is_not_checked() {
    let args = "args = ['-c', 'no-such-program | cat']\nstdout = 'old'\n";
    let own = format!("[[test]]\n{}stderr.any = true\n", args.replace("['-c'", "['sh', '-c'"));
    for (name, text) in [("a.test.toml", own), ("cmd/a.toml", format!("bin.name = 'sh'\n{args}"))] {
        let project =
            Project::new().file("provebox.toml", "kinds.trycmd = ['cmd']").file(name, &text);
        project.tap("--update").exits(1).has("a program is missing");
        assert_eq!(project.read(name), text);
    }
}

#[test]
fn nothing_is_written_unless_all_of_it_reads_back() {
    // scrut takes a line before the `$` as expected output, and an update cannot remove it.
    let text = "```scrut\n$ echo new\n```\n```scrut\nstray\n$ echo new\n```\n";
    let project = Project::new().file("a.scrut", text);
    project.tap("--update").exits(1).has("would not read back");
    assert_eq!(project.read("a.scrut"), text);
}
