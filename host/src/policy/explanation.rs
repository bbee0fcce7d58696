//! `--explain`: the refusals of a run, as flags and as an `[allow]` table.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::need::{Need, Vantage};
use crate::confine::{Attempt, Observer, ProjectAccess, Reach, View};
use crate::lock::lock;

/// Paths with one of these components are not reported. Programs try them all the time, and work
/// without them.
const OPTIONAL: &[&str] = &["__pycache__", "nscd", "sss"];
const MOST_NEEDS: usize = 1000;
/// This many refused reads in one folder are reported as one grant of that folder.
const CROWD: usize = 4;

#[derive(Debug)]
pub struct Explanation {
    reach: Arc<Reach>,
    needs: Mutex<BTreeSet<Need>>,
}

impl Observer for Explanation {
    fn observe(&self, attempt: Attempt<'_>, view: &View) {
        let is_optional = match attempt {
            // Git looks for `.git` in every folder above the current one.
            Attempt::Look(path) if has_part(path, &[".git"]) => true,
            Attempt::Look(path)
            | Attempt::Read(path)
            | Attempt::Write(path)
            | Attempt::Relink(path)
            | Attempt::Connect(path) => has_part(path, OPTIONAL),
            Attempt::Network => false,
        };
        let vantage = Vantage { reach: &self.reach, view, project: ProjectAccess::ReadOnly };
        (!is_optional)
            .then(|| vantage.need(attempt))
            .flatten()
            .into_iter()
            .for_each(|it| self.add(it));
    }
}

fn has_part(path: &Path, names: &[&str]) -> bool {
    path.iter().any(|part| names.iter().any(|name| part == *name))
}

impl Explanation {
    pub fn new(reach: Arc<Reach>) -> Self {
        Self { reach, needs: Mutex::default() }
    }

    pub fn add(&self, need: Need) {
        let mut needs = lock(&self.needs);
        if needs.len() < MOST_NEEDS {
            needs.insert(need);
        }
    }

    pub fn report(&self) -> String {
        let needs = lock(&self.needs);
        let needs = fewest(&needs, |folder| !self.reach.leads_through(folder) && !is_home(folder));
        if needs.is_empty() {
            return "the sandbox refused nothing that a grant would allow".into();
        }
        let mut text = String::from("the sandbox refused what these flags would allow:\n");
        needs.iter().for_each(|need| _ = writeln!(text, "  {need}"));
        text + "Not each refusal matters. To grant them all, put this in provebox.toml:\n\n"
            + &table(&needs, &self.reach.project)
    }
}

fn is_home(folder: &Path) -> bool {
    std::env::home_dir().is_some_and(|home| home.starts_with(folder))
}

/// Leaves out what another need covers, and puts a folder in place of many reads in it.
fn fewest(needs: &BTreeSet<Need>, may_offer: impl Fn(&Path) -> bool) -> Vec<Need> {
    let reads = || {
        needs.iter().filter_map(|need| if let Need::Read(path) = need { Some(path) } else { None })
    };
    let is_crowded = |folder: &&Path| {
        reads().filter(|path| path.parent() == Some(folder)).count() >= CROWD && may_offer(folder)
    };
    let crowded = reads().filter_map(|path| path.parent()).filter(is_crowded);
    let all: BTreeSet<_> = crowded.map(|it| Need::Read(it.into())).chain(needs.clone()).collect();
    let covers = |wide: &Need, narrow: &Need| match (wide, narrow) {
        (Need::Write(wide), Need::Write(path) | Need::Read(path))
        | (Need::Read(wide), Need::Read(path)) => path.starts_with(wide),
        _ => false,
    };
    let is_needed = |need: &&Need| !all.iter().any(|other| other != *need && covers(other, need));
    all.iter().filter(is_needed).cloned().collect()
}

fn table(needs: &[Need], project: &Path) -> String {
    let name = |path: &PathBuf| match path.strip_prefix(project).unwrap_or(path).to_string_lossy() {
        inside if inside.is_empty() => ".".into(),
        name => name.into_owned(),
    };
    let mut lists = [("read", Vec::new()), ("write", Vec::new()), ("env", Vec::new())];
    for need in needs {
        match need {
            Need::Read(path) => lists[0].1.push(name(path)),
            Need::Write(path) => lists[1].1.push(name(path)),
            Need::Variable(name) => lists[2].1.push(name.clone()),
            Need::Network => {}
        }
    }
    // A list of strings in JSON is one in TOML too.
    let line = |(key, list): &(&str, Vec<String>)| {
        serde_json::to_string(list)
            .ok()
            .filter(|_| !list.is_empty())
            .map(|it| format!("\n{key} = {it}"))
    };
    let net = needs.contains(&Need::Network).then(|| "\nnet = true".into());
    ["[allow]".into()].into_iter().chain(lists.iter().filter_map(line)).chain(net).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_has_each_grant_once() {
        let reads = ["/d/1", "/d/2", "/d/3", "/d/4", "/e/\"", "/p/out/log"];
        let others = [Need::Write("/p/out".into()), Need::Variable("X".into()), Need::Network];
        let needs = reads.map(|path| Need::Read(path.into())).into_iter().chain(others).collect();
        assert_eq!(
            table(&fewest(&needs, |_| true), Path::new("/p")),
            "[allow]\nread = [\"/d\",\"/e/\\\"\"]\nwrite = [\"out\"]\nenv = [\"X\"]\nnet = true"
        );
    }
}
