// Hubs, their hooks, and what is due after an event.
import { callable, demand, isTable, options } from "./arguments.js";
import { state } from "./callbacks.js";
import { TestEvent } from "./events.js";
import host from "./host.js";
import { complete } from "./loop.js";

const [OPEN, CLOSED, OVER] = [0, 1, 2];

/** Thrown to leave a subtest or intercept that an event has ended. */
export const ENDED = Symbol("the hub has ended");

/** The hubs that may still be on the stack, by number. */
const known = new Map();
const followUps = [];
let hooked = false;
let serving = false;
let beforeExit = () => {};

export class Hub {
  #hooks = [];

  constructor(id) {
    this.id = id;
  }

  static of(id) {
    if (!known.has(id)) known.set(id, new Hub(id));
    return known.get(id);
  }

  state() {
    return host.hubs().find((level) => level.id === this.id);
  }

  filter(callback, settings = {}) {
    return this.#add(true, callback, settings);
  }

  listen(callback, settings = {}) {
    return this.#add(false, callback, settings);
  }

  unfilter(callback) {
    this.#set(this.#hooks.filter((hook) => !hook.filters || hook.callback !== callback));
  }

  unlisten(callback) {
    this.#set(this.#hooks.filter((hook) => hook.filters || hook.callback !== callback));
  }

  followUp(callback) {
    callable("callback", callback);
    host.addFollowUp(this.id, followUps.push(() => callback(this)) - 1);
  }

  #add(filters, callback, settings) {
    hooked = true;
    const hook = { filters, callback: callable("callback", callback), ...options(settings, ["inherit", "intercept_inherit"]) };
    this.#set([...this.#hooks, hook]);
    return callback;
  }

  #set(hooks) {
    this.#hooks = hooks;
    if (this.state()) host.watch(this.id, hooks.some((hook) => hook.filters), hooks.some((hook) => !hook.filters));
  }

  /** Passes hooks on to the hub that has just been pushed. `key` is the setting that asks for that. */
  static entered(key) {
    if (!hooked) return;
    const stack = test2Stack();
    for (const [id, hub] of known) if (!stack.includes(hub)) known.delete(id);
    const [around, hub] = stack.slice(-2);
    hub.#set(around.#hooks.filter((hook) => hook[key]));
    if (state.uuidVia) host.setHubUuid(hub.id, String(state.uuidVia("hub")));
  }

  /** Makes the calls of hooks that are due. What a hook sends waits for its turn. */
  static serve() {
    if (serving) return;
    serving = true;
    try {
      for (let call; (call = host.nextHookCall()); ) {
        const [id, json, number] = call;
        const hub = Hub.of(id);
        const event = new TestEvent(JSON.parse(json));
        if (number === null) host.answer(id, hub.#filtered(event));
        else for (const hook of hub.#hooks) if (!hook.filters) hook.callback(hub, event, number);
      }
    } finally {
      serving = false;
    }
  }

  #filtered(event) {
    for (const hook of this.#hooks.filter((hook) => hook.filters)) {
      const result = hook.callback(this, event);
      if (result === null) return null;
      // A forgotten `return` must not make a failure vanish.
      event = TestEvent.from(demand(isTable(result), "a filter's result", "an event, or null to drop it", result));
    }
    return JSON.stringify(event);
  }
}

/** Throws if this hub, else the innermost, has a plan. Gives the plan's facets otherwise. */
export function firstPlan(event, id = undefined) {
  const hub = host.hubs().findLast((level) => id === undefined || level.id === id);
  if (hub?.plan != null && host.flow() === OPEN) throw new Error("there is a plan already, and it cannot be changed");
  return event;
}

export const test2Stack = () => host.hubs().map((level) => Hub.of(level.id));
export const test2IsTestingDone = () => host.hubs()[0].ended || host.flow() === OVER;
export const test2AddCallbackTestingDone = (callback) => test2Stack()[0].followUp(callback);

export function test2AddUuidVia(generate) {
  if (generate === undefined) return state.uuidVia;
  const isFirst = !state.uuidVia;
  Object.assign(state, { uuidVia: callable("generate", generate), observed: true });
  for (const hub of isFirst ? test2Stack() : []) {
    host.setHubUuid(hub.id, String(generate("hub")));
    hub.filter(withUuid, { inherit: true, intercept_inherit: true });
  }
  return generate;
}

function withUuid(_, event) {
  (event.facetData().about ??= {}).uuid = String(state.uuidVia("event"));
  return event;
}

export function setBeforeExit(callback) {
  beforeExit = callback;
}

/** Does what is due after a call that may have made events, short of leaving a scope. */
export function settle(flow = host.flow()) {
  if (hooked) {
    Hub.serve();
    flow = host.flow();
  }
  if (flow === OVER && !state.ending) {
    beforeExit();
    host.exit();
  }
  return flow;
}

export function proceed(flow) {
  if (settle(flow) === CLOSED) throw ENDED;
}

/** Runs `body`, which an event may end early. */
export function untilEnded(body) {
  try {
    return complete(body);
  } catch (error) {
    if (error !== ENDED) throw error;
  }
}

export function runFollowUps() {
  for (let token; ((token = host.takeFollowUp()), settle(), token !== undefined); ) untilEnded(followUps[token]);
}

/** Ends the innermost hub here rather than in the host, so that hooks see its plan. */
export function endAssertions(at) {
  runFollowUps();
  if (!host.hubs().at(-1).ended) host.doneTesting(at);
  settle();
}
