import { InterceptResult, TestEvent, bailOut, context, diag, facets, filter, groupEvents, intercept, is, like, note, ok, plan, skipAll, subtest, todo } from "provebox";
import { thrown } from "./helpers.js";

const amnesty = [{ tag: "TODO", details: "later" }, { tag: "skip" }, { tag: "flaky" }];
const info = [{ tag: "DIAG", details: "d", debug: true }, { tag: "NOTE", details: "n", debug: false }, { tag: "OTHER", details: "", debug: false }];
const errors = [{ tag: "ERROR", details: "first\nsecond", fail: true }];
const control = { halt: true, details: "why" };
const trace = { frame: ["package", "file", 7, "package::tool"], details: "over there", nested: 0, cid: 1, hid: 2 };
const parent = { buffered: true, children: [{ assert: { pass: true }, trace: { nested: 1 } }] };
const full = new TestEvent({ assert: { pass: false, details: "name" }, plan: { count: 2 }, amnesty, info, errors, control, trace, parent });

// What each method gives for that event, and for one with no facets.
const single = (value) => [value, undefined];
const answers = {
  causesFailure: [false, false], causesFail: [false, false],
  brief: single("BAILED OUT: why"), bailoutBrief: single("BAILED OUT: why"), bailoutReason: single("why"),
  assertBrief: single("FAIL with amnesty"), planBrief: single("PLAN 2"), errorBrief: single("ERROR: first [...]"),
  frame: single(trace.frame), traceDetails: single("over there"), tracePackage: single("package"), traceFile: single("file"),
  traceLine: single(7), traceSubname: single("package::tool"), traceTool: single("package::tool"), traceSignature: single("1:2:file:7"),
  trace: [[trace], []], theTrace: single(trace),
  theAssert: single({ pass: false, details: "name" }), theSubtest: single(parent), theBailout: single(control),
  thePlan: single({ count: 2 }), theErrors: single(errors[0]),
};
const lists = {
  assert: [{ pass: false, details: "name" }], subtest: [parent], bailout: [control], plan: [{ count: 2 }], errors, info, amnesty,
  todos: [amnesty[0]], skips: [amnesty[1]], otherAmnesty: [amnesty[2]], diags: [info[0]], notes: [info[1]], otherInfo: [info[2]],
};
const texts = {
  amnestyReasons: ["later", null, null], todoReasons: ["later"], skipReasons: ["SKIP"], otherAmnestyReasons: ["flaky"],
  errorMessages: ["first\nsecond"], infoMessages: ["d", "n", ""], diagMessages: ["d"], noteMessages: ["n"], otherInfoMessages: ["OTHER"],
};
for (const [name, list] of Object.entries({ ...lists, ...texts })) answers[name] = [list, []];
for (const name of Object.keys(lists)) answers[`has${name[0].toUpperCase()}${name.slice(1)}`] = [true, false];
for (const [name, expected] of Object.entries(answers)) is([full[name](), new TestEvent({})[name]()], expected, name);

is([full.facet("info"), full.theFacet("plan"), full.theFacet("none")], [info, { count: 2 }, undefined], "facet and theFacet");
for (const name of ["theInfo", "theAmnesty"]) like(thrown(() => full[name]()), /found 3/, `${name} wants one`);
is(full.subtestResult().briefs(), ["PASS"], "subtestResult");
ok(full.resultClass() === InterceptResult && full.clone().facetData() !== full.facetData(), "resultClass and clone");
is(full.summary({ remove: ["facets"] }), {
  brief: "BAILED OUT: why", causes_failure: false, trace_details: "over there", trace_file: "file", trace_line: 7, trace_tool: "package::tool",
}, "summary");
is(full.flatten({ include_subevents: true, remove: ["trace_file", "trace_line"] }), {
  causes_failure: false, trace_details: "over there", pass: false, name: "name", plan: 2, bailed_out: "why",
  todo: ["later"], skip: [null], flaky: [null], diag: ["d"], note: ["n"], other: [""], error: ["FATAL: first\nsecond"],
  subtest: { count: 1, failed: 0, is_passing: false }, subevents: [{ causes_failure: false, pass: true, name: null, trace_file: null, trace_line: null }],
}, "flatten");

function noisy() {
  context(() => (note("before"), ok(false, "noisy"), diag("after")));
}
const events = intercept(() => {
  noisy();
  diag("apart");
  subtest("sub", () => ok(true));
  context((own) => own.send({ errors }));
  plan(2);
});
is(events.state(), { count: 2, failed: 1, is_passing: false, plan: 2, follows_plan: true, bailed_out: null, skip_reason: null }, "state");
is(events.hub().state(), events.state(), "hub");
is(events.squashInfo().flatten({ fields: ["name", "note", "diag"] }).slice(0, 3),
  [{ name: "noisy", note: ["before"], diag: ["after"] }, { diag: ["apart"] }, { name: "sub", note: ["sub"] }], "squashInfo");
const sizes = { asserts: 2, subtests: 1, diags: 2, notes: 2, errors: 1, plans: 1, causesFail: 2, causesFailure: 2, upgrade: 8, clone: 8, eventList: 8, summaries: 8, subtestResults: 1 };
for (const [name, size] of Object.entries(sizes)) is(events[name]().length, size, name);
is([events.diagMessages(), events.noteMessages(), events.errorMessages()], [["after", "apart"], ["before", "sub"], ["first\nsecond"]], "messages");
is(events.grep("facet", { args: ["plan"] }).map("planBrief"), ["PLAN 2"], "grep and map, by name");
is(events.grep((event) => event.hasPlan()).map((event) => event.brief()), ["PLAN 2"], "and by function");
const narrowed = events.clone();
is([narrowed.plans({ in_place: true }) === narrowed, narrowed.length, events.length], [true, 1, 8], "in_place");
like(thrown(() => events.map("breif")), /did you mean `brief`/, "an unknown method");

is([filter(events, "provebox").length, filter(events, /::noisy$/, /::plan$/).length], [4, 4], "filter");
is(Object.keys(groupEvents(events).provebox), ["__ALL__", "diag", "subtest", "plan"], "groupEvents");
is(Object.keys(groupEvents([new TestEvent({})])), ["__NA__"], "events of no known tool");
is(facets("assert", events).map((facet) => facet.details), ["noisy", "sub"], "facets");

like(intercept(() => (skipAll("why"), ok(false))).state(), { plan: "SKIP", skip_reason: "why", count: 0 }, "skipAll ends an intercept");
like(intercept(() => (subtest("a", () => bailOut()), ok(false))).state(), { bailed_out: true, count: 0 }, "and so does a bail-out in a subtest");
is(todo("outside", () => intercept(() => ok(false))).briefs(), ["FAIL"], "a todo does not reach inside");

is(intercept(() => is("a\nb\n", "a\nc\n")).diagMessages().length, 1, "a diff is a diagnostic");
const excused = intercept(() => todo("later", () => diag("why")));
is([excused.diagMessages(), excused.noteMessages()], [[], ["why"]], "a diagnostic in a todo is a note");
const bare = new TestEvent({ assert: { pass: true } });
is([bare.theTrace(), bare.summary().facets], [undefined, ["assert"]], "an event without a trace");
