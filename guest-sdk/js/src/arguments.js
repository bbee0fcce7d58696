// Checking what a script passes. Each error's stack leads to the script's line.
import { inspect } from "./inspect.js";

export function demand(holds, name, wanted, value) {
  if (!holds) throw new TypeError(`\`${name}\` must be ${wanted}, not ${inspect(value, 1)}`);
  return value;
}

export const isPromise = (value) => typeof value?.then === "function";
export const isTable = (value) => Object.prototype.toString.call(value) === "[object Object]";

export const callable = (name, value) => demand(typeof value === "function", name, "a function", value);

/** A name or a reason, which may be left out. */
export function label(name, value) {
  if (typeof value === "string") return value;
  return String(demand(value == null || typeof value === "number", name, "a string", value) ?? "");
}

export const whole = (name, value, most = Number.MAX_SAFE_INTEGER) =>
  demand(Number.isInteger(value) && value >= 0 && value <= most, name, `a whole number from 0 to ${most}`, value);

export function options(value, known) {
  demand(isTable(value), "options", "an object", value);
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown) throw new TypeError(`unknown option \`${unknown}\`; expected one of: ${known.join(", ")}`);
  return value;
}

/** Any promise is truthy, so one that was not awaited would pass. */
export function truth(name, value) {
  if (isPromise(value)) throw new TypeError(`\`${name}\` is a promise; await it first`);
  return Boolean(value);
}

export const path = (value) => demand(typeof value === "string", "path", "a string", value);

export const content = (value) => demand(typeof value === "string" || value instanceof Uint8Array, "content", "a string or bytes", value);
