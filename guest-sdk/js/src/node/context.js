// The argument of a test or a hook of `node:test`.
import { note } from "../basic.js";
import host from "../host.js";
import { complete } from "../loop.js";
import assert from "./assert.js";

const mock = new Proxy({}, {
  get(_, name) {
    throw new Error(`\`mock.${String(name)}\` is not available; a test of a program has no functions to replace`);
  },
});

/** Calls a test's or a hook's function, and waits for its promise or its callback. */
export function invoke(body, context, { timeout = Infinity }) {
  const start = () => (body.length < 2 ? body.call(context, context) : withCallback(body, context));
  if (timeout === Infinity) return complete(start);
  const overdue = new Error(`it took longer than its timeout of ${timeout} ms`);
  let timer;
  try {
    complete(() => Promise.race([new Promise((_, reject) => (timer = setTimeout(reject, timeout, overdue))), start()]));
  } finally {
    clearTimeout(timer);
  }
}

function withCallback(body, context) {
  const { promise, resolve, reject } = Promise.withResolvers();
  let calls = 0;
  const returned = body.call(context, context, (error) => {
    if (calls++ > 0) throw new Error("its callback was called twice");
    return error ? reject(error) : resolve();
  });
  if (typeof returned?.then === "function") throw new Error("it takes a callback, and returns a promise too");
  return promise;
}

export class TestContext {
  #node;
  #api;
  #planned;
  /** Its subtests, and the calls of `assert` through it. */
  #count = 0;
  #controller;

  constructor(node, api) {
    this.#node = node;
    this.#api = api;
    this.#planned = node.options.plan;
  }

  /** Runs the body of a context's test. */
  static run(context) {
    const { body, options } = context.#node;
    try {
      if (body) invoke(body, context, options);
    } finally {
      context.#controller?.abort();
    }
    const [planned, count] = [context.#planned, context.#count];
    if (planned !== undefined && planned !== count) throw new Error(`it planned ${planned} assertions, and made ${count}`);
  }

  get name() { return this.#node.name; }
  get fullName() { return this.#node.fullName; }
  get filePath() { return host.testFile(); }
  get signal() { return (this.#controller ??= new AbortController()).signal; }
  get mock() { return mock; }

  get assert() {
    const counted = (method) => (...args) => (this.#count++, method(...args));
    return Object.fromEntries(Object.entries(assert).map(([name, method]) => [name, counted(method)]));
  }

  test(...args) {
    this.#count++;
    return this.#api.subtest(this.#node, args);
  }

  plan(count) { this.#planned = count; }
  diagnostic(message) { note(message); }
  skip(message = "") { this.#node.skip = String(message); }
  todo(message = "") { this.#node.todo = String(message); }
  /** As under `node --test`, this does nothing. */
  runOnly() {}
  before(body, options) { this.#api.hook(this.#node, "before", body, options); }
  after(body, options) { this.#api.hook(this.#node, "after", body, options); }
  beforeEach(body, options) { this.#api.hook(this.#node, "beforeEach", body, options); }
  afterEach(body, options) { this.#api.hook(this.#node, "afterEach", body, options); }
}
