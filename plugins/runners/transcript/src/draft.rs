//! A new command, for `provebox record`.

use std::path::{Component, Path, PathBuf};

use provebox_sdk::text::shell_quote;
use provebox_sdk::{Error, Result, Word, places, project};

use crate::options::Options;
use crate::parse::Syntax;

pub fn draft(source: &str, command: &[Word]) -> Result<String> {
    let words: Vec<_> = command.iter().map(quoted).collect::<Result<_>>()?;
    let lines = words.join(" ").replace('\n', "\n> ");
    let gap = match source {
        _ if source.is_empty() || source.ends_with("\n\n") => "",
        _ if source.ends_with('\n') => "\n",
        _ => "\n\n",
    };
    Ok(match Options::of(source)?.syntax {
        Syntax::Markdown => format!("{gap}```console\n$ {lines}\n```\n"),
        Syntax::Cram { indent } => {
            let margin = " ".repeat(indent);
            format!("{gap}{margin}$ {}\n", lines.replace('\n', &format!("\n{margin}")))
        }
    })
}

/// A word as any shell reads it. Only some know the `$'…'` that `shell_quote` may give.
fn quoted(word: &Word) -> Result<String> {
    let quote = |bytes: &[u8]| match (shell_quote(bytes), str::from_utf8(bytes)) {
        (usual, _) if !usual.starts_with("$'") => Ok(usual),
        (_, Ok(text)) if !text.contains('\r') => Ok(format!("'{}'", text.replace('\'', r"'\''"))),
        (usual, _) => Err(Error::failed(format!("a transcript cannot hold the argument {usual}"))),
    };
    match word {
        Word::Literal(bytes) => quote(bytes),
        Word::Project(path) => {
            let path = relative(&project(path), &places::test_file().with_file_name(""));
            Ok(format!("\"$TESTDIR\"/{}", quote(path.as_os_str().as_encoded_bytes())?))
        }
    }
}

fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}
