// The basic assertions, plans and messages.
import { demand, label, truth } from "./arguments.js";
import { state } from "./callbacks.js";
import { asTool, callOf, facets } from "./context.js";
import host from "./host.js";
import { firstPlan, proceed, runFollowUps } from "./hub.js";

export const send = (tool, event) => asTool(tool, (at) => proceed(host.send(JSON.stringify(event), at)));

/** `tool` is the function that a script called, and `why` a list of info facets for a failure. */
export function assert(tool, pass, name, why) {
  if (why) send(tool.name, { ...facets.assert(pass, name), info: why });
  else if (state.loaded && !state.observed) proceed(host.assert(pass, label("name", name), callOf(tool)));
  else asTool(tool.name, (at) => proceed(host.assert(pass, label("name", name), at)));
  return pass;
}

export const diagnostics = (texts) => (texts.length ? texts.map((text) => facets.info("DIAG", [text])) : undefined);

export const ok = (pass, name, ...diags) => assert(ok, truth("pass", pass), name, pass ? undefined : diagnostics(diags));
export const pass = (name) => assert(pass, true, name);
export const fail = (name, ...diags) => assert(fail, false, name, diagnostics(diags));
export const note = (...values) => send("note", { info: [facets.info("NOTE", values)] });
export const diag = (...values) => send("diag", { info: [facets.info("DIAG", values)] });
export const plan = (count) => send("plan", firstPlan(facets.plan(count)));
export const skip = (reason, name = "skipped test") => send("skip", facets.skip(name, reason));
export const skipAll = (reason) => send("skipAll", firstPlan(facets.plan(0, "SKIP", reason)));
export const bailOut = (reason) => send("bailOut", facets.bail(reason));

export function doneTesting(count) {
  demand(count === undefined, "count", "given to plan()", count);
  asTool("doneTesting", (at) => {
    runFollowUps();
    proceed(host.doneTesting(at));
  });
}

export function render(formatter, events) {
  demand(Array.isArray(events), "events", "a list", events);
  return host.decodeLossily(host.render(label("formatter", formatter), JSON.stringify(events)));
}

export const test2Formatter = () => host.formatter();
export const test2Formatters = () => host.formatters();
export const test2FormatterSet = (name) => host.chooseFormatter(label("name", name));
