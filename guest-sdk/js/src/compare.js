// Comparing JavaScript's own kinds of data. The host's side draws the table.
import { truth } from "./arguments.js";
import { assert, diagnostics } from "./basic.js";
import { TestEvent } from "./events.js";
import host from "./host.js";
import { inspect, isTypedArray, kindOf } from "./inspect.js";
import { hasMatch } from "./regex.js";

const MISSING = Symbol("missing");
const show = (value) => (value === MISSING ? "(missing)" : inspect(value, 2));

/** What there is to compare inside an object; undefined if only its identity counts. */
function contents(value) {
  if (value instanceof TestEvent) return value.facetData();
  if (value instanceof Error) return { ...value, name: value.name, message: value.message };
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (value instanceof DataView) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (value instanceof Map || value instanceof Set) {
    const keyed = Array.from(value, (item) => ({ item, key: inspect(item) }));
    return keyed.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ item }) => item);
  }
  if (value instanceof RegExp) return [String(value)];
  const kind = kindOf(value);
  if (["Date", "Number", "String", "Boolean"].includes(kind)) return [value.valueOf()];
  return kind === "Object" || Array.isArray(value) || isTypedArray(value) ? value : undefined;
}

const isList = (value) => Array.isArray(value) || isTypedArray(value);
const isText = (value) => typeof value === "string" || typeof value === "number" || value instanceof Error;

/** The rows of the table of differences. If `loose`, as for `like`, `got` may have more, and `expected` may hold checks. */
function differences(got, expected, loose) {
  const rows = [];
  const open = [];

  function holds(got, expected, path) {
    if (expected === MISSING || got === MISSING) return loose && expected === MISSING;
    if (loose && expected instanceof RegExp) return isText(got) && hasMatch(String(got), expected);
    if (loose && typeof expected === "function") return truth("a check's result", expected(got));
    if (got === expected || Object.is(got, expected)) return true;
    if (typeof got !== "object" || typeof expected !== "object" || !got || !expected) return false;

    const asTable = loose && kindOf(expected) === "Object" && !(got instanceof TestEvent);
    const [inside, wanted] = [asTable ? got : contents(got), contents(expected)];
    if (!inside || !wanted || (!asTable && kindOf(got) !== kindOf(expected))) return false;
    // A cycle that both have is no difference.
    if (open.some(([a, b]) => a === got && b === expected)) return true;
    open.push([got, expected]);
    if (isList(wanted)) {
      const item = (list, index) => (index < list.length ? list[index] : MISSING);
      for (let index = 0; index < Math.max(inside.length, wanted.length); index += 1) {
        visit(item(inside, index), item(wanted, index), `${path}[${index}]`);
      }
    } else {
      const item = (table, key, inherited) => ((inherited ? key in table : Object.hasOwn(table, key)) ? table[key] : MISSING);
      for (const key of new Set([...Object.keys(wanted), ...Object.keys(inside)])) {
        visit(item(inside, key, loose), item(wanted, key, false), `${path}.${key}`);
      }
    }
    open.pop();
    return true;
  }

  function visit(got, expected, path) {
    if (!holds(got, expected, path)) rows.push([path, show(got), show(expected)].map((cell) => cell.toWellFormed()));
  }

  visit(got, expected, "");
  return rows;
}

function compare(tool, got, expected, name, diags) {
  const rows = got === expected && tool === is ? [] : differences(got, expected, tool === like);
  if (rows.length === 0) return assert(tool, true, name);
  const asLines = [got, expected].every((side) => typeof side === "string") && (got + expected).includes("\n");
  const why = JSON.parse(asLines ? host.diff(expected, got) : host.table(rows));
  return assert(tool, false, name, [why, ...(diagnostics(diags) ?? [])]);
}

function contrast(tool, got, unwanted, name, diags) {
  // What is not text neither matches a regex nor fails to.
  const unfit = tool === unlike && unwanted instanceof RegExp && !isText(got);
  if (!unfit && differences(got, unwanted, tool === unlike).length > 0) return assert(tool, true, name);
  const why = JSON.parse(host.table([["", show(got), `${unfit ? "text, " : ""}not ${show(unwanted)}`.toWellFormed()]]));
  return assert(tool, false, name, [why, ...(diagnostics(diags) ?? [])]);
}

/** A promise differs from everything, so one that was not awaited would pass a negative check. */
const awaited = (got) => (truth("got", got), got);

export const is = (got, expected, name, ...diags) => compare(is, got, expected, name, diags);
export const like = (got, expected, name, ...diags) => compare(like, got, expected, name, diags);
export const isnt = (got, unwanted, name, ...diags) => contrast(isnt, awaited(got), unwanted, name, diags);
export const unlike = (got, unwanted, name, ...diags) => contrast(unlike, awaited(got), unwanted, name, diags);
