//! The module `host.js`: the host's functions, for the API in `guest-sdk/js`.

use std::fs;
use std::io::Write;
use std::time::Duration;

use provebox_sdk::process::Status;
use provebox_sdk::raw::{contexts, formats, hooks, hub, intercept, tests, workers};
use provebox_sdk::wire::Convert;
use provebox_sdk::{Arg, Event, Frame, Value, compare, diff, places, raw, requests, status, text};
use rquickjs::function::Opt;
use rquickjs::module::{Declarations, Exports, ModuleDef};
use rquickjs::{Ctx, Function, Object, Result};

use crate::convert::{Data, Site, Text, raise};
use crate::{digest, jobs, modules, resolver, runner, stack};

/// Where this crate keeps things on the global object.
const SHELF: &str = "provebox:shelf";

pub struct Host;

impl ModuleDef for Host {
    fn declare(declarations: &Declarations<'_>) -> Result<()> {
        declarations.declare("default").map(drop)
    }

    fn evaluate<'js>(ctx: &Ctx<'js>, exports: &Exports<'js>) -> Result<()> {
        let host = shelf(ctx)?;
        [add_engine, add_hub, add_toolkit, add_runner, add_formatter, add_tools, add_files]
            .iter()
            .try_for_each(|add| add(&host))?;
        exports.export("default", host).map(drop)
    }
}

pub fn shelf<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    if !ctx.globals().contains_key(SHELF)? {
        ctx.globals().prop(SHELF, Object::new(ctx.clone())?)?;
    }
    ctx.globals().get(SHELF)
}

pub fn track_rejection<'js>(
    ctx: Ctx<'js>,
    promise: rquickjs::Value<'js>,
    reason: rquickjs::Value<'js>,
    handled: bool,
) {
    // Before `loop.js` has set this, only the API itself is running.
    let tracker = shelf(&ctx).and_then(|host| host.get::<_, Function<'js>>("onRejection"));
    _ = tracker.and_then(|tracker| tracker.call::<_, ()>((promise, reason, handled)));
}

macro_rules! natives {
    ($(fn $group:ident { $($name:literal => $function:expr,)+ })+) => {$(
        fn $group<'js>(host: &Object<'js>) -> Result<()> {
            $(host.set($name, Function::new(host.ctx().clone(), $function)?)?;)+
            Ok(())
        }
    )+};
}

