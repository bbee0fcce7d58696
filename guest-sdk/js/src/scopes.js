// Subtests, todo blocks and intercepts.
import { callable, demand, isTable, label, options } from "./arguments.js";
import { lists } from "./callbacks.js";
import { acquire, asTool, holding } from "./context.js";
import { InterceptResult } from "./events.js";
import host from "./host.js";
import { Hub, endAssertions, proceed, settle, untilEnded } from "./hub.js";
import { describeError } from "./inspect.js";
import { around, complete } from "./loop.js";
import { asBlock } from "./tasks.js";

export function runSubtest(name, body, settings = {}, ...args) {
  const given = isTable(settings) ? settings : { buffered: settings };
  const { buffered, inherit_trace } = options(given, ["buffered", "inherit_trace", "no_fork"]);
  const title = label("name", name);
  callable("body", body);
  for (const callback of lists.preSubtest) callback(name, body, ...args);

  return around(body, () => {
    const context = acquire({}, "subtest");
    try {
      const at = context.trace.frame;
      const run = () => body(...args);
      host.pushSubtest(title, Boolean(buffered), at);
      Hub.entered("inherit");
      reportingErrors(at, inherit_trace ? () => holding(acquire({}, at), run) : run);
      reportingErrors(at, () => endAssertions(at));
      const pass = host.popSubtest();
      proceed();
      return pass;
    } finally {
      context.release();
    }
  });
}

export const subtest = (name, body, settings) => runSubtest(name, body, settings);

/** An exception fails the subtest, and the test goes on after it. */
function reportingErrors(at, body) {
  try {
    untilEnded(body);
  } catch (error) {
    const event = { errors: [{ tag: "ERROR", details: describeError(error), fail: true }] };
    settle(host.send(JSON.stringify(event), host.origin(error) ?? at));
  }
}

export function tapSubtest(name, tap) {
  demand(typeof tap === "string" || tap instanceof Uint8Array, "tap", "a string or bytes", tap);
  return asTool("tapSubtest", (at) => {
    const pass = host.sendTap(label("name", name), tap, at);
    proceed();
    return pass;
  });
}

/** Runs a scope that changes what its events count for. Other tasks' events follow it. */
function block(body, scope) {
  return around(body, () => {
    const result = asBlock(scope);
    settle();
    return result;
  });
}

export function todo(reason, body) {
  callable("body", body);
  return block(body, () => {
    host.pushTodo(label("reason", reason));
    try {
      return complete(body);
    } finally {
      host.popTodo();
    }
  });
}

export function intercept(body) {
  callable("body", body);
  return block(body, () => {
    let events;
    host.pushIntercept();
    try {
      Hub.entered("intercept_inherit");
      untilEnded(body);
    } finally {
      events = host.popIntercept();
    }
    return InterceptResult.of(JSON.parse(events));
  });
}
