//! The keys of `provebox.toml`, described in `docs/cli.md`.

use std::path::{Path, PathBuf};

use provebox_facets::{Arg, Result, Table, Value};

use super::{Config, FormatterConfig, Kinds, Patterns, ToolConfig};
use crate::confine::ProjectAccess;
use crate::limits::{Limit, Setting};
use crate::policy::Grants;
use crate::runtime::Plugin;

pub fn parse(root: &Path, content: Value) -> Result<Config> {
    let mut top = Arg::new(content).table(&[
        "paths",
        "exclude",
        "serial",
        "kinds",
        "transcript",
        "allow",
        "sandbox",
        "limits",
        "tools",
        "formatters",
    ])?;
    let tools = top.entries("tools")?.into_iter().map(|(name, arg)| Ok((name, tool(root, arg)?)));
    let formatters = top.entries("formatters")?.into_iter().map(|(name, arg)| {
        let formatter = formatter(root, &name, arg)?;
        Ok((name, formatter))
    });
    Ok(Config {
        root: root.into(),
        paths: top.read("paths", |arg| paths(root, arg))?,
        serial: top.read("serial", |arg| Patterns::parse(root, arg))?.unwrap_or_default(),
        exclude: top.read("exclude", |arg| Patterns::parse(root, arg))?.unwrap_or_default(),
        kinds: top.read("kinds", |arg| kinds(root, arg))?.unwrap_or_default(),
        transcript: top.read("transcript", transcript)?.unwrap_or_default(),
        grants: top.read("allow", |arg| grants(root, arg))?.unwrap_or_default(),
        project_access: top.read("sandbox", project_access)?.flatten(),
        limits: top.read("limits", limits)?.unwrap_or_default(),
        tools: tools.collect::<Result<_>>()?,
        formatters: formatters.collect::<Result<_>>()?,
        ..Config::default()
    })
}

fn path(root: &Path, arg: &Arg) -> Result<PathBuf> {
    match arg.text()? {
        "" => Err(arg.invalid("must not be empty; the project root is \".\"")),
        text if text.contains('\0') => Err(arg.invalid("must not contain a NUL character")),
        text => Ok(root.join(text).components().collect()),
    }
}

fn paths(root: &Path, arg: Arg) -> Result<Vec<PathBuf>> {
    arg.list()?.iter().map(|item| path(root, item)).collect()
}

fn grants(root: &Path, arg: Arg) -> Result<Grants> {
    let mut table = arg.table(&["read", "write", "env", "net", "programs"])?;
    Ok(Grants {
        read: table.read("read", |arg| paths(root, arg))?.unwrap_or_default(),
        write: table.read("write", |arg| paths(root, arg))?.unwrap_or_default(),
        env: table.read("env", Arg::texts)?.unwrap_or_default(),
        net: table.flag("net")?,
        programs: table.read("programs", Arg::texts)?,
    })
}

fn project_access(arg: Arg) -> Result<Option<ProjectAccess>> {
    arg.table(&["project"])?.read("project", |arg| match arg.text()? {
        "copy" => Ok(ProjectAccess::Copy),
        "read-only" => Ok(ProjectAccess::ReadOnly),
        _ => Err(arg.invalid("must be \"copy\" or \"read-only\"")),
    })
}

fn limits(arg: Arg) -> Result<Vec<Setting>> {
    let mut table = arg.table(&Limit::ALL.map(Limit::name))?;
    let given = Limit::ALL.into_iter().filter_map(|limit| Some((limit, table.take(limit.name())?)));
    let setting = |(limit, arg): (Limit, Arg)| {
        let text = match arg.value() {
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => number.to_string(),
            Value::Text(text) => text.clone(),
            _ => return Err(arg.expected("a number, or a string such as \"64MiB\"")),
        };
        limit.set_to(&text).map_err(|why| arg.invalid(why))
    };
    given.map(setting).collect()
}

fn kinds(root: &Path, arg: Arg) -> Result<Kinds> {
    let mut table = arg.table(&["tap", "transcript"])?;
    let mut patterns =
        |key| table.read(key, |arg| Patterns::parse(root, arg)).map(Option::unwrap_or_default);
    Ok(Kinds { tap: patterns("tap")?, transcript: patterns("transcript")? })
}

fn transcript(arg: Arg) -> Result<Value> {
    let mut table = arg.table(&["indent", "shell", "timeout", "dos2unix"])?;
    let indent = table.read("indent", |arg| arg.integer(1..=16_u8))?;
    let shell = table.read("shell", |arg| match arg.value() {
        Value::Text(line) if !line.trim().is_empty() => Ok(Value::list(line.split_whitespace())),
        Value::List(words) if !words.is_empty() => arg.texts().map(Value::list),
        _ => Err(arg.invalid("must name a shell, as in \"bash\" or [\"bash\", \"-u\"]")),
    })?;
    let timeout = table.read("timeout", |arg| Ok(arg.seconds()?.as_secs_f64()))?;
    Ok(Value::table([
        ("indent", Value::from(indent)),
        ("shell", shell.into()),
        ("timeout", timeout.into()),
        ("dos2unix", table.read("dos2unix", |arg| arg.bool())?.into()),
    ]))
}

fn tool(root: &Path, arg: Arg) -> Result<ToolConfig> {
    let Value::Table(_) = arg.value() else {
        return Ok(Plugin::file(path(root, &arg)?).into());
    };
    let mut table = arg.table(&["path", "sha256", "options"])?;
    let options = table.entries("options")?.into_iter().map(|(key, arg)| (key, arg.into_value()));
    Ok(ToolConfig { options: options.collect(), ..plugin(root, &mut table)?.into() })
}

fn formatter(root: &Path, name: &str, arg: Arg) -> Result<FormatterConfig> {
    let Value::Table(keys) = arg.value() else {
        return Ok(FormatterConfig {
            plugin: Some(Plugin::file(path(root, &arg)?)),
            options: None,
        });
    };
    let is_bundled = Plugin::bundled_formatters().any(|(bundled, _)| bundled == name);
    let has_file = !is_bundled || keys.contains_key("path") || keys.contains_key("sha256");
    let mut table = arg.table(&["path", "sha256", "options"])?;
    let options =
        table.read("options", |arg| arg.clone().open_table().map(|_| arg.into_value()))?;
    Ok(FormatterConfig { plugin: has_file.then(|| plugin(root, &mut table)).transpose()?, options })
}

fn plugin(root: &Path, table: &mut Table) -> Result<Plugin> {
    let sha256 = table.read("sha256", |arg| match arg.text()? {
        hex if hex.len() == 64 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()) => {
            Ok(hex.to_ascii_lowercase())
        }
        _ => Err(arg.invalid("must be 64 hex digits")),
    })?;
    Ok(Plugin::File { path: path(root, &table.require("path")?)?, sha256 })
}
