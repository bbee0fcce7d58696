import { command, fail, intercept, is, isnt, like, ok, pass, unlike } from "provebox";
import { points, thrown } from "./helpers.js";

const cycle = () => {
  const list = [1];
  list.push(list);
  return list;
};
const samples = () => [
  undefined, null, false, 0, NaN, 1, 1n, "1", "", [], [undefined], [1, 2], [2, 1], {}, { a: undefined }, { a: 1 },
  { a: { b: [1] } }, { a: { b: [2] } }, new Date(0), new Date(1), /a/, /a/i, new Map([[1, 2]]), new Map([[1, 3]]),
  new Set([1]), new Set([2]), new Uint8Array([1, 2]), new Uint8Array([1]).buffer, new Uint8Array([2]).buffer,
  new Error("a"), new TypeError("a"), "\ud800", "\ud801", cycle(),
];
const wrong = samples().flatMap((a, i) => samples().filter((b, j) => points(() => (is(a, b), isnt(a, b))) !== (i === j ? ".F" : "F.")));
ok(wrong.length === 0, "each sample is itself and no other", ...wrong);
ok(points(() => is(new WeakMap(), new WeakMap())) === "F", "what cannot be looked into must be identical");

is(points(() => {
  like({ a: "text", b: [1, 2], c: 3 }, { a: /^t/, b: [1] });
  like(4, (n) => n % 2 === 0);
  like(new Error("boom"), { message: /oo/ });
  unlike("a", /b/);
}), "....", "like allows more, and holds checks");
is(points(() => {
  like({}, { a: undefined });
  like([1], [1, 2]);
  like("text", "t");
  like(undefined, /undefined/);
  unlike(undefined, /a/);
  unlike({ a: 1, b: 2 }, { a: 1 });
}), "FFFFFF", "and no less");

const [difference] = intercept(() => is({ a: [1, 2], c: 1 }, { a: [1, 3], b: "x" }));
is(difference.theInfo().table, {
  header: ["PATH", "GOT", "EXPECTED"],
  rows: [[".a[1]", "2", "3"], [".b", "(missing)", '"x"'], [".c", "1", "(missing)"]],
}, "a table of the differences");
like(intercept(() => is("a\nb\n", "a\nc\n"))[0].theInfo(), { tag: "DIFF", details: /- c\n\+ b/ }, "a diff of lines");

is(intercept(() => (pass(), fail("", "why"), ok(0, "", "because"))).diagMessages(), ["why", "because"], "diags");
like(thrown(() => ok(Promise.resolve(false))), /await it/, "a promise is no truth value");
like(thrown(() => isnt(Promise.resolve(1), 1)), /await it/, "nor something that differs");
like(thrown(() => ok(true, {})), /^`name` must be a string/, "a wrong argument is named");

for (const [text, regex] of [["é", /^\w+$/], ["٣", /\d/], ["aé", /a\b/], ["a", /^a$/], ["a\r", /^a.$/], ["😀", /^..$/], ["K", /k/iy], ["a", /[^]a/]]) {
  const [inLike, inCommand] = intercept(() => {
    like(`${text}\n`, regex);
    command({ args: ["echo", text], stdout: regex });
  }).asserts().filter((_, index) => index % 2 === 0).map((event) => event.theAssert().pass);
  is(inCommand, inLike, `${regex} means the same in a command`);
}
