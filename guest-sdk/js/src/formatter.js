// What the engine calls to run a script as a formatter.
import host from "./host.js";
import { complete } from "./loop.js";

const WISHES = ["hideBuffered", "supportsTables", "inSuiteOrder"];
const HOOKS = [
  "startRun", "startFile", "startTest", "startSubtest", "write", "terminate", "finalize",
  "endTest", "endFile", "endRun", "progress", "notice", ...WISHES,
];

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

/** A name's words in sorted order, so that `on_run_end` is like `endRun`. */
const gist = (name) => name.split(/_|(?=[A-Z])/).map((word) => word.toLowerCase()).filter((word) => word !== "on").sort().join("");

/** Throws for a method that nothing will call, if its name is nearly that of a hook which is missing. */
export function checkNames() {
  const missing = HOOKS.filter((hook) => !(hook in Formatter.prototype));
  const isCalled = (name) => String(Formatter).includes(`this.${name}`);
  const strays = Object.getOwnPropertyNames(Formatter.prototype).filter((name) => !HOOKS.includes(name) && !isCalled(name));
  const faults = strays.flatMap((name) => {
    const meant = missing.find((hook) => gist(hook) === gist(name)) ?? host.nearest(name, missing);
    return meant ? [`nothing calls the method \`${name}\`; did you mean \`${meant}\`?`] : [];
  });
  if (faults.length > 0) throw new Error(faults.join("\n"));
}

export function newRoot(setup) {
  formatter = new Formatter(setup);
  const wish = (name) => (typeof formatter[name] === "function" ? formatter[name]() : formatter[name]);
  const wishes = WISHES.filter((name) => name in formatter);
  return Object.fromEntries(wishes.map((name) => [name, Boolean(wish(name))]));
}

export function forward(method, json) {
  written = [""];
  if (method in formatter) complete(() => formatter[method](out, ...JSON.parse(json)));
  return written;
}
