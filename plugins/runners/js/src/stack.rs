//! Call sites, from QuickJS's stack traces.

use provebox_sdk::Frame;
use rquickjs::{Ctx, Exception, Result, Value};

use crate::modules::API;

/// The calls in progress, innermost first, without the API's own. The `subname` of
/// each is the function that it is in.
pub fn current(ctx: &Ctx<'_>) -> Result<Vec<Frame>> {
    Ok(frames(&trace(ctx)?).collect())
}

/// The innermost of those.
pub fn caller(ctx: &Ctx<'_>) -> Result<Option<Frame>> {
    Ok(frames(&trace(ctx)?).next())
}

/// Where a script made this error, if it is one. For a package's error, that is the call into it.
pub fn origin(thrown: &Value<'_>) -> Option<Frame> {
    let trace: String = thrown.as_object()?.get("stack").ok()?;
    let outside = frames(&trace).find(|frame| !frame.file.contains("node_modules/"));
    outside.or_else(|| frames(&trace).next()).map(|frame| Frame { subname: None, ..frame })
}

fn trace(ctx: &Ctx<'_>) -> Result<String> {
    Ok(Exception::from_message(ctx.clone(), "")?.stack().unwrap_or_default())
}

fn frames(trace: &str) -> impl Iterator<Item = Frame> {
    trace.lines().filter_map(frame)
}

/// Reads `at name (file:line:column)`, or `at file:line:column` for a syntax error.
fn frame(line: &str) -> Option<Frame> {
    let text = line.trim_start().strip_prefix("at ")?;
    let called = text.strip_suffix(')').and_then(|text| text.split_once(" ("));
    let (name, place) = called.map_or((None, text), |(name, place)| (Some(name), place));
    let (file, line) =
        place.rsplit_once(':')?.0.rsplit_once(':').filter(|_| !place.starts_with(API))?;
    Some(Frame { subname: name.map(String::from), ..Frame::new(file, line.parse().ok()?) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_scripts_own_frames_are_read() {
        let trace = "    at a.js:1:2\n    at ok (provebox:basic.js:3:4)\n    at map (native)\n    at f (b (c):d.js:5:6)\n";
        let frames: Vec<_> =
            frames(trace).map(|frame| (frame.to_string(), frame.subname)).collect();
        assert_eq!(frames, [("a.js:1".into(), None), ("b (c):d.js:5".into(), Some("f".into()))]);
    }
}
