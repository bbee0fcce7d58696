// Further instances of the test, which run at the same time as it does: Test2's IPC.
import { demand } from "./arguments.js";
import { state } from "./callbacks.js";
import host from "./host.js";
import { proceed } from "./hub.js";

export let isWorker = false;

export function becomeWorker() {
  isWorker = true;
}

export function startWorker(entry, argument) {
  demand(typeof entry === "string", "entry", 'the name of an export, or "./module.js#name"', entry);
  if (isWorker) throw new Error("a worker cannot start another; put the test's own steps under `if (!isWorker)`");
  const number = host.startWorker(entry, argument, "startWorker");
  return { wait: () => proceed(host.waitWorkers(number)) };
}

export const waitForWorkers = () => proceed(host.waitWorkers(null));
export const cull = () => proceed(host.cull());

const setter = (changes) => () => void host.workerSettings(changes);
const setting = (key) => host.workerSettings({})[key];

export const test2HasIpc = () => setting("enabled");
export const test2IpcDisabled = () => !setting("enabled");
export const test2IpcDisable = setter({ enabled: false });
export const test2IpcWaitEnabled = () => setting("wait");
export const test2IpcWaitEnable = setter({ wait: true });
export const test2IpcWaitDisable = setter({ wait: false });
export const test2NoWait = (flag) => !host.workerSettings(flag === undefined ? {} : { wait: !flag }).wait;
export const test2IpcPolling = () => setting("polling");
export const test2IpcDisablePolling = setter({ polling: false });
export const test2IpcGetPending = () => Math.min(host.pendingWorkers(), 1);
export const test2IpcGetTimeout = () => setting("timeout");

export function test2IpcEnablePolling() {
  state.observed = true;
  host.workerSettings({ polling: true });
}

export function test2IpcSetTimeout(seconds) {
  host.workerSettings({ timeout: demand(typeof seconds === "number" && seconds >= 0, "seconds", "a number from 0", seconds) });
}
