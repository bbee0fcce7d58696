// Tests: the named parts of a file, which the user can list and choose.
import { callable, demand, isTable, label, options, whole } from "./arguments.js";
import { state } from "./callbacks.js";
import { acquire, facets, holding } from "./context.js";
import host from "./host.js";
import { proceed } from "./hub.js";
import { describeError } from "./inspect.js";
import { around, complete, isAsync } from "./loop.js";
import { runSubtest, todo } from "./scopes.js";
import { asBlock, isAside, postpone } from "./tasks.js";

const LAST_LINE = 2 ** 32 - 1;

/** Whether a test is under way. */
let isOpen = false;

export function test(name, ...rest) {
  const [given, body] = isTable(rest[0]) ? rest : [{}, rest[0]];
  const plan = read(name, options(given, ["tags", "line", "skip", "todo"]), callable("body", body));
  demand(rest.at(-1) === body, "options", "given before the body", rest.at(-1));
  return begin(plan) ?? (isAsync(body) ? Promise.resolve() : undefined);
}

function read(name, { tags = [], line = undefined, skip = undefined, todo = undefined }, body) {
  demand(label("name", name) !== "", "name", "a string that is not empty", name);
  demand(Array.isArray(tags) && tags.every((tag) => typeof tag === "string"), "tags", "a list of strings", tags);
  const file = host.testName();
  const isPlaced = line !== undefined;
  return {
    name: String(name), tags, body, isPlaced,
    line: isPlaced ? whole("line", line, LAST_LINE) : (host.stack().find((frame) => frame[1] === file)?.[2] ?? 0),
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
function begin(plan) {
  if (isAside()) return new Promise((resolve) => postpone(() => resolve(begin(plan))));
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
  const before = count();
  try {
    complete(body);
  } catch (error) {
    const origin = host.origin(error);
    const place = isPlaced && origin ? [`thrown at ${origin[1]}:${origin[2]}`] : [];
    return send(facets.assert(false, name, [describeError(error), ...place]), origin ?? at);
  }
  if (count() === before) send(facets.assert(false, name, ["the test made no assertion"]), at);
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
