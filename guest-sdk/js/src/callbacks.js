// Test2's callbacks, and their lists.
import { callable } from "./arguments.js";

export const lists = { exit: [], postLoad: [], acquire: [], init: [], release: [], preSubtest: [] };

export const state = {
  loaded: false,
  /** Whether anything could tell that the API's own tools acquire no context. */
  observed: false,
  ending: false,
  /** Whether this instance runs a test file. A tool or a worker can have no tests. */
  hasTests: false,
  uuidVia: undefined,
};

export function load() {
  if (state.loaded) return;
  state.loaded = true;
  for (const callback of [...lists.postLoad]) callback();
}

const adder = (list) => (callback) => {
  list.push(callable("callback", callback));
  state.observed = true;
};
const lister = (list) => () => [...list];

export const test2AddCallbackExit = adder(lists.exit);
export const test2AddCallbackContextAcquire = adder(lists.acquire);
export const test2AddCallbackContextInit = adder(lists.init);
export const test2AddCallbackContextRelease = adder(lists.release);
export const test2AddCallbackPreSubtest = adder(lists.preSubtest);

export function test2AddCallbackPostLoad(callback) {
  lists.postLoad.push(callable("callback", callback));
  if (state.loaded) callback();
}

export const test2ListExitCallbacks = lister(lists.exit);
export const test2ListPostLoadCallbacks = lister(lists.postLoad);
export const test2ListContextAcquireCallbacks = lister(lists.acquire);
export const test2ListContextInitCallbacks = lister(lists.init);
export const test2ListContextReleaseCallbacks = lister(lists.release);
export const test2ListPreSubtestCallbacks = lister(lists.preSubtest);

export const test2LoadDone = () => state.loaded;
export const test2InitDone = test2LoadDone;
export const test2GetIsEnd = () => state.ending;
