// The deep equality of `node:assert`, which is loose or strict.
import { kindOf } from "../inspect.js";

const isObject = (value) => typeof value === "object" && value !== null;
const BOXES = ["Number", "String", "Boolean", "BigInt", "Symbol", "Date"];
/** What nothing can look into. */
const OPAQUE = ["WeakMap", "WeakSet", "WeakRef", "Promise"];

export const isLooselyEqual = (a, b) => a == b || (Number.isNaN(a) && Number.isNaN(b));

/** `open` has the pairs that are being compared further out. */
export function isDeeplyEqual(a, b, isStrict, open = []) {
  if (!isObject(a) || !isObject(b)) return isStrict ? Object.is(a, b) : !isObject(a) && !isObject(b) && isLooselyEqual(a, b);
  if (a === b || open.some(([x, y]) => x === a && y === b)) return true;
  if (kindOf(a) !== kindOf(b) || Array.isArray(a) !== Array.isArray(b)) return false;
  if (isStrict && Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;

  const same = (x, y) => isDeeplyEqual(x, y, isStrict, [...open, [a, b]]);
  const [keys, others] = [keysOf(a, isStrict), keysOf(b, isStrict)];
  const isShared = (key) => Object.prototype.propertyIsEnumerable.call(b, key) && same(a[key], b[key]);
  return haveSameContent(a, b, same) && keys.length === others.length && keys.every(isShared);
}

function keysOf(value, isStrict) {
  const symbols = isStrict ? Object.getOwnPropertySymbols(value) : [];
  return [...Object.keys(value), ...symbols.filter((key) => Object.prototype.propertyIsEnumerable.call(value, key))];
}

/** Compares what two objects of one kind hold besides their enumerable keys. */
function haveSameContent(a, b, same) {
  const kind = kindOf(a);
  if (OPAQUE.includes(kind)) return false;
  if (BOXES.includes(kind)) return Object.is(a.valueOf(), b.valueOf());
  if (Array.isArray(a)) return a.length === b.length;
  if (a instanceof RegExp) return String(a) === String(b) && a.lastIndex === b.lastIndex;
  if (a instanceof Error) return ["name", "message", "cause", "errors"].every((key) => same(a[key], b[key]));
  if (a instanceof Map || a instanceof Set) return a.size === b.size && pairOff([...a], [...b], same);
  if (a instanceof DataView) return same(...[a, b].map((view) => view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength)));
  if (kind.endsWith("ArrayBuffer")) return same(new Uint8Array(a), new Uint8Array(b));
  return !kind.startsWith("URL") || String(a) === String(b);
}

/** Whether each item has a partner of its own among the others. */
function pairOff(items, others, same) {
  return items.every((item) => {
    const index = others.findIndex((other) => same(item, other));
    return index >= 0 && others.splice(index, 1);
  });
}
