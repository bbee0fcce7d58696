//! Programs on `PATH` work with no grant, and open nothing but their own installations.

use super::{attempt, tap_script};
use crate::harness::{Machine, Project};

on_machines!(
    [room, landlock_alone],
    [
        a_virtualenv_and_its_tools,
        an_installation_is_readable_and_its_neighbours_are_not,
        a_version_manager_gets_the_projects_version,
    ]
);

fn a_virtualenv_and_its_tools(machine: Machine) {
    let project = Project::new().on(machine);
    let make = r#"cd ../outside && /usr/bin/python3 -m venv --without-pip venv && mkdir -p .local/bin &&
        echo 'answer = 42' >$(echo venv/lib/*/site-packages)/mine.py &&
        printf '#!%s\nimport mine' $PWD/venv/bin/python >venv/bin/tool && chmod +x venv/bin/tool &&
        ln -s $PWD/venv/bin/tool .local/bin/linked && cp venv/bin/tool .local/bin/copied"#;
    project.sh(make).exits(0);

    let project =
        project.file("a.test.toml", &attempt("python3 -c 'import mine' && test $VIRTUAL_ENV"));
    project.sh(". ../outside/venv/bin/activate; provebox run .").exits(0);
    // pipx and uv put a link on PATH, and pip a script.
    let run = "export HOME=$(realpath ../outside); PATH=~/.local/bin:$PATH provebox run .";
    for (kept, hidden) in [("linked", "copied"), ("copied", "linked")] {
        std::fs::write(project.path("a.test.toml"), attempt(kept)).unwrap();
        let (here, away) =
            (project.path("../outside/.local/bin").join(hidden), project.path("../tmp/away"));
        std::fs::rename(&here, &away).unwrap();
        project.sh(run).exits(0);
        std::fs::rename(away, here).unwrap();
    }
}

fn an_installation_is_readable_and_its_neighbours_are_not(machine: Machine) {
    let readable = ["conda/ssl/f", "brew/Cellar/f", "brew/etc/f", "plain/lib/f", "plain/share/f"];
    let hidden = ["plain/secret", "home/.local/share/secret", "home/lib/secret", "home/secret"];
    let programs = ["conda/bin/f", "brew/bin/f", "plain/bin/f", "home/bin/f", "home/.local/bin/f"];
    let tests =
        readable.iter().chain(&hidden).map(|file| attempt(&format!("cat @OUTSIDE@/{file}")));
    let files = [&readable[..], &hidden, &programs, &["conda/conda-meta/history"]].concat();
    let add = |project: Project, file| project.file(&format!("../outside/{file}"), "");
    let project = files.iter().fold(Project::toml(&String::from_iter(tests)), add).on(machine);

    let path = "$O/conda/bin:$O/brew/bin:$O/plain/bin:$O/home/bin:$O/home/.local/bin:$O/home:$PATH";
    let ran = project.sh(&format!(
        "O=$(realpath ../outside); HOME=$O/home PATH={path} provebox run . --format tap"
    ));
    ran.exits(1).points(&("...".repeat(readable.len()) + &"F..".repeat(hidden.len())));
}

fn a_version_manager_gets_the_projects_version(machine: Machine) {
    let test =
        "[[test]]\nargs = ['sh', '-c', 'cat $PLENV_ROOT/versions/$PLENV_VERSION']\nstdout = 'new'";
    let project = Project::toml(test).file("../outside/.plenv/versions/5.40", "new").on(machine);
    let project = project.file(".perl-version", "\u{feff}5.40\r\n");
    project.sh("HOME=$(realpath ../outside) provebox run .").exits(0);
    project.sh("HOME=$(realpath ../outside) PLENV_VERSION=5.8 provebox run .").exits(1);
}

#[test]
fn a_strangers_folder_on_path_opens_nothing() {
    let project = Project::toml(&attempt("cat @OUTSIDE@/secret")).file("../outside/secret", "");
    let project = project.file("venv/pyvenv.cfg", "home = @OUTSIDE@").file("venv/bin/f", "");
    let run = |flags| project.sh(&format!("PATH=$PWD/venv/bin:$PATH provebox run . {flags}"));
    run("").exits(0);
    run("--untrusted").exits(1);
}

#[test]
fn only_other_runners_files_get_the_customary_variables() {
    let script = "test \"$USER$LOGNAME$SHELL$CI\" = abcd";
    let project = Project::toml(&attempt(script)).file("b.t", &tap_script(script));
    let ran = project.sh("USER=a LOGNAME=b SHELL=c CI=d provebox run . --format tap");
    ran.exits(1).points("F.").has("--allow-env LOGNAME");
}
