// Calling tools, and the fronts for `command` and for exit statuses.
import { callable, demand, isTable, label, options } from "./arguments.js";
import { send, skip } from "./basic.js";
import { asTool } from "./context.js";
import host from "./host.js";
import { proceed } from "./hub.js";
import { around, complete } from "./loop.js";
import { commonPattern, exactPattern } from "./regex.js";
import { todo } from "./scopes.js";

/** The tools that hand every pattern to the `regex` tool. */
const EXACT_TOOLS = ["command", "regex", "script"];

/** A tool's arguments as data: a regex becomes `{ regex }`, and a key that is undefined is left out. */
function asData(tool, args, name) {
  const pattern = EXACT_TOOLS.includes(tool) ? exactPattern : commonPattern;
  function convert(value, key, depth) {
    if (value instanceof RegExp) return key === "regex" ? pattern(value) : { regex: pattern(value) };
    if (Object(value) !== value || value instanceof Uint8Array) return value;
    demand(depth < 500, key, "free of cycles", value);
    if (Array.isArray(value)) return Array.from(value, (item) => convert(item, key, depth + 1));
    const entries = Object.entries(demand(isTable(value), key, "plain data", value)).filter(([, item]) => item !== undefined);
    return Object.fromEntries(entries.map(([key, item]) => [key, convert(item, key, depth + 1)]));
  }
  return convert(args, name, 0);
}

export function callTool(name, args, caller = name) {
  return asTool(caller, (at) => {
    try {
      return host.callTool(name, asData(name, args, "args"), at);
    } finally {
      proceed();
    }
  });
}

export function tool(name) {
  demand(typeof name === "string", "name", "a string", name);
  return (args = {}) => callTool(name, args);
}

/** Output as a string, unless it is not UTF-8. */
export const readable = (output) => (typeof output === "string" ? output : (host.decode(output) ?? output));

let defaults = {};

export function commandDefaults(given, body) {
  const before = defaults;
  defaults = { ...defaults, ...options(given, ["command", "timeout", "env"]) };
  if (body === undefined) return undefined;
  return around(callable("body", body), () => {
    try {
      return complete(body);
    } finally {
      defaults = before;
    }
  });
}

/** Adds these defaults to a call's own options, which win; in `env`, variable by variable. */
export function withDefaults(own, keys) {
  const args = { ...Object.fromEntries(keys.map((key) => [key, defaults[key]])), ...own };
  if (keys.includes("env") && defaults.env && isTable(own.env)) args.env = { ...defaults.env, ...own.env };
  return args;
}

export function command(given) {
  const { todo: excuse, skip: reason, ...own } = demand(isTable(given), "options", "an object", given);
  const resumes = own.process !== undefined && own.args === undefined;
  const args = withDefaults(own, resumes ? ["timeout"] : ["command", "timeout", "env"]);
  if (reason !== undefined) {
    skip(reason, host.checkTool("command", asData("command", args, "options")));
    return { ok: true, stdout: "", stderr: "" };
  }
  const result = excuse === undefined ? callTool("command", args) : todo(excuse, () => callTool("command", args));
  delete result.failed;
  return { ...result, stdout: readable(result.stdout), stderr: readable(result.stderr) };
}

/** A program in the background. */
class Process {
  #id;

  constructor({ process, ...result }) {
    this.#id = process;
    Object.assign(this, result);
  }

  #step(step) {
    const { ok, stdout, stderr } = command({ process: this.#id, background: true, steps: [step] });
    return Object.assign(this, { ok, stdout, stderr }).ok;
  }

  expect(output, given = {}) { return this.#step({ expect: output, ...options(given, ["timeout"]) }); }
  send(input) { this.#step({ send: input }); }
  closeStdin() { this.#step({ close: true }); }
  signal(signal) { this.#step({ signal }); }
  wait(expected = {}) { return command({ ...expected, process: this.#id }); }
}

export const start = (given) => new Process(command({ ...demand(isTable(given), "options", "an object", given), background: true }));

const statusOf = (got) => got?.status ?? got;

export function exitIs(got, expected, name) {
  const event = JSON.parse(host.exitEvent(statusOf(got), expected, label("name", name)));
  send("exitIs", event);
  return event.assert.pass;
}

export const exitIsNonzero = (got) => host.exitIsNonzero(statusOf(got));
