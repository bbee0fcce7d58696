//! Plugins in Rust, JavaScript, TypeScript, Python and C, made as their authors would make them.

mod bundle;
mod digest;
mod examples;
mod formatters;
mod languages;
mod python;
mod scaffolds;
mod sharing;

use std::path::PathBuf;
use std::process::Command;
use std::sync::{LazyLock, Once, OnceLock};

use crate::harness::{Project, Ran, prepared, xtask};

/// The folder of what `cargo xtask toolchains` installs.
pub static TOOLCHAINS: LazyLock<String> =
    LazyLock::new(|| prepared("PROVEBOX_TOOLCHAINS", "toolchains").display().to_string());

#[derive(Clone, Copy, Debug, PartialEq)]
enum Language {
    Rust,
    Js,
    Ts,
    Python,
    C,
}

impl Language {
    const ALL: [Self; 5] = [Self::Rust, Self::Js, Self::Ts, Self::Python, Self::C];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// What `provebox new` wrote, in a project outside the checkout.
struct Scaffold {
    project: Project,
    language: Language,
    name: String,
}

impl Scaffold {
    fn new(role: &str, language: Language) -> Self {
        let (project, name) = (Project::new(), format!("{}-{role}", language.name()));
        project.provebox(&format!("new {role} {name} --lang {}", language.name())).exits(0);
        Self { project, language, name }
    }

    fn path(&self, file: &str) -> PathBuf {
        self.project.path(&self.name).join(file)
    }

    fn replace(self, file: &str, text: &str) -> Self {
        Self { project: self.project.file(&format!("{}/{file}", self.name), text), ..self }
    }

    fn build(self) -> Self {
        match self.language {
            Language::Js | Language::Ts => {}
            Language::Rust => _ = xtask(&["scaffold", self.path("").to_str().unwrap()]),
            Language::Python => install_python(),
            Language::C => return self.make(&[]),
        }
        self
    }

    /// In Python, this makes a component that needs no engine.
    fn make(self, args: &[&str]) -> Self {
        let mut make = self.project.command("make");
        Ran::of(offline(&mut make).args(args).current_dir(self.path(""))).exits(0);
        self
    }

    fn run_own_test(&self) -> Ran {
        self.project.sh(&format!("cd {} && provebox run --format tap", self.name))
    }
}

/// Has pip take its packages from the toolchains' folder.
fn offline(command: &mut Command) -> &mut Command {
    command.env("PIP_NO_INDEX", "1").env("PIP_FIND_LINKS", format!("{}/wheels", *TOOLCHAINS))
}

/// Puts the Python engine in the cache that all the tests share.
fn install_python() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let project = Project::new();
        let ran = Ran::of(offline(&mut project.command("provebox")).args(["install", "python"]));
        ran.exits(0).has("the Python engine is ready");
    });
}

/// A language's tool scaffold, which counts lines. It is built once, for all the tests.
struct BuiltTool {
    own_test: Ran,
    file: String,
    content: Vec<u8>,
}

impl BuiltTool {
    fn of(language: Language) -> &'static Self {
        static BUILT: [OnceLock<BuiltTool>; 5] = [const { OnceLock::new() }; 5];

        BUILT[language as usize].get_or_init(|| {
            let (product, extension) = match language {
                Language::Rust => ("target/wasm32-wasip2/release/rust_tool", "wasm"),
                Language::Js => ("tool", "js"),
                Language::Ts => ("tool", "ts"),
                Language::Python => ("tool", "py"),
                Language::C => ("tool", "wasm"),
            };
            let scaffold = Scaffold::new("tool", language).build();
            Self {
                own_test: scaffold.run_own_test(),
                file: format!("{}.{extension}", language.name()),
                content: std::fs::read(scaffold.path(product).with_extension(extension)).unwrap(),
            }
        })
    }
}

/// Makes a module of one test for each language, from a function that takes the language.
macro_rules! in_each_language {
    ($check:ident) => {
        mod $check {
            $crate::plugins::in_each_language!($check: rust Rust, js Js, ts Ts, python Python, c C);
        }
    };
    ($check:ident: $($test:ident $language:ident),+) => {$(
        #[test]
        fn $test() {
            super::$check($crate::plugins::Language::$language);
        }
    )+};
}
use in_each_language;
