//! Running all of a transcript's commands in one shell, and taking their replies as they come.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use provebox_sdk::process::{Child, Command as Process, Outcome, Status};
use provebox_sdk::{Error, Result, places};

use crate::folder;
use crate::options::Options;
use crate::output::replace;
use crate::parse::Command;
use crate::script::{LONGEST_MARKER, Marker, Script};

/// The exit code with which a transcript skips itself.
const SKIP: u8 = 80;
/// Each command has a timeout, so the shell needs none: this is about thirty years.
const FOREVER: f64 = 1e9;
/// The folder of the script, in the scratch folder.
const FOLDER: &str = ".provebox-script";
const FIXED: [(&str, &str); 7] = [
    ("LANG", "C"),
    ("LC_ALL", "C"),
    ("LANGUAGE", "C"),
    ("TZ", "GMT"),
    ("COLUMNS", "80"),
    ("CDPATH", ""),
    ("GREP_OPTIONS", ""),
];

/// What one command was seen to do.
#[derive(Debug)]
pub struct Reply {
    pub output: Vec<u8>,
    pub end: End,
}

#[derive(Debug)]
pub enum End {
    /// Its marker came. The last command also has what the shell did after that.
    Returned(u8, Epilogue),
    /// The shell ended before its marker came.
    Exited(u8),
    TimedOut(Duration),
    /// A later marker came, and its own did not.
    Lost,
    /// The marker before it never came, but a later one did.
    Jumped,
    /// The shell ended before the marker before it came.
    NotReached,
}

/// What the shell did after its last command, as in a trap on `EXIT`.
#[derive(Debug, Default)]
pub struct Epilogue {
    pub output: Vec<u8>,
    /// The shell's own.
    pub status: u8,
}

pub struct Shell<'a> {
    options: &'a Options,
    script: Script,
    /// The script's path, as the shell is given it.
    path: String,
    commands: usize,
    /// The shell is the one until it ends, and then the other.
    child: Option<Child>,
    outcome: Option<Outcome>,
    timed_out: bool,
    output: Vec<u8>,
    /// How much of `output` has been given out, and how much has no further marker.
    taken: usize,
    searched: usize,
    /// The furthest marker so far.
    reached: Option<Marker>,
}

/// The commands' `TMPDIR`.
pub fn temporary_folder() -> PathBuf {
    places::scratch().join(".tmp")
}

fn status_file() -> PathBuf {
    places::scratch().join(FOLDER).join("last.status")
}

impl<'a> Shell<'a> {
    /// The script is a file, so that no command finds it in its input or in a list of processes.
    pub fn start(options: &'a Options, commands: &[Command]) -> Result<Self> {
        let scratch = places::scratch();
        let script = Script::new(options.syntax, commands.len(), &status_file());
        let name = options.shell.rsplit('/').next().unwrap_or_default();
        // Under cram `$0` is the shell. Only bash lets a script say so.
        let preamble = match name {
            "bash" => "BASH_ARGV0=$TESTSHELL; ",
            _ => "",
        };
        std::fs::create_dir(scratch.join(FOLDER))?;
        let text = [preamble, &script.text(commands)].concat();
        std::fs::write(scratch.join(FOLDER).join(name), text)?;

        let path = format!("../{FOLDER}/{name}");
        let child = process(options, &path, &scratch)?.start().map_err(Error::failed)?;
        child.close_stdin();
        Ok(Self {
            options,
            script,
            path,
            commands: commands.len(),
            child: Some(child),
            outcome: None,
            timed_out: false,
            output: Vec::new(),
            taken: 0,
            searched: 0,
            reached: None,
        })
    }

    /// Waits for the end of a command; ask for each in turn. Before anything that may
    /// block or stop the runner, `waiting` is given the command's output so far.
    pub fn reply(&mut self, index: usize, mut waiting: impl FnMut(&[u8])) -> Result<Reply> {
        let never_ran = |end| Ok(Reply { output: Vec::new(), end });
        match self.reached.as_ref().map(|marker| marker.next) {
            Some(next) if next > index => return never_ran(End::Jumped),
            _ if self.child.is_none() => return never_ran(End::NotReached),
            _ => {}
        }

        let deadline = Instant::now() + self.options.timeout;
        let (mut output, mut looped) = (Vec::new(), 0);
        let end = loop {
            let Some(marker) = self.next_marker(&mut output) else {
                match self.read(deadline, &mut waiting)? {
                    true => continue,
                    false => break self.end_without_marker(&mut output),
                }
            };
            let Marker { next, status, .. } = marker;
            if self.reached.as_ref().is_some_and(|reached| next <= reached.next) {
                // A loop that spans several commands comes past their markers again.
                looped = looped.max(status);
                continue;
            }
            self.reached = Some(marker);
            match next.saturating_sub(index) {
                0 => {}
                1 => break End::Returned(status.max(looped), Epilogue::default()),
                _ => break End::Lost,
            }
        };
        let mut reply = Reply { output: self.restore(output, index), end };
        if self.reached.as_ref().is_some_and(|marker| marker.next == self.commands) {
            while self.read(deadline, &mut waiting)? {}
            self.add_epilogue(&mut reply);
        }
        Ok(reply)
    }

