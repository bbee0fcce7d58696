//! Running each case in a new bash, which gets its script on standard input.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use provebox_sdk::process::{Child, Command, Outcome, signal_name, signal_number};
use provebox_sdk::{Arg, Error, Result, files, machine, places, project};

use crate::document::Case;
use crate::settings::{Stream, Wait};
use crate::state::State;
use crate::suite::Suite;

/// The line of the script at which a command starts. bash's messages show it, so it is scrut's.
const FIRST_LINE: usize = 67;
/// About thirty years.
const FOREVER: Duration = Duration::from_secs(1_000_000_000);
/// How often to look for the path that a case waits for.
const GLANCE: Duration = Duration::from_millis(10);
/// How long a detached case has to act on its signal, in seconds.
const GRACE: f64 = 1.0;
const FIXED: [(&str, &str); 7] = [
    ("LANG", "C"),
    ("LANGUAGE", "C"),
    ("LC_ALL", "C"),
    ("TZ", "GMT"),
    ("COLUMNS", "80"),
    ("CDPATH", ""),
    ("GREP_OPTIONS", ""),
];

pub struct Shell {
    program: String,
    folder: PathBuf,
    temporary: PathBuf,
    /// These win over a case's own.
    variables: Vec<(String, String)>,
    deadline: Instant,
    state: State,
    detached: Vec<Detached>,
}

/// A case that runs on. It gets its signal when this is dropped.
struct Detached {
    child: Child,
    signal: Option<u8>,
}

impl Drop for Detached {
    fn drop(&mut self) {
        if let Some(signal) = self.signal {
            self.child.signal(signal);
            self.child.read(GRACE);
        }
    }
}

impl Shell {
    pub fn new(suite: &Suite) -> Result<Self> {
        let (scratch, file, program) = (places::scratch(), places::test_file(), find(&suite.shell));
        let name = Path::new(file.file_name().unwrap_or_default());
        let (folder, temporary) = (scratch.join(name), scratch.join(".tmp"));
        std::fs::create_dir(&folder)?;
        let paths = [
            ("TESTDIR", file.parent().unwrap_or(&file)),
            ("TESTFILE", name),
            ("TESTSHELL", program.as_ref()),
            ("TMPDIR", &temporary),
        ];
        let paths = paths.map(|(name, path)| (name.into(), path.to_string_lossy().into()));
        let fixed = FIXED.map(|(name, value)| (name.into(), value.into())).into_iter().chain(paths);
        let time = Some(suite.total_timeout).filter(|time| !time.is_zero()).unwrap_or(FOREVER);
        Ok(Self {
            variables: fixed.chain(suite.defaults.environment.clone()).collect(),
            deadline: Instant::now() + time,
            state: State::new(scratch.join(".provebox-shell"))?,
            detached: Vec::new(),
            program,
            folder,
            temporary,
        })
    }

    /// Runs a case to its end, or says why it could not start.
    pub fn run(&self, case: &Case) -> Result<Outcome, String> {
        self.wait(case);
        let process = self.process(case, &self.state.saving(), &case.command);
        if case.settings.stream == Some(Stream::Combined) {
            process.merge();
        }
        let left = || self.deadline.saturating_duration_since(Instant::now());
        let timeout = case.settings.timeout.unwrap_or_else(left);
        process.timeout(timeout.max(Duration::from_nanos(1)).as_secs_f64());
        let outcome = process.run()?;
        self.state.advance().map_err(|error| format!("cannot keep the shell's state: {error}"))?;
        Ok(outcome)
    }

    /// Starts a case, whose output and state are thrown away.
    pub fn detach(&mut self, case: &Case) -> Result<(), String> {
        let signal =
            signal(case.settings.kill_signal.as_ref()).map_err(|error| error.to_string())?;
        self.wait(case);
        let process = self.process(case, b"exec >/dev/null 2>&1\n", &case.command);
        process.timeout(FOREVER.as_secs_f64());
        let child = process.start()?;
        child.close_stdin();
        self.detached.push(Detached { child, signal });
        Ok(())
    }

    /// The values of those of these variables that the next case would have.
    pub fn values(&self, case: &Case, names: &[&str]) -> Result<BTreeMap<String, String>> {
        let print = |name| format!("\\builtin printf '%s\\0' \"${{{name}+={name}=${name}}}\"\n");
        let script: String = names.iter().map(print).collect();
        let printed = self.process(case, b"\n", &script).run().map_err(Error::failed)?.stdout();
        let printed = String::from_utf8_lossy(&printed);
        let pairs = printed.split('\0').filter_map(|pair| pair.strip_prefix('=')?.split_once('='));
        Ok(pairs.map(|(name, value)| (name.into(), value.into())).collect())
    }

    fn wait(&self, case: &Case) {
        let Some(Wait { time, path }) = &case.settings.wait else { return };
        let (end, path) = (Instant::now() + *time, path.as_ref().map(|it| self.temporary.join(it)));
        let has_come = || path.as_ref().is_some_and(|it| matches!(files::look(it), Ok(Some(_))));
        while let Some(left) = end.checked_duration_since(Instant::now()).filter(|_| !has_come()) {
            std::thread::sleep(if path.is_some() { left.min(GLANCE) } else { left });
        }
    }

    /// `second_line` comes between the state and the command.
    fn process(&self, case: &Case, second_line: &[u8], command: &str) -> Command {
        let process = Command::new(self.program.as_bytes());
        process.chdir(self.folder.as_os_str().as_encoded_bytes());
        process.spare_children();
        let place = format!("{}:{}", places::test_name(), case.line);
        let shared = self.variables.iter().map(|(name, value)| (name, value));
        let all =
            case.settings.environment.iter().chain(shared).map(|(name, value)| (&**name, value));
        for (name, value) in all.chain([("SCRUT_TEST", &place), ("SHELL", &self.program)]) {
            process.env(name.as_bytes(), value.as_bytes());
        }
        let gap = &[b'\n'; FIRST_LINE - 3];
        process
            .stdin(&[&self.state.loading(), second_line, gap, command.as_bytes(), b"\n"].concat());
        process
    }
}

/// The shell's path without links, which is what scrut starts. If there is none, starting it tells why.
fn find(shell: &str) -> String {
    let search = String::from_utf8_lossy(&machine::search_path()).into_owned();
    let places: Vec<_> = match shell.contains('/') {
        true => vec![project(shell)],
        false => search.split(':').map(|folder| project(folder).join(shell)).collect(),
    };
    let mut found = places.iter().filter_map(|path| files::look(path).ok()?);
    found.find(|it| !it.is_folder && it.mode & 0o111 != 0).map_or(shell.into(), |it| it.path)
}

fn signal(given: Option<&Arg>) -> Result<Option<u8>> {
    let Some(arg) = given else { return Ok(signal_number("TERM")) };
    let name = arg.text()?.to_ascii_uppercase();
    let number = name.parse().ok().filter(|&number| signal_name(number).is_some());
    match number.or_else(|| signal_number(&name)) {
        None if name != "DISABLED" => Err(arg.invalid("must be a signal, or `disabled`")),
        signal => Ok(signal),
    }
}
