// structuredClone, without `transfer`.
import { kindOf } from "../inspect.js";

const ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
const BOXES = ["Boolean", "Number", "String", "BigInt"];

export function structuredClone(value, { transfer = [] } = {}) {
  if (transfer.length > 0) throw new DOMException("`transfer` is not available", "NotSupportedError");
  return clone(value, new Map());
}

/** `copies` has the copy of each object so far. */
function clone(value, copies) {
  if (typeof value === "symbol") refuse("a symbol");
  if (Object(value) !== value) return value;
  if (copies.has(value)) return copies.get(value);
  const inner = (item) => clone(item, copies);
  const copy = shell(value, inner);
  copies.set(value, copy);
  if (value instanceof Map) for (const [key, item] of value) copy.set(inner(key), inner(item));
  else if (value instanceof Set) for (const item of value) copy.add(inner(item));
  else if (value instanceof Error) define(copy, ["stack", "cause"].filter((key) => key in value), value, inner, false);
  else if (["Array", "Object"].includes(kindOf(value))) define(copy, Object.keys(value), value, inner, true);
  return copy;
}

function define(copy, keys, original, inner, enumerable) {
  for (const key of keys) Object.defineProperty(copy, key, { value: inner(original[key]), enumerable, writable: true, configurable: true });
}

/** A copy that is without the objects which the original refers to. */
function shell(value, inner) {
  const kind = kindOf(value);
  if (BOXES.includes(kind)) return Object(value.valueOf());
  if (ArrayBuffer.isView(value)) {
    const length = "length" in value ? value.length : value.byteLength;
    return new globalThis[kind](inner(value.buffer), value.byteOffset, length);
  }
  switch (kind) {
    case "Object": return {};
    case "Array": return new Array(value.length);
    case "Map": return new Map();
    case "Set": return new Set();
    case "Date": return new Date(value);
    case "RegExp": return new RegExp(value);
    case "ArrayBuffer": return value.slice(0);
    case "Error": return new (ERRORS.find((known) => known.name === value.name) ?? Error)(value.message);
    default: return refuse(`a ${kind}`);
  }
}

function refuse(what) {
  throw new DOMException(`${what} cannot be cloned`, "DataCloneError");
}
