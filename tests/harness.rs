//! A project in a temporary folder, and what the binary made of it.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::LazyLock;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_provebox");
/// A test file that passes.
pub const PASSING: &str = "[[test]]\nargs = ['true']\n";
/// A test file whose first assertion fails.
pub const FAILING: &str = "[[test]]\nargs = ['false']\n";

/// Long enough for a command that builds guests. It only ends a hang.
const DEADLINE: Duration = Duration::from_secs(600);

/// A path in this repository.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

/// The folder of the plugins that the binary is to run. They match their present sources.
pub static PLUGINS: LazyLock<PathBuf> = LazyLock::new(|| {
    if cfg!(debug_assertions) {
        return prepared("PROVEBOX_BUNDLE", "plugins");
    }
    // A release build runs only the plugins inside it.
    xtask(&["bundle", "--check"]);
    source("host/bundled")
});

/// Runs one of the project's tasks.
pub fn xtask(args: &[&str]) -> Ran {
    Ran::of(Command::new(env!("CARGO")).arg("xtask").args(args).current_dir(source(""))).exits(0)
}

/// The folder that `cargo xtask test` has named in a variable. Under a plain `cargo test`, the
/// task that fills the folder is run now.
pub fn prepared(variable: &str, task: &str) -> PathBuf {
    std::env::var_os(variable).map_or_else(|| xtask(&[task]).stdout.trim().into(), PathBuf::from)
}

/// A component built from `tests/guests` or the SDK's examples.
pub fn guest(name: &str) -> Vec<u8> {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| prepared("PROVEBOX_FIXTURES", "fixtures"));
    fs::read(FOLDER.join(name).with_extension("wasm")).unwrap()
}

/// Holds `project`, and beside it `outside`, `tmp` and nothing else.
pub struct Project {
    parent: TempDir,
    machine: Machine,
}

/// The system that provebox is made to find itself on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Machine {
    /// Words to put before each command.
    pub wrapper: &'static [&'static str],
    pub variables: &'static [(&'static str, &'static str)],
}

impl Project {
    pub fn new() -> Self {
        let parent = TempDir::new_in(std::env::temp_dir().canonicalize().unwrap()).unwrap();
        for name in ["project", "outside", "tmp"] {
            fs::create_dir(parent.path().join(name)).unwrap();
        }
        Self { parent, machine: Machine::default() }
    }

    pub fn on(self, machine: Machine) -> Self {
        Self { machine, ..self }
    }

    /// A project whose one test is `a.test.toml`.
    pub fn toml(text: &str) -> Self {
        Self::new().file("a.test.toml", text)
    }

    /// A project with a test for each of these scenarios.
    pub fn scenarios(names: &[&str]) -> Self {
        let add = |project: Self, name| project.guest("scenarios", &format!("{name}.test.wasm"));
        names.iter().fold(Self::new(), add)
    }

    /// Adds a file. `@OUTSIDE@` in it stands for the folder beside the project.
    pub fn file(self, name: &str, text: &str) -> Self {
        let text = text.replace("@OUTSIDE@", self.path("../outside").to_str().unwrap());
        self.bytes(name, text.as_bytes())
    }

    pub fn bytes(self, name: &str, bytes: &[u8]) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    /// Adds an executable file.
    pub fn script(self, name: &str, text: &str) -> Self {
        // Another thread's fork would inherit our descriptor, and make the file "busy".
        let project = self.file("../tmp/script", text);
        fs::set_permissions(project.path("../tmp/script"), Permissions::from_mode(0o755)).unwrap();
        project.sh(&format!("install -D ../tmp/script '{name}' && rm ../tmp/script")).exits(0);
        project
    }

    pub fn guest(self, built: &str, name: &str) -> Self {
        self.bytes(name, &guest(built))
    }

