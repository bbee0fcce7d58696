// What the engine calls to run a script as a formatter.
import { complete } from "./loop.js";

let Formatter;
let formatter;

/** The report's text and the diagnostics', by turns. */
let written;

function add(stream, text) {
  if (written.length % 2 === stream) written.push("");
  written[written.length - 1] += text;
}

const out = Object.freeze({ print: (text) => add(0, text), diagnose: (text) => add(1, text) });

export function load(name) {
  Formatter = complete(() => import(name)).default;
  if (typeof Formatter?.prototype?.write !== "function") {
    throw new Error("it is not a formatter: its default export must be a class with a `write` method");
  }
}

export function newRoot(setup) {
  formatter = new Formatter(setup);
  const wish = (name) => (typeof formatter[name] === "function" ? formatter[name]() : formatter[name]);
  const wishes = ["hideBuffered", "supportsTables", "inSuiteOrder"].filter((name) => name in formatter);
  return Object.fromEntries(wishes.map((name) => [name, Boolean(wish(name))]));
}

export function forward(method, json) {
  written = [""];
  if (method in formatter) complete(() => formatter[method](out, ...JSON.parse(json)));
  return written;
}
