import * as t2 from "provebox";
import { thrown } from "./helpers.js";

const { exists, intercept, is, like, ok, sleep, startWorker, subtest, todo, writeFile } = t2;
const names = (body) => intercept(body).asserts().map((event) => event.theAssert().details);

/** Neither of two can end unless both run. */
export async function meet({ own, other }) {
  ok(true, `${own} before`);
  writeFile(own, "");
  while (!exists(other)) await sleep(1);
  subtest(`${own} after`, () => ok(true));
}

export function throws() {
  throw new Error("boom");
}

if (!t2.isWorker) {
  is([t2.test2HasIpc(), t2.test2IpcWaitEnabled(), t2.test2NoWait(), t2.test2IpcPolling(), t2.test2IpcGetTimeout()], [true, true, false, false, 30], "defaults");
  t2.test2IpcSetTimeout(300);

  is(names(() => {
    startWorker("meet", { own: "a", other: "b" });
    startWorker("meet", { own: "b", other: "a" });
  }), ["a before", "a after", "b before", "b after"], "workers run at once, and each one's events come together");
  is(names(() => (startWorker("./helpers.js#work", "a").wait(), ok(true, "own"))), ["a 1", "a 2", "own"], "wait");

  is(intercept(() => (startWorker("./helpers.js#work", "bad"), todo("later", t2.waitForWorkers))).briefs(), ["PASS", "FAIL"], "amnesty is that of the start");
  is(intercept(() => todo("now", () => startWorker("./helpers.js#work", "bad"))).causesFailure().length, 0, "and not of the wait");
  like(intercept(() => startWorker("throws")).errorMessages(), [/^worker `throws`: Error: boom/], "an exception");
  like(intercept(() => startWorker("none")).errorMessages(), [/exports no function `none`/], "a wrong entry");

  for (const [name, collect] of [["cull", t2.cull], ["polling", t2.test2IpcEnablePolling]]) {
    is(await intercept(async () => {
      startWorker("./helpers.js#work", "a");
      while (!t2.test2IpcGetPending()) await sleep(1);
      collect();
      t2.plan(2);
    }).then((events) => events.briefs()), ["PASS", "PASS", "PLAN 2"], name);
  }
  t2.test2IpcDisablePolling();

  t2.test2IpcSetTimeout(0.05);
  like(intercept(() => startWorker("./helpers.js")).errorMessages(), [/^timeout: worker/], "a wait has a limit");
  t2.test2IpcWaitDisable();
  is(intercept(() => startWorker("./helpers.js")), [], "without waiting, a worker is stopped");
  t2.test2IpcWaitEnable();
  t2.test2IpcDisable();
  like([t2.test2IpcDisabled(), thrown(() => startWorker("meet"))], [true, /disabled/], "they can be disabled");
}
