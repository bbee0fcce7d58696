//! What a component is for, going by its exports and imports.

use wasmtime::component::Component;

use crate::plugin::{INTERFACE, LoadError, PACKAGE, Role};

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

    /// Whether it was built for this version of the WIT package, or a later one.
    pub fn knows(&self, version: (u64, u64)) -> bool {
        self.version().is_some_and(|own| numbers(own) >= version)
    }

    pub fn check(&self, wanted: Role) -> Result<(), LoadError> {
        if let Some(version) = self.version().filter(|version| numbers(version) > INTERFACE) {
            return Err(LoadError::TooNew(version.into()));
        }
        if let Some(import) = self.imports.iter().find(|name| name.starts_with("wasi:http/")) {
            return Err(LoadError::Unprovided(import.clone()));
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
