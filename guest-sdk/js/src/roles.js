// What the engine calls to run a script as a test, a runner, a worker or a tool.
import { whole } from "./arguments.js";
import { lists, state } from "./callbacks.js";
import { acquire, holding } from "./context.js";
import host from "./host.js";
import { ENDED, endAssertions, runFollowUps, setBeforeExit, test2Stack, untilEnded } from "./hub.js";
import { complete, drain, unhandled } from "./loop.js";
import { becomeWorker } from "./workers.js";

/** Runs `body` and all that it leaves to be done. A rejection that nothing handled is thrown. */
function wholly(body) {
  const result = untilEnded(body);
  untilEnded(drain);
  const reasons = [...unhandled.values()].filter((reason) => reason !== ENDED);
  unhandled.clear();
  if (reasons.length > 0) throw reasons[0];
  return result;
}

function runExitCallbacks() {
  state.ending = true;
  if (lists.exit.length === 0) return;
  const code = host.exitCode();
  const chosen = { value: code };
  holding(acquire({ hub: test2Stack()[0] }, "exit"), (context) => {
    for (const callback of lists.exit) callback(context, code, chosen);
  });
  host.setExitCode(whole("the exit code", chosen.value, 255));
}

/** Runs the test file called `name`, whose steps `body` takes. */
function runFile(name, body) {
  state.hasTests = true;
  setBeforeExit(runExitCallbacks);
  wholly(body);
  wholly(runFollowUps);
  endAssertions([null, name, 0, null]);
  wholly(runExitCallbacks);
}

export const runTest = (name) => runFile(name, () => import(name));

export function runWorker(test, entry, argument) {
  becomeWorker();
  const [, path, name = "default"] = entry.match(/^([./].*?)(?:#(.*))?$/s) ?? [entry, undefined, entry];
  const module = complete(() => import(path ? host.resolve(test, path) : test));
  if (typeof module[name] !== "function") throw new Error(`${path ?? test} exports no function \`${name}\``);
  wholly(() => module[name](argument));
  wholly(runFollowUps);
}

/** The module of a tool or a runner. */
let plugin;

export function load(name, role) {
  plugin = complete(() => import(name));
  if (typeof plugin.default !== "function") throw new Error(`it is not a ${role}: its default export must be a function`);
}

export const checkTool = (args) => complete(() => plugin.check?.(args));
export const callTool = (args) => wholly(() => plugin.default(args));

export const checkOptions = (options) => void wholly(() => plugin.check?.(options));
export const runRunner = (name, source) => runFile(name, () => plugin.default(source));