    pub fn link(self, name: &str, target: &str) -> Self {
        std::os::unix::fs::symlink(self.path(target), self.path(name)).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        match name.strip_prefix("../") {
            Some(beside) => self.parent.path().join(beside),
            None => self.parent.path().join("project").join(name),
        }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A program that starts in the project, with `provebox` on its `PATH`.
    pub fn command(&self, program: &str) -> Command {
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let mut words = self.machine.wrapper.iter().copied().chain([program]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words);
        command.current_dir(self.path("")).stdin(Stdio::null());
        command.env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()));
        command.env("PROVEBOX_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        command.env("PROVEBOX_BUNDLE", &*PLUGINS);
        command.env("TMPDIR", self.path("../tmp")).env("TERM", "xterm");
        for name in
            ["PROVEBOX_FORMAT", "PROVEBOX_LOG", "PROVEBOX_TRUST", "T2_FORMATTER", "NO_COLOR"]
        {
            command.env_remove(name);
        }
        command.envs(self.machine.variables.iter().copied());
        command
    }

    /// Runs `provebox` with these words.
    pub fn provebox(&self, words: &str) -> Ran {
        Ran::of(self.command(BINARY).args(words.split_whitespace()))
    }

    /// Runs every test in the project, with TAP output and these further words.
    pub fn tap(&self, words: &str) -> Ran {
        self.provebox(&format!("run . --format tap {words}"))
    }

    pub fn start(&self, words: &str) -> Child {
        let mut command = self.command(BINARY);
        command.args(words.split_whitespace()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    pub fn sh(&self, script: &str) -> Ran {
        Ran::of(self.command("bash").args(["-c", script]))
    }

    /// Runs `provebox` on a terminal.
    pub fn on_terminal(&self, words: &str) -> Ran {
        self.sh(&format!("script --quiet --return --command 'provebox {words}' /dev/null"))
    }

    /// The processes whose `HOME` is one of this project's scratch folders.
    pub fn survivors(&self) -> usize {
        let home = format!("HOME={}", self.path("../tmp").display());
        let environments = fs::read_dir("/proc").unwrap().flatten();
        let environments = environments.flat_map(|entry| fs::read(entry.path().join("environ")));
        environments.filter(|bytes| String::from_utf8_lossy(bytes).contains(&home)).count()
    }
}

/// Waits for something that another process will do. The deadline only ends a hang.
#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A finished run.
#[derive(Clone)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        let ran = Self { code: status.code(), stdout, stderr };
        ran.lacks("panicked at host")
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        Self::end_of(child.unwrap_or_else(|error| panic!("{command:?}: {error}")))
    }

    /// Waits for a child whose outputs are pipes. One that hangs is killed, and fails the test.
    pub fn end_of(child: Child) -> Self {
        let (pid, (sender, ended)) = (Pid::from_child(&child), channel());
        std::thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
        let output =
            ended.recv_timeout(DEADLINE).inspect_err(|_| _ = kill_process(pid, Signal::KILL));
        output.expect("it did not end in time").into()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        let holds = self.code == Some(code);
        self.expect(holds, &format!("exit status {code}"))
    }

    /// Checks that one of the two streams has this text.
    #[track_caller]
    pub fn has(self, text: &str) -> Self {
        let holds = self.stdout.contains(text) || self.stderr.contains(text);
        self.expect(holds, &format!("{text:?}"))
    }

    #[track_caller]
    pub fn lacks(self, text: &str) -> Self {
        let holds = !self.stdout.contains(text) && !self.stderr.contains(text);
        self.expect(holds, &format!("no {text:?}"))
    }

    /// Checks all of standard output.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        let holds = self.stdout == text;
        self.expect(holds, &format!("this output:\n{text}"))
    }

    /// Checks the top-level test points: `.` for `ok`, `F` for `not ok`.
    #[track_caller]
    pub fn points(self, expected: &str) -> Self {
        let point = |line: &str| match line.split(' ').next() {
            Some("ok") => Some('.'),
            Some("not") => Some('F'),
            _ => None,
        };
        let holds = self.stdout.lines().filter_map(point).eq(expected.chars());
        self.expect(holds, &format!("the test points {expected}"))
    }

    #[track_caller]
    fn expect(self, holds: bool, expected: &str) -> Self {
        let Self { code, stdout, stderr } = &self;
        assert!(
            holds,
            "expected {expected}\n--- status {code:?}, stdout:\n{stdout:.6000}\n--- stderr:\n{stderr:.6000}"
        );
        self
    }
}
