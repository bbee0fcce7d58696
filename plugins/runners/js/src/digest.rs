//! The Rust SDK's digest, for a formatter in JavaScript.

use std::cell::RefCell;
use std::rc::Rc;

use provebox_sdk::digest::{Case, Digest};
use provebox_sdk::{Event, Value};
use rquickjs::{Ctx, Function, Object, Result};
use serde::de::DeserializeOwned;

use crate::convert::{Data, Text, raise};

pub fn causes_failure(ctx: Ctx<'_>, Text(json): Text) -> Result<bool> {
    event(&ctx, &json).map(|event| event.causes_failure())
}

/// An object of functions that share one digest, which goes when they do.
pub fn new<'js>(ctx: Ctx<'js>, Text(file): Text) -> Result<Object<'js>> {
    let digest = Rc::new(RefCell::new(Digest::new(&parse(&ctx, &file)?)));
    let object = Object::new(ctx.clone())?;

    type Input = fn(&mut Digest, &Ctx<'_>, &str) -> Result<()>;
    let inputs: [(&str, Input); 4] = [
        ("push", |digest, ctx, json| event(ctx, json).map(|event| digest.push(&event))),
        ("startTest", |digest, ctx, json| parse(ctx, json).map(|test| digest.start_test(&test))),
        ("endTest", |digest, ctx, json| parse(ctx, json).map(|test| digest.end_test(&test))),
        ("finish", |digest, ctx, json| parse(ctx, json).map(|file| digest.finish(&file))),
    ];
    for (name, input) in inputs {
        let digest = Rc::clone(&digest);
        let call = move |ctx: Ctx<'js>, Text(json)| input(&mut digest.borrow_mut(), &ctx, &json);
        object.set(name, Function::new(ctx.clone(), call)?)?;
    }

    let shared = Rc::clone(&digest);
    let cases = move || Data(Value::list(shared.borrow_mut().cases().map(describe)));
    object.set("cases", Function::new(ctx.clone(), cases)?)?;
    let diagnostics = move || digest.borrow().diagnostics().to_string();
    object.set("diagnostics", Function::new(ctx, diagnostics)?)?;
    Ok(object)
}

fn event(ctx: &Ctx<'_>, json: &str) -> Result<Event> {
    raise(ctx, Event::from_json(json, usize::MAX))
}

fn parse<T: DeserializeOwned>(ctx: &Ctx<'_>, json: &str) -> Result<T> {
    raise(ctx, serde_json::from_str(json))
}

fn describe(case: Case) -> Value {
    let at =
        case.at.map(|at| Value::table([("file", at.file.into()), ("line", Value::from(at.line))]));
    Value::table([
        ("outcome", Value::from(case.outcome.name())),
        ("fails", case.outcome.fails().into()),
        ("name", case.name.into()),
        ("reason", case.reason.into()),
        ("at", at.into()),
        ("seconds", case.seconds.into()),
        ("details", case.details.to_string().into()),
        ("causes", Value::list(case.causes.into_iter().map(describe))),
    ])
}
