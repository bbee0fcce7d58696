// Contexts: how a tool that is built on other tools reports its own caller's line.
import { callable, demand, isTable, label, options, truth, whole } from "./arguments.js";
import { lists, load, state } from "./callbacks.js";
import host from "./host.js";
import { Hub, firstPlan, proceed, runFollowUps } from "./hub.js";
import { words } from "./inspect.js";
import { DEEPEST_TRACE, around, complete } from "./loop.js";

/** What the holders of each context share, by its number. */
const shared = new Map();

/** How many contexts are held for the length of a function. Inside one, the stack's depth proves no leak. */
let scoped = 0;

export const facets = {
  info: (tag, values) => ({ tag, details: words(values), debug: tag === "DIAG" }),
  assert: (pass, name, diags = []) => ({
    assert: { pass, details: label("name", name) || undefined },
    info: pass ? [] : diags.map((text) => facets.info("DIAG", [text])),
  }),
  skip: (name, reason) => ({ ...facets.assert(true, name), amnesty: [{ tag: "skip", details: label("reason", reason) }] }),
  plan(count, directive, reason) {
    if (directive === "SKIP") return { plan: { skip: true, details: label("reason", reason) } };
    demand(directive == null || directive === "NO PLAN", "directive", '"SKIP" or "NO PLAN"', directive);
    return { plan: directive ? { none: true } : { count: whole("count", count) } };
  },
  bail: (reason) => ({ control: { halt: true, terminate: 255, details: label("reason", reason) } }),
};

class Context {
  #id;
  #held = true;

  constructor({ id, hub, frame }) {
    this.#id = id;
    this.hub = Hub.of(hub);
    this.trace = { frame, cid: id, hid: hub, uuid: shared.get(id).uuid };
  }

  send(event) {
    demand(isTable(event), "event", "an object of facets", event);
    proceed(host.send(JSON.stringify(event), this.trace.frame, this.hub.id));
  }

  ok(pass, name, ...diags) {
    this.send(facets.assert(truth("pass", pass), name, diags.flat()));
    return Boolean(pass);
  }

  pass(name) { return this.ok(true, name); }
  fail(name, ...diags) { return this.ok(false, name, ...diags); }
  skip(name, reason) { this.send(facets.skip(name, reason)); }
  note(...values) { this.send({ info: [facets.info("NOTE", values)] }); }
  diag(...values) { this.send({ info: [facets.info("DIAG", values)] }); }
  plan(count, directive, reason) { this.send(firstPlan(facets.plan(count, directive, reason), this.hub.id)); }
  bail(reason) { this.send(facets.bail(reason)); }

  doneTesting() {
    runFollowUps();
    proceed(host.doneTesting(this.trace.frame));
  }

  release() {
    if (!this.#held) return;
    this.#held = false;
    if (!host.release(this.#id)) return;
    const { onRelease } = shared.get(this.#id);
    shared.delete(this.#id);
    for (const callback of [...lists.release, ...onRelease].reverse()) callback(this);
  }
}

/** The call of the function `level` steps out from the one that asks for a context. */
function siteOfTool(stack, level) {
  const [, module, , name] = stack[Math.min(level, stack.length - 1)] ?? host.site("context");
  const [, file, line] = stack[Math.min(level + 1, stack.length - 1)] ?? host.site("context");
  return [null, file, line, `${module}::${name === "<anonymous>" ? "__ANON__" : name}`];
}

/** @type {any} QuickJS's `Error` has V8's extensions. */
const Tracer = Error;
const traced = {};
const innermost = (_, calls) => calls[0];

/** Where a script called one of the API's own tools. Tracing that one call is several times faster than tracing all. */
export function callOf(tool) {
  const { prepareStackTrace, stackTraceLimit } = Tracer;
  Tracer.prepareStackTrace = innermost;
  Tracer.stackTraceLimit = 1;
  Tracer.captureStackTrace(traced, tool);
  Tracer.prepareStackTrace = prepareStackTrace;
  Tracer.stackTraceLimit = stackTraceLimit;
  const file = traced.stack?.getFileName();
  return file && !file.startsWith("provebox:") ? [null, file, traced.stack.getLineNumber(), "provebox::" + tool.name] : tool.name;
}

/** `tool` is a call site, or the name of one of the API's own tools; without it, a script's tool is asking. */
export function acquire(given, tool) {
  load();
  const params = { level: 0, wrapped: 0, ...options(given, ["level", "wrapped", "hub", "on_init", "on_release"]) };
  for (const callback of lists.acquire) callback(params);
  const { hub, on_init, on_release } = params;
  demand(hub === undefined || hub instanceof Hub, "hub", "a hub", hub);
  for (const key of ["on_init", "on_release"]) if (params[key] !== undefined) callable(key, params[key]);

  const stack = host.stack();
  const [level, wrapped] = [whole("level", params.level), whole("wrapped", params.wrapped)];
  const at = tool && level === 0 ? tool : siteOfTool(stack, tool ? level - 1 : level);
  // A trace also has the API's own calls, so a long one may have been cut.
  const depth = stack.length < DEEPEST_TRACE / 4 ? Math.max(stack.length + (tool ? 1 : 0) - wrapped, 0) : null;
  const hold = host.acquire(hub?.id, at, scoped === 0 && !hub ? depth : null);

  if (hold.fresh || !shared.has(hold.id)) {
    shared.set(hold.id, { onRelease: [], uuid: hold.fresh ? state.uuidVia?.("context") : undefined });
  }
  const context = new Context(hold);
  if (on_release) shared.get(hold.id).onRelease.push(on_release);
  if (hold.fresh) {
    if (state.uuidVia) host.setContextUuid(hold.id, String(context.trace.uuid));
    for (const callback of [...lists.init, ...(on_init ? [on_init] : [])]) callback(context);
  }
  return context;
}

export function holding(context, body) {
  scoped += 1;
  try {
    return complete(() => body(context));
  } finally {
    scoped -= 1;
    context.release();
  }
}

/** Runs one of the API's own tools, with a context if that would make a difference. `body` is given its call site. */
export function asTool(name, body) {
  load();
  return state.observed ? holding(acquire({}, name), (context) => body(context.trace.frame)) : body(name);
}

export function context(...args) {
  const body = args.find((arg) => typeof arg === "function");
  const given = args.find((arg) => arg !== body) ?? {};
  if (body) return around(body, () => holding(acquire(given), body));
  // It may never be released, which the next tool should notice.
  state.observed = true;
  return acquire(given);
}

export function contextDo(body, ...args) {
  callable("body", body);
  return around(body, () => holding(acquire({}), (context) => body(context, ...args)));
}

export function noContext(body, hub) {
  callable("body", body);
  return around(body, () => {
    host.pushHidden(hub?.id ?? hub);
    try {
      return complete(body);
    } finally {
      host.popHidden();
    }
  });
}

export function release(context, value) {
  demand(context instanceof Context, "context", "a context", context).release();
  return value;
}
