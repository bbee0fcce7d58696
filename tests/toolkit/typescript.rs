//! TypeScript, whose types are erased where they stand.

use crate::harness::{Project, Ran};
use crate::plugins::TOOLCHAINS;

const SYNTAX: &str = include_str!("syntax.ts");

fn tsc(project: &Project, folder: &str) -> Ran {
    project.sh(&format!("'{}/javascript/node_modules/.bin/tsc' --project {folder}", *TOOLCHAINS))
}

#[test]
fn every_kind_of_type_is_erased() {
    let project = Project::new();
    project.provebox("init").exits(0);
    let project = project.file("t/syntax.test.ts", SYNTAX);
    tsc(&project, "t").exits(0);
    project.provebox("run t/syntax.test.ts --format tap").exits(0).points(&".".repeat(12));
}

#[test]
fn the_types_that_init_writes_catch_a_mistake() {
    let project = Project::new();
    project.provebox("init").exits(0);
    let mistake = "import { command } from 'provebox';\ncommand({ args: ['a'], stdot: '' });";
    tsc(&project.file("t/a.test.ts", mistake), "t").exits(2).has("a.test.ts(2,").has("stdot");
}

#[test]
fn each_scaffold_has_the_right_types() {
    let project = Project::new();
    for role in ["test", "tool", "runner", "formatter"] {
        project.provebox(&format!("new {role} {role} --lang ts")).exits(0);
        tsc(&project, role).exits(0);
    }
}

#[test]
fn failures_keep_their_lines_in_every_module() {
    let test = "import { is } from 'provebox';
        import { boom, type Unused } from './b.js';
        interface Pair {
          é: number;
        }
        is<number>(1, 2);
        boom();";
    let module =
        "export type Unused =\n  1;\nexport function boom(): never { throw new Error('boom'); }";
    let ran = Project::new().file("a.test.ts", test).file("b.ts", module).tap("").exits(1);
    ran.points("F").has("at a.test.ts line 6").has("b.ts:3: Error: boom");
}

#[test]
fn what_cannot_be_erased_is_named_at_its_line() {
    for (source, why) in [
        ("enum E { A }", "an `enum` cannot be erased"),
        ("namespace N { export const a = 1; }", "a `namespace` with values"),
        ("class A { constructor(private a: number) {} }", "a parameter property"),
        ("const a = <number>1;", "use `value as Type`"),
        ("import a = require('a');", "use `import … from`"),
        ("const a: = 1;", "not valid TypeScript"),
    ] {
        let source = format!("import {{ pass }} from 'provebox'; pass();\n{source}");
        let ran = Project::new().file("a.test.ts", &source).tap("").exits(1).points("");
        ran.has("a.test.ts:2").has(why);
    }
}

#[test]
fn a_file_saved_as_utf16_means_the_same() {
    let source =
        "\u{feff}import { is } from 'provebox';\r\nconst é: string = `\r\n`; is(é, '\\n');";
    let bytes: Vec<_> = source.encode_utf16().flat_map(u16::to_le_bytes).collect();
    Project::new().bytes("a.test.ts", &bytes).tap("").exits(0).points(".");
}
