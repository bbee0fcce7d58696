// Keeping each task's events out of a `test`, `todo` or `intercept` that another task has open.
//
// While such a block awaits, the event loop runs every task, and the block is still the
// innermost scope in the host. So each job and timer has an owner: the block that was open
// where it was awaited or set. One with another owner runs in an intercept of its own, and
// its events are sent once that owner is innermost again.
//
// QuickJS does not say whose a job is. So while a block is open, a mark is queued just before
// each job, and names its owner. A job with no mark is older than every open block.
import host from "./host.js";

/** @typedef {{ parent?: Owner, closed?: boolean, held: (object | (() => void))[] }} Owner */

/** @type {Owner} */
const file = { held: [] };
/** The owner of the code that is running. */
let current = file;
let openBlocks = 0;
/** While a job runs in an intercept of its own: how many hubs there are with that one. */
let asideDepth;
/** The owner that the latest job named, if that was a mark. */
let marked;
/** Set while promises are used without anything awaiting them. */
let quiet = false;
/** The owner of each promise that was made while a block was open. */
const makers = new WeakMap();

const { then } = Promise.prototype;
const { resolve } = Promise;
const enqueue = queueMicrotask;
const markFor = (owner) => () => void (marked = owner);

function quietly(work) {
  const before = quiet;
  quiet = true;
  try {
    return work();
  } finally {
    quiet = before;
  }
}

/** `await` and `then` both read a promise's constructor, just before they add their reaction. */
function markReaction() {
  const mark = markFor(current);
  if (!quiet && this instanceof Promise && !Object.hasOwn(this, "constructor")) quietly(() => then.call(this, mark, mark));
  return Promise;
}

// To await any other value, the engine makes a promise and fulfils it.
host.onPromiseMade = (promise) => void (quiet || makers.set(promise, current));
host.onPromiseFulfilled = (promise) => void (makers.has(promise) && enqueue(markFor(makers.get(promise))));

function setMarking(on) {
  host.watchPromises(on);
  Object.defineProperty(Promise.prototype, "constructor", on ? { get: markReaction } : { value: Promise, writable: true });
  Promise.resolve = on ? resolveQuietly : resolve;
}

function resolveQuietly(value = undefined) {
  return quietly(() => resolve.call(this, value));
}

Object.assign(globalThis, {
  queueMicrotask(callback) {
    if (openBlocks > 0) enqueue(markFor(current));
    enqueue(callback);
  },
});

export const currentOwner = () => current;

/** Runs a `test`, `todo` or `intercept`, from its start to its end. */
export function asBlock(scope) {
  const block = { parent: current, closed: false, held: [] };
  if (openBlocks++ === 0) setMarking(true);
  current = block;
  try {
    return scope();
  } finally {
    block.closed = true;
    if (--openBlocks === 0) setMarking(false);
    returnTo(block.parent);
  }
}

/** Runs a job or a timer, with its events going where its owner's go. */
export function runFor(owner, work) {
  while (owner.closed) owner = owner.parent;
  if (owner === current) return work();
  const [interrupted, depth] = [current, asideDepth];
  host.pushIntercept();
  asideDepth = host.hubs().length;
  current = owner;
  try {
    return work();
  } finally {
    owner.held.push(...JSON.parse(host.popIntercept()));
    asideDepth = depth;
    returnTo(interrupted);
  }
}

/** Whether an event would now be held, because another task's block is open. */
export const isAside = () => asideDepth !== undefined && asideDepth === host.hubs().length;

/** Does `work` once the running code's owner is innermost again. */
export function postpone(work) {
  current.held.push(work);
}

function returnTo(owner) {
  current = owner;
  for (const item of owner.held.splice(0)) {
    if (typeof item === "function") item();
    else resend(item);
  }
}

/** Only the host can make a subtest, so one comes as its verdict and the reasons for it. */
function resend({ parent = undefined, trace, ...facets }) {
  if (parent) facets.info = [...(facets.info ?? []), ...reasons(parent)];
  host.send(JSON.stringify({ ...facets, trace: { frame: trace.frame, details: trace.details } }), "resend");
}

function reasons({ children = [] }) {
  return children.flatMap(({ assert = undefined, errors = [], info = [], parent = undefined, trace }) => {
    const place = trace.frame ? `${trace.frame[1]}:${trace.frame[2]}: ` : "";
    const texts = [...(assert?.pass === false ? [`failed: ${assert.details ?? ""}`] : []), ...errors.map((error) => error.details)];
    return [...(parent ? reasons(parent) : []), ...texts.map((text) => ({ tag: "DIAG", details: place + text, debug: true })), ...info];
  });
}

/** Runs jobs until there are none. */
export function runJobs() {
  if (openBlocks === 0) return host.runJobs();
  for (let more = true; more; ) {
    const owner = marked ?? file;
    marked = undefined;
    more = runFor(owner, host.runJob);
  }
}
