// `node:test`. Its tests are collected first, and run once the code that declares them has returned.
import { isTable } from "../arguments.js";
import { facets } from "../context.js";
import host from "../host.js";
import { ENDED, proceed, test2AddCallbackTestingDone } from "../hub.js";
import { describeError } from "../inspect.js";
import { complete } from "../loop.js";
import { beginTest, lineOfCall } from "../tests.js";
import { TestContext, invoke } from "./context.js";

/** The tag of the tests that `only` marks. As under `node --test`, the others run too. */
const ONLY = "only";

/** A suite, or a test with the subtests that it makes. */
class Node {
  hooks = { before: [], after: [], beforeEach: [], afterEach: [] };
  /** A suite's tests and suites. A test has none, for its subtests run at once. */
  children = undefined;
  /** What its `before` hooks threw, once they have run. */
  faults = undefined;

  constructor(parent, name, options = {}, body = undefined) {
    this.parent = parent;
    this.at = host.site("test");
    this.line = lineOfCall();
    this.name = name;
    this.options = options;
    this.body = body;
    this.skip = reason(options.skip);
    this.todo = reason(options.todo);
  }

  /** From the outermost to this one. */
  get lineage() {
    return [...(this.parent?.lineage ?? []), this];
  }

  get fullName() {
    return this.lineage.slice(1).map((node) => node.name).join(" > ");
  }

  /** Whether `only` marks it, or a suite around it in which nothing else is marked. */
  get isOnly() {
    const marks = (node) => Boolean(node.options.only) || Boolean(node.children?.some(marks));
    return marks(this) || (Boolean(this.parent?.isOnly) && !this.parent.children?.some(marks));
  }
}

const reason = (value) => (value ? (typeof value === "string" ? value : "") : undefined);
const send = (event, at) => proceed(host.send(JSON.stringify(event), at));

const root = Object.assign(new Node(undefined, "the file"), { children: [] });
/** The suite whose body is running, or the test that is. */
let current = root;
/** The tests and suites at the top level that have not run, each with what settles its promise. */
const pending = [];

/** Takes `[name], [options], [body]`. */
function declare(parent, args, more) {
  const body = args.find((arg) => typeof arg === "function");
  const name = typeof args[0] === "string" && args[0] !== "" ? args[0] : body?.name || "<anonymous>";
  return new Node(parent, name, { ...args.find(isTable), ...more }, body);
}

/** Gives a promise of the end of a node that has just been declared. */
function schedule(node) {
  if (!node.parent.children) return Promise.resolve(run(node));
  node.parent.children.push(node);
  if (node.parent !== root) return Promise.resolve();
  Promise.resolve().then(runPending);
  return new Promise((resolve) => pending.push([node, resolve]));
}

function runPending() {
  // An async suite or test runs other jobs while it awaits. This one comes again after that.
  while (current === root && pending.length > 0) {
    const [node, resolve] = pending.shift();
    resolve(run(node));
  }
}

function within(node, work) {
  const outer = current;
  current = node;
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** Calls each function, and gives what they threw. */
function attempt(functions) {
  return functions.flatMap((work) => {
    try {
      work();
      return [];
    } catch (error) {
      if (error === ENDED) throw error;
      return [error];
    }
  });
}

const callsOf = (hooks, context) => hooks.map(({ body, options }) => () => invoke(body, context, options));

function run(node) {
  if (node.children && node.skip === undefined) {
    for (const child of node.children) run(child);
    return leave(node);
  }
  const { at, line, skip, todo } = node;
  const name = node.parent.children ? node.fullName : node.name;
  const body = () => within(node, () => execute(node, name));
  return beginTest({ name, tags: node.isOnly ? [ONLY] : [], line, at, skip, todo, body, isPlaced: false });
}

/** Runs a suite's `after` hooks, if any of its tests has run. */
function leave(suite) {
  if (!suite.faults) return;
  const faults = within(suite, () => attempt(callsOf(suite.hooks.after, new TestContext(suite, api))));
  for (const fault of faults) fail(`${suite.fullName || suite.name}: after`, fault, suite.at);
}

function execute(node, name) {
  const [context, around] = [new TestContext(node, api), node.lineage.slice(0, -1)];
  const each = (kind, nodes) => attempt(callsOf(nodes.flatMap((outer) => outer.hooks[kind]), context));
  const faults = [];
  // A suite's `before` waits for the first of its tests that is chosen.
  for (const outer of around) if (faults.length === 0) faults.push(...(outer.faults ??= each("before", [outer])));
  if (faults.length === 0) {
    faults.push(...each("beforeEach", around));
    if (faults.length === 0) faults.push(...attempt([() => TestContext.run(context)]));
    faults.push(...each("afterEach", around.toReversed()));
  }
  faults.push(...each("after", [node]));

  const amnesty = node.todo === undefined ? [] : [{ tag: "TODO", details: node.todo }];
  for (const fault of faults) fail(name, fault, node.at, amnesty);
  if (faults.length > 0) return;
  send(node.skip === undefined ? { ...facets.assert(true, name), amnesty } : facets.skip(name, node.skip), node.at);
}

function fail(name, fault, at, amnesty = []) {
  send({ ...facets.assert(false, name, [describeError(fault)]), amnesty }, host.origin(fault) ?? at);
}

function declareSuite(args, more) {
  const suite = Object.assign(declare(current, args, more), { children: [] });
  if (suite.skip === undefined) within(suite, () => complete(() => suite.body?.(new TestContext(suite, api))));
  return schedule(suite);
}

/** A function, with the variants that set one option each. */
function withVariants(make) {
  const variant = (option) => (...args) => make(args, { [option]: true });
  return Object.assign((...args) => make(args, {}), { skip: variant("skip"), todo: variant("todo"), only: variant("only") });
}

/** What a test's context needs of this module. */
const api = {
  subtest: (parent, args) => schedule(declare(parent, args, {})),
  hook(node, kind, body, options = {}) {
    if (node === root && kind === "after" && root.hooks.after.length === 0) test2AddCallbackTestingDone(() => leave(root));
    node.hooks[kind].push({ body, options });
  },
};

const hook = (kind) => (body, options) => api.hook(current, kind, body, options);
export const [before, after, beforeEach, afterEach] = ["before", "after", "beforeEach", "afterEach"].map(hook);
export const describe = withVariants(declareSuite);
export const test = withVariants((args, more) => schedule(declare(current, args, more)));
export const { skip, todo, only } = test;
export const { mock } = TestContext.prototype;
export { describe as suite, test as it };
export default Object.assign(test, { test, it: test, describe, suite: describe, before, after, beforeEach, afterEach, mock });