natives! {
    fn add_engine {
        "runJobs" => |ctx: Ctx<'js>| ctx.drain_jobs().map_err(|error| error.into_value(&ctx).map_or_else(|lost| lost, |thrown| ctx.throw(thrown))),
        "runJob" => jobs::run_job,
        "watchPromises" => jobs::watch_promises,
        "sleep" => |ms: f64| std::thread::sleep(Duration::try_from_secs_f64(ms / 1e3).unwrap_or_default()),
        "print" => |Text(line)| _ = writeln!(std::io::stdout(), "{line}"),
        "stack" => |ctx: Ctx<'js>| stack::current(&ctx).map(|all| all.into_iter().map(Site).collect::<Vec<_>>()),
        "resolve" => |ctx: Ctx<'js>, Text(base), Text(name)| resolver::resolve(&ctx, &base, &name),
        "loadNow" => |ctx: Ctx<'js>, Text(file)| modules::load_now(&ctx, &file),
        "site" => |at: Site| at,
        "origin" => |thrown: rquickjs::Value<'js>| stack::origin(&thrown).map(Site),
    }
    fn add_hub {
        "assert" => |pass: bool, Text(name), Site(at)| hub::send(&Event::assertion(pass, name).at(at).convert()) as u8,
        "send" => send,
        "sendTap" => |Text(name), Data(tap), at: Site| hub::send_tap(&name, tap.as_bytes().unwrap_or_default(), &at.wire()),
        "flow" => || hub::current_flow() as u8,
        "pushSubtest" => |Text(name), buffered: bool, at: Site| hub::push_subtest(&name, buffered, &at.wire()),
        "popSubtest" => hub::pop_subtest,
        "pushTodo" => |Text(reason)| hub::push_todo(&reason),
        "popTodo" => hub::pop_todo,
        "addFollowUp" => hub::add_follow_up,
        "takeFollowUp" => hub::take_follow_up,
        "doneTesting" => |at: Site| hub::done_testing(&at.wire()),
        "hubs" => || Data(Value::list(hub::stack().into_iter().map(level))),
        "exitCode" => hub::exit_code,
        "setExitCode" => hub::set_exit_code,
        "exit" => hub::exit,
    }
    fn add_toolkit {
        "acquire" => acquire,
        "release" => contexts::release,
        "pushHidden" => contexts::push_hidden,
        "popHidden" => contexts::pop_hidden,
        "pushIntercept" => intercept::push,
        "popIntercept" => intercept::pop,
        "query" => |ctx: Ctx<'js>, Text(method), Text(subject), Text(args)| raise(&ctx, intercept::query(&method, &subject, &args)),
        "watch" => hooks::watch,
        "nextHookCall" => || hooks::next().map(|call| Data(Value::List(vec![call.hub.into(), call.event.into(), call.number.into()]))),
        "answer" => |hub: u64, event: Option<String>| hooks::answer(hub, event.as_deref()),
        "setHubUuid" => |hub: u64, Text(uuid)| hooks::set_hub_uuid(hub, &uuid),
        "setContextUuid" => |context: u64, Text(uuid)| hooks::set_context_uuid(context, &uuid),
        "startWorker" => |ctx: Ctx<'js>, Text(entry), Data(argument), at: Site| raise(&ctx, workers::start(&entry, &raw::to_nodes(argument), &at.wire())),
        "waitWorkers" => workers::wait,
        "cull" => workers::cull,
        "pendingWorkers" => workers::pending,
        "workerSettings" => worker_settings,
        "formatter" => formats::current,
        "formatters" => formats::known,
        "render" => |ctx: Ctx<'js>, Text(name), Text(events)| raise(&ctx, formats::render(&name, &events)).map(|report| Data(report.into())),
        "chooseFormatter" => |ctx: Ctx<'js>, Text(name)| raise(&ctx, formats::choose(&name)),
    }
    fn add_runner {
        "testName" => places::test_name,
        "testFile" => || places::test_file().display().to_string(),
        "startTest" => start_test,
        "endTest" => tests::end,
        "isListing" => tests::is_listing,
        "options" => || Data(requests::options().into_value()),
        "fileBytes" => || Data(requests::file_bytes().into()),
        "isAssigned" => requests::is_assigned,
        "isUpdating" => requests::is_updating,
        "propose" => |ctx: Ctx<'js>, start: u64, end: u64, Text(text)| raise(&ctx, runner::propose(start, end, text)),
        "proposeFile" => |Text(path), Data(content)| requests::propose_file(&path, content.as_bytes().unwrap_or_default()),
        "proposeRemoval" => |Text(path)| requests::propose_removal(&path),
        "updateHint" => || json(&requests::update_hint()),
    }
    fn add_formatter {
        "causesFailure" => digest::causes_failure,
        "newDigest" => digest::new,
        "nearest" => |Text(word), known: Vec<String>| text::nearest(&word, &known).map(String::from),
    }
    fn add_tools {
        "callTool" => |ctx: Ctx<'js>, Text(name), Data(args), Site(at)| raise(&ctx, provebox_sdk::tools::invoke(&name, args, at)).map(Data),
        "checkTool" => |ctx: Ctx<'js>, Text(name), Data(args)| raise(&ctx, provebox_sdk::tools::check(&name, args)),
        "diff" => |Text(expected), Text(got)| json(&diff::between(expected.as_bytes(), got.as_bytes())),
        "table" => |rows: Vec<Vec<String>>| json(&compare::table(rows.into_iter().flat_map(TryInto::try_into).collect())),
        "exitEvent" => |ctx: Ctx<'js>, Data(got), Data(expected), Text(name)| raise(&ctx, status::exit_event(got, expected, &name)).map(|event| json(&event)),
        "exitIsNonzero" => |ctx: Ctx<'js>, Data(got)| raise(&ctx, Status::parse(Arg::new(got))).map(|got| status::exit_is_nonzero(got.word())),
        "decode" => |Data(bytes)| bytes.as_bytes().and_then(|bytes| str::from_utf8(bytes).ok()).map(String::from),
        "decodeLossily" => |Data(bytes)| String::from_utf8_lossy(bytes.as_bytes().unwrap_or_default()).into_owned(),
        "encode" => |Text(text)| Data(text.into_bytes().into()),
    }
    fn add_files {
        "project" => |Text(path)| places::project(path).display().to_string(),
        "scratch" => || places::scratch().display().to_string(),
        "variables" => || std::env::vars().collect::<std::collections::BTreeMap<_, _>>(),
        "readFile" => |ctx: Ctx<'js>, Text(path)| on_file(&ctx, "read", &path, places::read).map(|bytes| Data(bytes.into())),
        "writeFile" => |ctx: Ctx<'js>, Text(path), Data(content)| on_file(&ctx, "write", &path, |path| write(path, &content)),
        "readDir" => |ctx: Ctx<'js>, Text(path)| on_file(&ctx, "list", &path, list),
        "exists" => |Text(path)| places::resolve(&places::scratch().join(path)).is_some(),
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

fn send(ctx: Ctx<'_>, Text(facets): Text, Site(at): Site, Opt(to): Opt<Option<u64>>) -> Result<u8> {
    let mut event = raise(&ctx, Event::from_json(&facets, usize::MAX))?;
    event.trace.frame.get_or_insert(at);
    let event = event.convert();
    Ok(to.flatten().map_or_else(|| hub::send(&event), |to| hub::send_to(to, &event)) as u8)
}

fn start_test(Text(name): Text, line: u32, tags: Vec<Text>) -> bool {
    let tags = tags.into_iter().map(|Text(tag)| tag).collect();
    tests::start(&tests::Test { name, line, tags, notes: raw::to_nodes(Value::Null) })
}

fn acquire(ctx: Ctx<'_>, hub: Option<u64>, at: Site, depth: Option<u32>) -> Result<Object<'_>> {
    let context = contexts::acquire(hub, &at.wire(), depth);
    let object = Object::new(ctx)?;
    object.set("id", context.id)?;
    object.set("hub", context.hub)?;
    object.set("fresh", context.fresh)?;
    object.set("frame", Site(Convert::<Frame>::convert(context.at)))?;
    Ok(object)
}

fn level(level: hub::Level) -> Value {
    let skip = level.skip_reason.as_ref().map(|_| "SKIP".into());
    Value::table([
        ("id", Value::from(level.id)),
        ("count", level.totals.count.into()),
        ("failed", level.totals.failed.into()),
        ("is_passing", level.totals.passing.into()),
        ("plan", skip.unwrap_or(level.totals.planned.into())),
        ("nested", level.nested.into()),
        ("buffered", level.buffered.into()),
        ("ended", level.done.into()),
        ("skip_reason", level.skip_reason.into()),
        ("bailed_out", level.bailed_out.into()),
        ("uuid", level.uuid.into()),
    ])
}

/// Applies the changes, and gives all the settings.
fn worker_settings(changes: Object<'_>) -> Result<Data> {
    let old = workers::get_settings();
    let flag = |key, old| changes.get::<_, Option<bool>>(key).map(|new| new.unwrap_or(old));
    let (enabled, wait, polling) =
        (flag("enabled", old.enabled)?, flag("wait", old.wait)?, flag("polling", old.polling)?);
    let timeout = changes.get::<_, Option<f64>>("timeout")?.unwrap_or(old.timeout);
    workers::set_settings(workers::Settings { enabled, wait, timeout, polling });
    let all = [
        ("enabled", enabled.into()),
        ("wait", wait.into()),
        ("polling", polling.into()),
        ("timeout", Value::from(timeout)),
    ];
    Ok(Data(Value::table(all)))
}

fn on_file<T>(
    ctx: &Ctx<'_>,
    verb: &str,
    path: &str,
    work: impl FnOnce(&std::path::Path) -> std::io::Result<T>,
) -> Result<T> {
    let result = work(&places::scratch().join(path)).map_err(|error| {
        let grant = if verb == "write" {
            "outside the scratch folder it needs --allow-write"
        } else {
            "outside the project it needs --allow-read"
        };
        format!("cannot {verb} {path}: {}", places::plain_reason(&error).unwrap_or(grant.into()))
    });
    raise(ctx, result)
}

fn write(path: &std::path::Path, content: &Value) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, content.as_bytes().unwrap_or_default())
}

fn list(path: &std::path::Path) -> std::io::Result<Vec<String>> {
    fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into())).collect()
}
