//! The commands that change files and folders.

use std::path::Path;

use provebox_sdk::files;

use crate::failure::{Cannot, Failure, Result};
use crate::state::State;
use crate::{disk, update};

pub fn cd(args: &[&str], state: &mut State<'_>) -> Result {
    let [name] = args else { return Err(Failure::usage("cd FOLDER")) };
    let path = state.path(name);
    if !files::look(&path).cannot("enter", name)?.is_some_and(|found| found.is_folder) {
        return Err(Failure::new(format!("there is no folder {name}")));
    }
    state.folder = path;
    Ok(())
}

pub fn chmod(args: &[&str], state: &mut State<'_>) -> Result {
    let usage = || Failure::usage("chmod MODE PATH, with an octal mode up to 777");
    let [mode, name] = args else { return Err(usage()) };
    let mode = u16::from_str_radix(mode, 8).ok().filter(|&mode| mode <= 0o777).ok_or_else(usage)?;
    files::set_mode(&state.path(name), mode).cannot("change the mode of", name)
}

pub fn cp(args: &[&str], state: &mut State<'_>) -> Result {
    let Some((target, sources @ [_, ..])) = args.split_last() else {
        return Err(Failure::usage("cp SOURCE… TARGET"));
    };
    let look = |path: &Path| files::look(path).cannot("copy to", target);
    let is_folder = look(&state.path(target))?.is_some_and(|found| found.is_folder);
    if sources.len() > 1 && !is_folder {
        return Err(Failure::new(format!("there is no folder {target}")));
    }
    for source in sources {
        let (from, mut to, content) =
            (state.path(source), state.path(target), state.source(source)?);
        to.extend(from.file_name().filter(|_| is_folder));
        let is_new = look(&to)?.is_none();
        disk::write(&to, &content).cannot("copy to", target)?;
        if is_new
            && state.latest.stream(source).is_none()
            && let (Some(old), Some(new)) = (look(&from)?, look(&to)?)
        {
            // The new file's mode shows the umask for reading and writing. Executing goes with reading.
            let allowed = new.mode | (new.mode & 0o444) >> 2;
            files::set_mode(&to, old.mode & allowed).cannot("copy to", target)?;
        }
    }
    Ok(())
}

pub fn mkdir(args: &[&str], state: &mut State<'_>) -> Result {
    each(args, "mkdir FOLDER…", |name| disk::make_folders(&state.path(name)).cannot("make", name))
}

pub fn mv(args: &[&str], state: &mut State<'_>) -> Result {
    let [from, to] = args else { return Err(Failure::usage("mv OLD NEW")) };
    let (old, new) = (state.path(from), state.path(to));
    // Go refuses this even if the folder is empty.
    if old != new && new.symlink_metadata().is_ok_and(|found| found.is_dir()) {
        return Err(Failure::new(format!("cannot move {from}: {to} is a folder")));
    }
    disk::rename(&old, &new).cannot("move", from)
}

pub fn rm(args: &[&str], state: &mut State<'_>) -> Result {
    each(args, "rm PATH…", |name| disk::remove(&state.path(name)).cannot("remove", name))
}

pub fn symlink(args: &[&str], state: &mut State<'_>) -> Result {
    let [name, "->", target] = args else { return Err(Failure::usage("symlink LINK -> TARGET")) };
    files::link(&state.path(name), target).cannot("make the link", name)
}

pub fn unix2dos(args: &[&str], state: &mut State<'_>) -> Result {
    each(args, "unix2dos FILE…", |name| {
        let (old, mut new) = (state.read(name)?, Vec::new());
        for line in old.split_inclusive(|&byte| byte == b'\n') {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            new.extend([line.strip_suffix(b"\r").unwrap_or(line), b"\r\n"].concat());
        }
        disk::write(&state.path(name), &new).cannot("write", name)
    })
}

pub fn unquote(args: &[&str], state: &mut State<'_>) -> Result {
    args.iter().try_for_each(|name| {
        let wrong = || Failure::new(format!("{name} must start with `>`, and end in a newline"));
        let content = update::unquote(&state.read(name)?).ok_or_else(wrong)?;
        state.members.note_unquoted(&state.path(name));
        disk::write(&state.path(name), &content).cannot("write", name)
    })
}

/// Does the same for each of one or more names.
fn each(names: &[&str], usage: &str, work: impl Fn(&str) -> Result) -> Result {
    if names.is_empty() {
        return Err(Failure::usage(usage));
    }
    names.iter().try_for_each(|name| work(name))
}
