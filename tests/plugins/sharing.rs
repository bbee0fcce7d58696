//! Plugins that come in npm packages, packed and installed by npm itself.

use std::fs;

use crate::harness::{Project, source};

/// Publishes a package of these files, the first of which it exports, and installs it.
fn install(mut project: Project, name: &str, files: &[(&str, &[u8])]) -> Project {
    let manifest = format!(
        r#"{{"name": "{name}", "version": "1.0.0", "type": "module", "exports": "./{}"}}"#,
        files[0].0
    );
    for (file, content) in files.iter().chain(&[("package.json", manifest.as_bytes())]) {
        project = project.bytes(&format!("../outside/{name}/{file}"), content);
    }
    let options = "--silent --offline --no-audit --no-fund --cache ../outside/cache";
    let script = format!(
        "test -f package.json || echo {{}} > package.json
        npm install {options} ./$(npm pack {options} ../outside/{name})"
    );
    project.sh(&script).exits(0);
    project
}

#[test]
fn a_tool_a_runner_and_a_formatter_come_from_packages() {
    let tool = fs::read(source("tests/fixtures/1.0.0/tool.wasm")).unwrap();
    let runner = "import { tool, writeFile } from 'provebox';
        export default function (source) {
          writeFile('f', source);
          tool('lines')({ path: 'f', count: 2 });
        }";
    let formatter = "import { mark } from './lib/mark.js';
        export default class { write(out, event) { if (event.assert) out.print(mark(event)); } }";
    let mark = "export const mark = (event) => event.assert.pass ? '+' : '-';";

    let project = install(Project::new(), "@acme/lines", &[("tool.wasm", &tool)]);
    let project = install(project, "couplets", &[("index.js", runner.as_bytes())]);
    let files = [("index.js", formatter.as_bytes()), ("lib/mark.js", mark.as_bytes())];
    let project = install(project, "signs", &files).file("a.poem", "a\nb\n").file("b.poem", "a\n");
    let config = "tools.lines = { package = '@acme/lines' }
        runners.poems = { package = 'couplets', files = ['*.poem'] }
        formatters.signs = { package = 'signs' }";
    let project = project.file("provebox.toml", config);
    project.provebox("run . -j1 --format signs").exits(1).prints("+-");
}

#[test]
fn a_pin_covers_every_module_of_a_package() {
    let tool = "import { pass } from 'provebox'; import name from './name.js';
        export default () => pass(name);";
    let files = [("index.js", tool.as_bytes()), ("name.js", b"export default 'first';")];
    let project = install(Project::toml("[[test]]\ntool = 't'"), "named", &files);
    let said = project.provebox("plugin check node_modules/named/index.js").exits(0).stdout;
    let mut words = said.split(|it: char| !it.is_ascii_hexdigit());
    let pin = words.find(|word| word.len() == 64).unwrap();

    let config = format!("tools.t = {{ package = 'named', sha256 = '{pin}' }}");
    let project = project.file("provebox.toml", &config);
    project.tap("").exits(0).has("first");
    let project = project.file("node_modules/named/name.js", "export default 'second';");
    project.tap("").has(pin).lacks("second").lacks("ok 1 - first");
}

#[test]
fn a_package_that_is_missing_or_unclear_is_named() {
    let project = Project::toml("[[test]]\ntool = 't'");
    let project = project.file("provebox.toml", "\ntools.t = { package = 'absent' }");
    project.tap("").exits(2).has("provebox.toml:2").has("npm install absent");
    let project = project.file("provebox.toml", "tools.t = { package = 'a', path = 'a.js' }");
    project.tap("").exits(2).has("provebox.toml:1").has("cannot go with `path`");
}
