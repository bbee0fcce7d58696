import { exists, intercept, is, like, ok, project, readBytes, readDir, readFile, scratch, sleep, subtest, todo, writeFile } from "provebox";
import data from "./data.json" with { type: "json" };
import { thrown } from "./helpers.js";

const order = [];
setTimeout(() => order.push("late"), 20);
clearTimeout(setTimeout(() => order.push("never"), 0));
const ticking = setInterval(() => order.push("tick") === 2 && clearInterval(ticking), 0);
await sleep(60);
is(order.sort(), ["late", "tick", "tick"], "timers");

const step = (name) => subtest(name, async () => (await sleep(1), ok(name === "a")), { buffered: true });
const events = await intercept(async () => {
  is(await Promise.all([step("a"), step("b")]), [true, false]);
  todo("not awaited", async () => (await sleep(1), ok(false)));
  ok(false);
});
is(events.briefs(), ["PASS", "FAIL", "PASS", "FAIL with amnesty", "FAIL"], "async scopes never overlap");

const [, failed] = intercept(() => subtest("throws", () => null.key));
like(failed.subtestResult().errorMessages(), [/^TypeError/], "an exception fails a subtest");
like(thrown(() => new Promise(() => {})), /nothing will settle/, "a promise that never settles");
like(thrown(function endless() { endless(); }), /stack/, "an endless recursion can be caught");

writeFile("sub/bytes", new Uint8Array([255]));
is([readBytes(scratch("sub/bytes")), readDir("sub"), exists("sub"), exists("none")], [new Uint8Array([255]), ["bytes"], true, false], "scratch");
like(thrown(() => readFile("sub/bytes")), /not UTF-8/, "no byte is replaced");
is(JSON.parse(readFile(project("data.json"))), data, "the project, and a JSON module");
like(thrown(() => writeFile(project("new"), "")), /--allow-write/, "which is read-only");
is((await import("./helpers.js")).thrown, thrown, "a dynamic import");
