//! What a component is for, going by its exports and imports.

use wasmtime::component::Component;

use super::loader::LoadError;

pub const PACKAGE: &str = "provebox:plugin/";
/// The version of the WIT package.
pub const INTERFACE: (u64, u64) = (1, 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Test,
    Runner,
    Tool,
    Formatter,
}

impl Role {
    const ALL: [Self; 4] = [Self::Test, Self::Runner, Self::Tool, Self::Formatter];

    pub fn name(self) -> &'static str {
        match self {
            Self::Test => "test",
            Self::Runner => "runner",
            Self::Tool => "tool",
            Self::Formatter => "formatter",
        }
    }
}

/// The names of the interfaces that a component uses and offers.
#[derive(Clone, Debug)]
pub struct Outline {
    pub imports: Vec<String>,
    exports: Vec<String>,
}

impl Outline {
    pub fn of(component: &Component) -> Self {
        let (kind, engine) = (component.component_type(), component.engine());
        let imports = kind.imports(engine).map(|(name, _)| name.into()).collect();
        Self { imports, exports: kind.exports(engine).map(|(name, _)| name.into()).collect() }
    }

    pub fn roles(&self) -> Vec<Role> {
        let plays = |role: &Role| self.exports(&format!("{PACKAGE}{}-api@", role.name()));
        Role::ALL
            .into_iter()
            .filter(|role| plays(role) || (*role == Role::Test && self.is_wasi_command()))
            .collect()
    }

    /// Whether it knows nothing of provebox, and can be run for what it prints.
    pub fn is_wasi_command(&self) -> bool {
        self.exports("wasi:cli/run@") && self.version().is_none()
    }

    /// The version of the WIT package that it was built for.
    pub fn version(&self) -> Option<&str> {
        let ours =
            self.exports.iter().chain(&self.imports).filter(|name| name.starts_with(PACKAGE));
        ours.filter_map(|name| Some(name.split_once('@')?.1)).max_by_key(|version| numbers(version))
    }

    pub fn check(&self, wanted: Role) -> Result<(), LoadError> {
        if let Some(version) = self.version().filter(|version| numbers(version) > INTERFACE) {
            return Err(LoadError::TooNew(version.into()));
        }
        match self.roles()[..] {
            ref roles if roles.contains(&wanted) => Ok(()),
            [found, ..] => Err(LoadError::WrongRole { found: found.name(), wanted: wanted.name() }),
            [] => Err(LoadError::NoRole(wanted.name())),
        }
    }

    fn exports(&self, start: &str) -> bool {
        self.exports.iter().any(|name| name.starts_with(start))
    }
}

/// The major and minor numbers.
fn numbers(version: &str) -> (u64, u64) {
    let mut numbers = version.split('.').map(|number| number.parse().unwrap_or(0));
    (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
}
