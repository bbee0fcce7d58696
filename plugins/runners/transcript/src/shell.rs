//! Running all of a transcript's commands in one shell, and telling their output apart.

use std::hash::{BuildHasher, RandomState};

use provebox_sdk::process::Command as Process;
use provebox_sdk::{Error, Result, places};

use crate::parse::Command;

/// A longer script does not fit in one argument, and goes in a file.
const LONGEST_ARGUMENT: usize = 100_000;
const FIXED: [(&str, &str); 7] = [
    ("LANG", "C"),
    ("LC_ALL", "C"),
    ("LANGUAGE", "C"),
    ("TZ", "GMT"),
    ("COLUMNS", "80"),
    ("CDPATH", ""),
    ("GREP_OPTIONS", ""),
];

/// What one command did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reply {
    pub output: Vec<u8>,
    /// `None` if the time ran out.
    pub status: Option<u8>,
}

pub struct Session {
    /// For each command, unless it was not reached.
    pub replies: Vec<Option<Reply>>,
    /// The shell's, unless a signal ended it.
    pub exit_code: Option<u8>,
    pub leaked: bool,
    pub hint: Option<String>,
}

impl Session {
    pub fn run(shell: &[String], commands: &[Command<'_>]) -> Result<Self> {
        let salt = format!("PROVEBOX{:016x}", RandomState::new().hash_one(0));
        let mut script = String::new();
        for (index, command) in commands.iter().enumerate() {
            script += &format!("echo {salt} {index} $?\n{}\n", command.script.join("\n"));
        }
        script += &format!("echo {salt} {} $?\n", commands.len());

        let outcome = process(shell, script)?.run().map_err(Error::failed)?;
        let status = outcome.status();
        let last = if status.signal == 0 { status.code } else { 128 | status.signal };
        Ok(Self {
            replies: split(
                &outcome.stdout(),
                &salt,
                commands.len(),
                (!outcome.timed_out()).then_some(last),
            ),
            exit_code: (status.signal == 0).then_some(status.code),
            leaked: outcome.leaked(),
            hint: outcome.hint(),
        })
    }

    /// Whether the hint, if there is one, may be about this reply.
    pub fn may_have_refused(&self, reply: &Reply) -> bool {
        String::from_utf8_lossy(&reply.output).to_ascii_lowercase().contains("perm")
    }
}

/// The script is not the shell's input, so no command can read it.
fn process(shell: &[String], script: String) -> Result<Process> {
    let (program, options) =
        shell.split_first().ok_or_else(|| Error::failed("`shell` is empty"))?;
    let (file, scratch) = (places::test_file(), places::scratch());
    let name = file.file_name().unwrap_or_default();
    let temporary = scratch.join(".tmp");
    let mut args = options.to_vec();
    if script.len() <= LONGEST_ARGUMENT && !script.contains('\0') {
        args.extend(["-c".into(), script]);
    } else {
        let path = temporary.join("transcript.sh");
        std::fs::write(&path, script)?;
        args.push(path.display().to_string());
    }
    std::fs::create_dir(scratch.join(name))?;

    let process = Process::new(program.as_bytes());
    process.args(&args.into_iter().map(String::into_bytes).collect::<Vec<_>>());
    process.chdir(name.as_encoded_bytes());
    process.merge();
    let folder = file.parent().unwrap_or(&file);
    let paths = [
        ("TESTDIR", folder),
        ("TESTFILE", name.as_ref()),
        ("TESTSHELL", program.as_ref()),
        ("CRAMTMP", &scratch),
        ("PRYSK_TEMP", &scratch),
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

/// Each marker names the command that follows it, and has the status of the one before.
fn split(output: &[u8], salt: &str, count: usize, last_status: Option<u8>) -> Vec<Option<Reply>> {
    let marker = |line: &[u8]| {
        let start = line.windows(salt.len()).position(|window| window == salt.as_bytes())?;
        let (index, status) =
            str::from_utf8(&line[start + salt.len()..]).ok()?.trim().split_once(' ')?;
        Some((start, index.parse().ok().filter(|&index| index <= count)?, status.parse().ok()?))
    };
    // A command that the shell jumps over, as in an `if`, did nothing.
    let mut replies = vec![Reply { output: Vec::new(), status: Some(0) }; count + 1];
    let mut current = 0;
    for line in output.split_inclusive(|&byte| byte == b'\n') {
        let found = marker(line);
        replies[current].output.extend(&line[..found.map_or(line.len(), |(start, ..)| start)]);
        if let Some((_, next, status)) = found {
            replies[current].status = Some(status);
            current = next;
        }
    }
    replies[current].status = last_status;
    replies
        .into_iter()
        .take(count)
        .enumerate()
        .map(|(index, reply)| (index <= current).then_some(reply))
        .collect()
}
