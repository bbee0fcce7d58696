// Tests: the named parts of a file, which the user can list and choose.
import { callable, demand, isTable, label, options, whole } from "./arguments.js";
import { state } from "./callbacks.js";
import { acquire, facets, holding } from "./context.js";
import host from "./host.js";
import { proceed, test2Stack } from "./hub.js";
import { describeError } from "./inspect.js";
import { around, complete, isAsync } from "./loop.js";
import { runSubtest, todo } from "./scopes.js";
import { asBlock, isAside, postpone } from "./tasks.js";

const LAST_LINE = 2 ** 32 - 1;

/** Whether a test is under way. */
let isOpen = false;
/** Whether the file has named any. */
let hasNamed = false;
/** How many checks `node:assert` has made. They make no events. */
let checks = 0;

/** Lets a test or a file pass whose only checks are those of `node:assert`. */
export function noteCheck() {
  if (checks++ > 0 || !state.hasTests) return;
  const at = host.site("assert");
  test2Stack()[0].followUp((hub) => {
    if (!hasNamed && hub.state().count === 0) send(facets.assert(true, "nothing was thrown"), at);
  });
}

/** The line of the test file from which the running code was called, or 0. */
export function lineOfCall() {
  const file = host.testName();
  return host.stack().find((frame) => frame[1] === file)?.[2] ?? 0;
}

export function test(name, ...rest) {
  const [given, body] = isTable(rest[0]) ? rest : [{}, rest[0]];
  const plan = read(name, options(given, ["tags", "line", "skip", "todo"]), callable("body", body));
  demand(rest.at(-1) === body, "options", "given before the body", rest.at(-1));
  return beginTest(plan) ?? (isAsync(body) ? Promise.resolve() : undefined);
}

function read(name, { tags = [], line = undefined, skip = undefined, todo = undefined }, body) {
  demand(label("name", name) !== "", "name", "a string that is not empty", name);
  demand(Array.isArray(tags) && tags.every((tag) => typeof tag === "string"), "tags", "a list of strings", tags);
  const isPlaced = line !== undefined;
  return {
    name: String(name), tags, body, isPlaced,
    line: isPlaced ? whole("line", line, LAST_LINE) : lineOfCall(),
    at: isPlaced ? lineOfFile(line) : host.site("test"),
    skip: reason("skip", skip),
    todo: reason("todo", todo),
  };
}

/** Gives a reason, which may be empty, or undefined if the option is off. */
function reason(key, value) {
  demand(value == null || ["string", "boolean"].includes(typeof value), key, "a reason or a boolean", value);
  return value === true ? "" : value || undefined;
}

/** Runs a test to its end. While another task's test or block is in the way, it gives a promise instead. */
export function beginTest(plan) {
  hasNamed = true;
  if (isAside()) return new Promise((resolve) => postpone(() => resolve(beginTest(plan))));
  if (isOpen || !state.hasTests || host.hubs().length > 1) {
    perform(plan, () => runSubtest(plan.name, () => plan.body()));
  } else if (host.startTest(plan.name, plan.line, plan.tags)) {
    // As a block, so that what other tasks report while it awaits is no part of it.
    asBlock(() => {
      isOpen = true;
      try {
        perform(plan, () => runBody(plan));
      } finally {
        isOpen = false;
        host.endTest();
      }
    });
    proceed();
  }
  return undefined;
}

/** Does `work` as the test's options say. */
function perform({ name, at, isPlaced, skip, todo: excuse }, work) {
  const run = () => {
    if (skip !== undefined) send(facets.skip(name, skip), at);
    else if (excuse !== undefined) todo(excuse, work);
    else work();
  };
  if (isPlaced) placing(at, run);
  else run();
}

function runBody({ name, at, isPlaced, body }) {
  const count = () => host.hubs()[0].count;
  const [before, checked] = [count(), checks];
  try {
    complete(body);
  } catch (error) {
    const origin = host.origin(error);
    const place = isPlaced && origin ? [`thrown at ${origin[1]}:${origin[2]}`] : [];
    return send(facets.assert(false, name, [describeError(error), ...place]), origin ?? at);
  }
  if (count() === before) send(facets.assert(checks > checked, name, ["the test made no assertion"]), at);
}

const send = (event, at) => proceed(host.send(JSON.stringify(event), at));

/** @returns {import("provebox").Frame} */
const lineOfFile = (line) => [null, host.testName(), line, null];

/** Runs `body` with its events reported at this place, whatever context is held already. */
function placing(at, body) {
  host.pushHidden(undefined);
  try {
    return holding(acquire({}, at), () => body());
  } finally {
    host.popHidden();
  }
}

export function atLine(line, body) {
  const at = lineOfFile(whole("line", line, LAST_LINE));
  return around(callable("body", body), () => placing(at, body));
}
