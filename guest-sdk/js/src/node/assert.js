// `node:assert`. A check that does not hold throws.
import { demand } from "../arguments.js";
import host from "../host.js";
import { inspect } from "../inspect.js";
import { noteCheck } from "../tests.js";
import { isDeeplyEqual, isLooselyEqual } from "./equality.js";

export class AssertionError extends Error {
  name = "AssertionError";
  code = "ERR_ASSERTION";

  constructor({ message = undefined, actual = undefined, expected = undefined, operator = undefined }) {
    super(message ?? `${inspect(actual)} ${operator} ${inspect(expected)}`);
    Object.assign(this, { actual, expected, operator });
  }
}

/** Throws unless `holds`. `describe` gives the message, if the caller has none. */
function check(holds, message, describe, details) {
  noteCheck();
  if (holds) return;
  throw message instanceof Error ? message : new AssertionError({ ...details, message: message ?? describe() });
}

function difference(actual, expected) {
  const isText = [actual, expected].every((value) => typeof value === "string") && `${actual}${expected}`.includes("\n");
  return isText ? JSON.parse(host.diff(expected, actual)).details : `expected ${inspect(expected)}\n     got ${inspect(actual)}`;
}

/** An assertion that two values are equal, and its opposite. */
function comparisons(operator, isEqual) {
  return [true, false].map((wanted) => (...args) => {
    const [actual, expected, message] = demand(args.length >= 2, operator, "given two values", args);
    const describe = () => (wanted ? `the values differ\n${difference(actual, expected)}` : `expected anything but ${inspect(expected)}`);
    check(isEqual(actual, expected) === wanted, message, describe, { actual, expected, operator });
  });
}

export const [equal, notEqual] = comparisons("==", isLooselyEqual);
export const [strictEqual, notStrictEqual] = comparisons("strictEqual", Object.is);
export const [deepEqual, notDeepEqual] = comparisons("deepEqual", (a, b) => isDeeplyEqual(a, b, false));
export const [deepStrictEqual, notDeepStrictEqual] = comparisons("deepStrictEqual", (a, b) => isDeeplyEqual(a, b, true));

export const [match, doesNotMatch] = [true, false].map((wanted) => (actual, expected, message) => {
  demand(expected instanceof RegExp, "regexp", "a regex", expected);
  const describe = () => `expected ${wanted ? "a" : "no"} match of ${expected} in ${inspect(actual)}`;
  check(typeof actual === "string" && expected.test(actual) === wanted, message, describe, { actual, expected, operator: "match" });
});

export const ok = (actual, message) => check(actual, message, () => `${inspect(actual)} is not true`, { actual, expected: true, operator: "==" });
export const fail = (message) => check(false, message, () => "Failed", { operator: "fail" });
export const ifError = (actual) => check(actual == null, undefined, () => `an error was given: ${inspect(actual)}`, { actual, operator: "ifError" });

/** Whether what was thrown fits a class, a regex, a function, or an object of some of its keys. */
function fits(thrown, expected) {
  if (expected instanceof RegExp) return expected.test(String(thrown));
  if (typeof expected === "function") {
    if (expected.prototype !== undefined && thrown instanceof expected) return true;
    return expected !== Error && !Object.prototype.isPrototypeOf.call(Error, expected) && expected(thrown) === true;
  }
  const keys = [...Object.keys(expected), ...(expected instanceof Error ? ["name", "message"] : [])];
  demand(typeof expected === "object" && keys.length > 0, "error", "a class, a function, a regex or an object with keys", expected);
  const matches = (got, wanted) => (wanted instanceof RegExp && typeof got === "string" ? wanted.test(got) : isDeeplyEqual(got, wanted, true));
  return Object(thrown) === thrown && keys.every((key) => key in thrown && matches(thrown[key], expected[key]));
}

/** `caught` is a list of what was thrown, or empty. A string in the place of `expected` is the message. */
function expectError(caught, operator, expected, message) {
  const [actual] = caught;
  if (typeof expected === "string") {
    demand(expected !== (actual?.message ?? actual), "error", "a regex, to check a message", expected);
    [expected, message] = [undefined, expected];
  }
  check(caught.length > 0, message, () => "nothing was thrown", { expected, operator });
  check(expected == null || fits(actual, expected), message, () => `the wrong thing was thrown\n${difference(actual, expected)}`, { actual, expected, operator });
}

function expectNoError(caught, operator, expected, message) {
  const [actual] = caught;
  if (typeof expected === "string") [expected, message] = [undefined, expected];
  if (caught.length > 0 && expected != null && !fits(actual, expected)) throw actual;
  check(caught.length === 0, message, () => `it threw ${inspect(actual)}`, { actual, expected, operator });
}

function thrownBy(body) {
  demand(typeof body === "function", "fn", "a function", body);
  try {
    body();
    return [];
  } catch (error) {
    return [error];
  }
}

/** Judges how a promise settles. A failure has the caller's stack, which is gone by then. */
async function settling(source, judge) {
  const { stack } = new Error();
  const promise = typeof source === "function" ? source() : source;
  demand(typeof promise?.then === "function", "promiseFn", "a promise, or a function that gives one", promise);
  const caught = await promise.then(() => [], (error) => [error]);
  try {
    judge(caught);
  } catch (error) {
    throw error instanceof AssertionError && error !== caught[0] ? Object.assign(error, { stack }) : error;
  }
}

export const throws = (body, expected, message) => expectError(thrownBy(body), "throws", expected, message);
export const doesNotThrow = (body, expected, message) => expectNoError(thrownBy(body), "doesNotThrow", expected, message);
export const rejects = (source, expected, message) => settling(source, (caught) => expectError(caught, "rejects", expected, message));
export const doesNotReject = (source, expected, message) => settling(source, (caught) => expectNoError(caught, "doesNotReject", expected, message));

const common = {
  AssertionError, ok, fail, ifError, match, doesNotMatch, throws, doesNotThrow, rejects, doesNotReject,
  strictEqual, notStrictEqual, deepStrictEqual, notDeepStrictEqual,
};
const callable = (methods) => Object.assign((actual, message) => ok(actual, message), common, methods);

export const strict = callable({ equal: strictEqual, notEqual: notStrictEqual, deepEqual: deepStrictEqual, notDeepEqual: notDeepStrictEqual });
strict.strict = strict;
export default callable({ equal, notEqual, deepEqual, notDeepEqual, strict });
