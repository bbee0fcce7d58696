import { command, fail, intercept, is, pass, sleep, subtest, todo } from "provebox";

/** Each assertion's name, and `!` if it fails its hub. */
const outline = (events) => events.asserts().map((event) => event.theAssert().details + (event.causesFailure() ? "!" : ""));

/** What another task may be waiting for when a block begins. The block calls `open`. */
const waits = {
  "a job": async () => { for (let turn = 0; turn < 3; turn += 1) await null; },
  "a timer": () => sleep(1),
  "the block": (gate) => gate,
};

for (const [name, wait] of Object.entries(waits)) {
  for (const [block, expected] of [[(body) => todo("later", body), ["own", "other!"]], [intercept, ["other!"]]]) {
    const events = await intercept(async () => {
      const { promise: gate, resolve: open } = Promise.withResolvers();
      const other = (async () => (await wait(gate), fail("other")))();
      // It ends only after the other task has.
      await block(() => (open(), other.then(() => fail("own"))));
    });
    is(outline(events), expected, `another task waits for ${name}`);
  }
}

const ready = sleep(1);
const own = await intercept(async () => {
  await ready;
  fail("after an older promise");
  await null;
  fail("after a value");
  await { then: (resolve) => setTimeout(resolve) };
  fail("after a thenable");
  await Promise.reject(new Error()).catch(() => fail("in a handler"));
  for await (const name of (async function* () { yield "in a loop"; })()) fail(name);
  queueMicrotask(() => fail("in a microtask"));
  await Promise.all([sleep(1), (async () => (await 0, fail("in a helper")))()]);
});
is(own.causesFailure().length, 7, "a block keeps all that is its own");

const outer = await intercept(async () => {
  const other = sleep(1).then(() => {
    subtest("subtest", () => fail("inner"));
    command({ name: "tool", args: ["true"], want_fh: true });
  });
  await intercept(() => other.then(() => pass("hidden")));
});
is(outline(outer), ["subtest!", "tool: status"], "another task's subtests and tools");
