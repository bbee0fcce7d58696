import { command, context, contextDo, intercept, is, like, noContext, ok, release, runSubtest, subtest, test2Stack } from "provebox";
import { here, thrown } from "./helpers.js";

const lines = (body) => intercept(body).map("traceLine");

function inner() {
  context((own) => own.pass());
}
function outer() {
  context(() => (inner(), ok(true), command({ args: ["true"], want_fh: true })));
}
is(lines(() => outer()), [here(), here(), here()], "nested tools report their outermost caller");

const deeper = () => context((own) => own.pass(), { level: 1 });
const shallower = () => deeper();
is(lines(() => shallower()), [here()], "level");

const wrapper = () => context({ wrapped: 1, level: 1 });
function wrapped() {
  return release(wrapper(), "value");
}
function wrappedAroundOk() {
  const own = wrapper();
  ok(true);
  own.release();
}
is(wrapped(), "value", "release gives its value");
is(intercept(() => wrappedAroundOk()).briefs(), ["PASS"], "wrapped");

function leaky() {
  context().pass();
}
is(intercept(() => (leaky(), ok(true))).map((event) => event.brief().slice(0, 5)), ["PASS", "ERROR", "PASS"], "the next tool notices a leak");
like(intercept(leaky).errorMessages(), [/acquired by contexts.test.js::leaky and never released/], "so does the end");

const calls = [];
const logging = (name) => ({ on_init: () => calls.push(`init ${name}`), on_release: () => calls.push(`release ${name}`) });
context(() => (context(() => {}, logging("inner")), calls.push("body")), logging("outer"));
is(calls, ["init outer", "body", "release inner", "release outer"], "on_init and on_release");

is(contextDo((own, a, b) => [typeof own.ok, a, b], 1, 2), ["function", 1, 2], "contextDo");
is(thrown(() => contextDo(() => { throw new Error("out"); })), "out", "it releases and rethrows");

const hiding = (body) => context(() => noContext(body));
is(lines(() => hiding(
  () => ok(true))), [here()], "noContext");

const sent = intercept(() => {
  const hub = test2Stack().at(-1);
  subtest("inside", () => (ok(true), context((own) => own.fail("outside"), { hub })), { buffered: true });
});
like(sent.flatten(), [{ name: "outside", pass: false }, { name: "inside", pass: true }], "hub");

const [closing] = intercept(() => runSubtest("name", (a, b) =>
  is([a, b], [1, 2]), { buffered: true, inherit_trace: true }, 1, 2));
like(closing.subtestResult().flatten(), [{ pass: true, trace_line: here() - 2 }], "runSubtest: arguments and inherit_trace");
is(intercept(() => runSubtest("name", () => ok(true), true))[0].theSubtest().buffered, true, "buffered");

is(intercept(() => context((own) => {
  own.plan(0, "NO PLAN");
  own.skip("name", "why");
  own.note("a");
  own.diag("b");
  own.send({ mine: { details: "c" } });
  own.doneTesting();
  own.bail("d");
})).flatten({ remove: ["causes_failure", "trace_file", "trace_line"] }), [
  { plan: "NO PLAN" }, { name: "name", pass: true, skip: ["why"] }, { note: ["a"] }, { diag: ["b"] }, { mine: "c" }, { plan: 1 }, { bailed_out: "d" },
], "a context's own methods");
like(thrown(() => context({ levle: 1 })), /unknown option `levle`/, "an unknown option");
