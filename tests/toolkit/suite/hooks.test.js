import * as t2 from "provebox";
import { thrown } from "./helpers.js";

const { command, intercept, is, like, ok, subtest, test2Stack } = t2;
const top = () => test2Stack().at(-1);
const log = [];

const atStart = [t2.test2InitDone(), t2.test2LoadDone(), t2.test2IsTestingDone(), t2.test2GetIsEnd()];
const callbacks = { PostLoad: "load", ContextAcquire: "acquire", ContextInit: "init", ContextRelease: "release", PreSubtest: "subtest", Exit: "exit" };
const listed = Object.entries(callbacks).map(([name, word]) => {
  const callback = () => log.push(word);
  t2[`test2AddCallback${name}`](callback);
  return t2[`test2List${name}Callbacks`]()[0] === callback;
});
ok(true);
is(log.splice(0), ["load", "acquire", "init", "release"], "the callbacks of the first tool");
is([atStart, t2.test2InitDone(), t2.test2LoadDone()], [[false, false, false, false], true, true], "state queries");
is(listed, [true, true, true, true, true, true], "the lists");
t2.test2AddCallbackPostLoad(() => log.push("late"));
subtest("one", () => ok(true));
is(log.filter((word) => ["late", "subtest"].includes(word)), ["late", "subtest"], "a late post_load, and pre_subtest");

const heard = [];
const events = intercept(() => {
  const listener = top().listen((_, event, number) => event.hasAssert() && heard.push(`${number} ${event.theAssert().details}`), { inherit: true });
  const filter = top().filter((_, event) => {
    const { assert } = event.facetData();
    if (assert?.details === "dropped") return null;
    return assert?.pass === false ? { ...event.facetData(), amnesty: [{ tag: "TODO" }] } : event;
  });
  ok(false, "dropped");
  command({ name: "tool", args: ["false"], want_fh: true });
  subtest("outer", () => ok(true, "inner"));
  top().unfilter(filter);
  top().unlisten(listener);
  ok(false, "dropped");
});
is(events.briefs(), ["FAIL with amnesty", "PASS", "FAIL"], "a filter changes and drops events, a tool's too");
is(heard, ["1 tool: status", "1 inner", "2 outer"], "a listener hears what the hub counted");
like(thrown(() => (top().filter(() => {}), ok(false))), /or null to drop it/, "a forgotten return drops nothing");

subtest("follow-ups", () => {
  top().followUp(() => is(top().state().count, 1, "latest first"));
  top().followUp((hub) => like(hub.state(), { nested: 1, count: 0, ended: false }, "a hub's state"));
});
t2.test2AddCallbackTestingDone(() => is(t2.test2IsTestingDone(), false, "testing_done may still assert"));

let count = 0;
const via = t2.test2AddUuidVia((kind) => `${kind}-${(count += 1)}`);
is(t2.test2AddUuidVia(), via, "the generator can be asked for");
const [a, b] = intercept(() => command({ args: ["true"] })).map((event) => event.facetData());
like(a, { about: { uuid: /^event-/ }, trace: { uuid: /^context-/, huuid: /^hub-/ } }, "UUIDs");
is([a.about.uuid === b.about.uuid, a.trace.uuid === b.trace.uuid], [false, true], "one for each event, one for each context");
like(t2.test2Formatters(), (names) => names.includes("tap") && names.includes(t2.test2Formatter()), "formatters");
like(thrown(() => t2.test2FormatterSet("tap")), /before the first event/, "too late to choose one");
