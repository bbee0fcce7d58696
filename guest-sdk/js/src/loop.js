// The event loop, and the globals that a script expects.
import { callable, isPromise } from "./arguments.js";
import host from "./host.js";
import { words } from "./inspect.js";
import { currentOwner, runFor, runJobs } from "./tasks.js";
import "./web/globals.js";

/** The most that QuickJS keeps. */
export const DEEPEST_TRACE = 64;
Object.assign(Error, { stackTraceLimit: DEEPEST_TRACE });

const timers = new Map();
let lastTimer = 0;

/** The reasons of the rejected promises that nothing has handled, by promise. */
export const unhandled = new Map();
host.onRejection = (promise, reason, handled) => (handled ? unhandled.delete(promise) : unhandled.set(promise, reason));

function schedule(repeats, callback, delay, args) {
  const interval = Math.max(Number(delay) || 0, 0);
  const due = performance.now() + interval;
  timers.set(++lastTimer, { callback: callable("callback", callback), args, repeats, interval, due, owner: currentOwner() });
  return lastTimer;
}

/** Runs the timer that is due first, preferring those set after `since`. Tells whether there was one. */
function runTimer(since) {
  const all = [...timers];
  const own = all.filter(([id]) => id > since);
  const first = (own.length ? own : all).reduce((a, b) => (a && a[1].due <= b[1].due ? a : b), null);
  if (!first) return false;
  const [id, timer] = first;
  host.sleep(timer.due - performance.now());
  if (timer.repeats) timer.due = performance.now() + timer.interval;
  else timers.delete(id);
  runFor(timer.owner, () => timer.callback(...timer.args));
  return true;
}

/**
 * Calls `body`, and if it gives a promise, runs the loop until that settles. Hubs
 * are a stack, so two scopes may not overlap; this way they cannot, awaited or not.
 */
export function complete(body) {
  const since = lastTimer;
  const value = body();
  if (!isPromise(value)) return value;
  /** @type {() => any} */
  let outcome;
  value.then(
    (result) => (outcome = () => result),
    (error) => (outcome = () => { throw error; }),
  );
  for (runJobs(); !outcome; runJobs()) {
    if (!runTimer(since)) throw new Error("a promise is awaited that nothing will settle");
  }
  return outcome();
}

export const isAsync = (body) => body[Symbol.toStringTag] === "AsyncFunction";

/** Runs `scope`, which completes `body`. For an async `body` the result is a promise, as one would expect. */
export function around(body, scope) {
  if (!isAsync(body)) return scope();
  // What is queued already is no part of this scope.
  runJobs();
  try {
    return Promise.resolve(scope());
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Runs the loop until nothing is left to do. */
export function drain() {
  do runJobs();
  while (runTimer(0));
}

export const sleep = (ms) => new Promise((resolve) => schedule(false, resolve, ms, []));

const print = (...values) => host.print(words(values));
const clear = (id) => void timers.delete(id);
Object.assign(globalThis, {
  console: { log: print, info: print, warn: print, error: print, debug: print },
  setTimeout: (callback, delay, ...args) => schedule(false, callback, delay, args),
  setInterval: (callback, delay, ...args) => schedule(true, callback, delay, args),
  clearTimeout: clear,
  clearInterval: clear,
});
