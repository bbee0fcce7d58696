//! All the cases that run for one document: its own, and those that are put before and after.

use std::path::{Path, PathBuf};
use std::time::Duration;

use provebox_sdk::sequence::{Mistake, Step};
use provebox_sdk::{Frame, hub, places, project, saved};

use crate::document::{Case, Document};
use crate::options::Options;
use crate::settings::{Settings, Stream};

const DEFAULT_SHELL: &str = "/bin/bash";
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(15 * 60);
const MARKDOWN: [&str; 3] = [".md", ".markdown", ".scrut"];
const CRAM: [&str; 2] = [".t", ".cram"];

pub struct Suite {
    pub shell: String,
    /// Zero for none.
    pub total_timeout: Duration,
    /// The document's, which hold for the cases of the others too.
    pub defaults: Settings,
    pub turns: Vec<Turn>,
    pub passed_over: Vec<(u32, &'static str)>,
}

/// A case, and where it comes from.
pub struct Turn {
    pub case: Case,
    /// The name of its document.
    pub file: String,
    /// Whether that is the test file.
    pub is_own: bool,
}

impl Turn {
    pub fn step(&self) -> Step {
        let (Case { title, line, command, .. }, file) = (&self.case, &self.file);
        match title.as_str() {
            "" => Step::command(command.clone(), Frame::new(file, *line)),
            _ => Step::new(title, Frame::new(file, *line)).showing(command.clone()),
        }
    }
}

impl Suite {
    /// Fails the file if any of the documents is wrong.
    pub fn gather(source: &str, options: &Options) -> Self {
        let name = places::test_name();
        let Document { front, cases, passed_over } = parse(&name, source, options);
        let shared = |names: &[String]| names.iter().map(project).collect::<Vec<_>>();
        let beside = |names: &[String]| names.iter().map(places::beside_test).collect::<Vec<_>>();
        let others = |paths: [Vec<PathBuf>; 2]| {
            paths
                .concat()
                .into_iter()
                .flat_map(documents_at)
                .flat_map(|path| turns_of(&path, options))
        };
        let own = cases.into_iter().map(|case| Turn { case, file: name.clone(), is_own: true });
        let mut turns: Vec<_> = others([shared(&options.prepend), beside(&front.prepend)])
            .chain(own)
            .chain(others([beside(&front.append), shared(&options.append)]))
            .collect();

        for Turn { case: Case { settings, .. }, .. } in &mut turns {
            *settings = front.defaults.clone().under(settings.clone());
            settings.stream =
                options.combines_output.then_some(Stream::Combined).or(settings.stream);
            settings.keep_crlf = options.keeps_crlf.then_some(true).or(settings.keep_crlf);
        }
        let usual_shell = || std::env::var("SCRUT_DEFAULT_SHELL").unwrap_or(DEFAULT_SHELL.into());
        Self {
            shell: options.shell.clone().or(front.shell).unwrap_or_else(usual_shell),
            total_timeout: options.total_timeout.or(front.total_timeout).unwrap_or(DEFAULT_TIMEOUT),
            defaults: front.defaults,
            turns,
            passed_over,
        }
    }

    /// Whether a case shows that it may skip the document.
    pub fn may_skip(&self) -> bool {
        self.turns.iter().any(|Turn { case, .. }| {
            case.settings.skip_code.is_some() || case.command.contains("exit 80")
        })
    }
}

fn parse(name: &str, source: &str, options: &Options) -> Document {
    let parsed = match CRAM.iter().any(|ending| name.ends_with(ending)) {
        true => Err(Mistake::new(
            0,
            "scrut's cram format is not supported; run the file as a transcript",
        )),
        false => Document::parse(source, &options.languages),
    };
    parsed.unwrap_or_else(|Mistake { line, why }| hub::abort(&why, Some(Frame::new(name, line))))
}

/// A file, or the documents in a folder.
fn documents_at(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = places::entries(&path) else { return vec![path] };
    let is_document = |name: &String| MARKDOWN.iter().chain(&CRAM).any(|it| name.ends_with(it));
    let mut names: Vec<_> =
        entries.into_iter().map(|entry| entry.path).filter(is_document).collect();
    names.sort();
    names.iter().map(|name| path.join(name)).collect()
}

fn turns_of(path: &Path, options: &Options) -> Vec<Turn> {
    let real = places::resolve(path).unwrap_or_else(|| path.into());
    let file = real.strip_prefix(project("")).unwrap_or(&real).to_string_lossy().into_owned();
    let bytes = places::read(&real).unwrap_or_else(|error| {
        let why = places::plain_reason(&error).unwrap_or("it needs --allow-read".into());
        Mistake::new(0, format!("cannot read {file}, which is to run with this document: {why}"))
            .reject()
    });
    let source = saved::text(&bytes).unwrap_or_else(|error| {
        hub::abort(&error.to_string(), Some(Frame::new(&file, error.line)))
    });
    let cases = parse(&file, &source, options).cases.into_iter();
    cases.map(|case| Turn { case, file: file.clone(), is_own: false }).collect()
}