    /// Whether the shell has exited so as to skip the file.
    pub fn has_skipped(&self) -> bool {
        !self.timed_out
            && self.outcome.as_ref().is_some_and(|outcome| as_shell_shows(outcome.status()) == SKIP)
    }

    pub fn has_leaked(&self) -> bool {
        self.outcome.as_ref().is_some_and(Outcome::leaked)
    }

    /// What the sandbox refused, once the shell has ended.
    pub fn hint(&self) -> Option<String> {
        self.outcome.as_ref()?.hint()
    }

    /// Takes the next marker that has come, and moves what came before it.
    fn next_marker(&mut self, before: &mut Vec<u8>) -> Option<Marker> {
        let Some(marker) = self.script.find_marker(&self.output, self.searched) else {
            self.searched = self.output.len().saturating_sub(LONGEST_MARKER).max(self.taken);
            return None;
        };
        before.extend(&self.output[self.taken..marker.bytes.start]);
        (self.taken, self.searched) = (marker.bytes.end, marker.bytes.end);
        Some(marker)
    }

    /// Waits for more output, and tells whether to look at it. If not, the shell has ended.
    fn read(&mut self, deadline: Instant, waiting: &mut impl FnMut(&[u8])) -> Result<bool> {
        let Some(child) = &self.child else { return Ok(false) };
        self.output.drain(..self.taken);
        (self.taken, self.searched) = (0, self.searched - self.taken);
        waiting(&self.output);

        let left = deadline.saturating_duration_since(Instant::now());
        let news = child.read(left.as_secs_f64());
        self.output.extend(news.stdout);
        if !news.ended && !left.is_zero() {
            return Ok(true);
        }
        self.timed_out = !news.ended;
        self.outcome = self.child.take().map(Child::finish).transpose().map_err(Error::failed)?;
        Ok(false)
    }

    fn take_rest(&mut self) -> Vec<u8> {
        let rest = self.output.split_off(self.taken);
        self.searched = self.taken;
        rest
    }

    fn end_without_marker(&mut self, output: &mut Vec<u8>) -> End {
        output.extend(self.take_rest());
        match self.outcome.as_ref() {
            _ if self.timed_out => End::TimedOut(self.options.timeout),
            Some(outcome) if self.reached.is_some() => {
                let last =
                    std::fs::read_to_string(status_file()).ok().and_then(|text| text.parse().ok());
                End::Exited(last.unwrap_or(as_shell_shows(outcome.status())))
            }
            _ => End::NotReached,
        }
    }

    fn add_epilogue(&mut self, reply: &mut Reply) {
        let rest = self.take_rest();
        let (Some(outcome), End::Returned(_, epilogue)) = (self.outcome.as_ref(), &mut reply.end)
        else {
            return;
        };
        if self.timed_out {
            reply.output.extend(rest);
            reply.end = End::TimedOut(self.options.timeout);
        } else {
            let output = self.restore(rest, self.commands - 1);
            *epilogue = Epilogue { output, status: as_shell_shows(outcome.status()) };
        }
    }

    /// Takes the traces of the script out of a command's output: the name of its file, which
    /// stands where cram has the shell's, and the marker's line, which `set -v` shows.
    fn restore(&self, output: Vec<u8>, index: usize) -> Vec<u8> {
        let output = replace(&output, self.path.as_bytes(), self.options.shell.as_bytes());
        replace(&output, self.script.marker_line(index + 1).as_bytes(), b"").into_owned()
    }
}

fn as_shell_shows(status: Status) -> u8 {
    if status.signal == 0 { status.code } else { 128 | status.signal }
}

fn process(options: &Options, script: &str, scratch: &Path) -> Result<Process> {
    let (file, temporary) = (places::test_file(), temporary_folder());
    let name = file.file_name().unwrap_or_default();
    folder::make(&file)?;

    let process = Process::new(options.shell.as_bytes());
    let args = options.shell_options.iter().map(String::as_str).chain([script]);
    process.args(&args.map(Vec::from).collect::<Vec<_>>());
    process.chdir(name.as_encoded_bytes());
    process.merge();
    process.timeout(FOREVER);
    let paths = [
        ("TESTDIR", file.parent().unwrap_or(&file)),
        ("TESTFILE", name.as_ref()),
        ("TESTSHELL", options.shell.as_ref()),
        ("CRAMTMP", scratch),
        ("PRYSK_TEMP", scratch),
        ("TMPDIR", &temporary),
        ("TMP", &temporary),
        ("TEMP", &temporary),
    ];
    let paths = paths.map(|(name, path)| (name, path.as_os_str().as_encoded_bytes()));
    for (name, value) in
        FIXED.map(|(name, value)| (name, value.as_bytes())).into_iter().chain(paths)
    {
        process.env(name.as_bytes(), value);
    }
    Ok(process)
}
