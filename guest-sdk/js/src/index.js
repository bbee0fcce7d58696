// The module "provebox". `../provebox.d.ts` describes it.
export {
  bailOut, diag, doneTesting, fail, note, ok, pass, plan, render, skip, skipAll,
  test2Formatter, test2FormatterSet, test2Formatters,
} from "./basic.js";
export {
  test2AddCallbackContextAcquire, test2AddCallbackContextInit, test2AddCallbackContextRelease,
  test2AddCallbackExit, test2AddCallbackPostLoad, test2AddCallbackPreSubtest,
  test2GetIsEnd, test2InitDone, test2LoadDone,
  test2ListContextAcquireCallbacks, test2ListContextInitCallbacks, test2ListContextReleaseCallbacks,
  test2ListExitCallbacks, test2ListPostLoadCallbacks, test2ListPreSubtestCallbacks,
} from "./callbacks.js";
export { command, commandDefaults, exitIs, exitIsNonzero, start, tool } from "./command.js";
export * from "./compare.js";
export { context, contextDo, noContext, release } from "./context.js";
export { InterceptResult, TestEvent, facets, filterEvents, filterEvents as filter, groupEvents, groupEvents as eventGroups } from "./events.js";
export * from "./files.js";
export { test2AddCallbackTestingDone, test2AddUuidVia, test2IsTestingDone, test2Stack } from "./hub.js";
export { sleep } from "./loop.js";
export { requests } from "./requests.js";
export * from "./scopes.js";
export * from "./script.js";
export { atLine, test } from "./tests.js";
export {
  cull, isWorker, startWorker, waitForWorkers,
  test2HasIpc, test2IpcDisable, test2IpcDisablePolling, test2IpcDisabled, test2IpcEnablePolling,
  test2IpcGetPending, test2IpcGetTimeout, test2IpcPolling, test2IpcSetTimeout,
  test2IpcWaitDisable, test2IpcWaitEnable, test2IpcWaitEnabled, test2NoWait,
} from "./workers.js";
