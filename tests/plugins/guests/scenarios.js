// The scenarios of `../languages.rs`, which appends the call of one.
import {
  bailOut, command, context, diag, doneTesting, fail, intercept, is, isnt, like, note, ok, pass,
  plan, project, skip, skipAll, subtest, todo, tool, unlike, writeFile,
} from "provebox";

function even(number) {
  context(() => ok(number % 2 === 0, "even"));
}

export function common() {
  ok(true, "ok");
  is(1 + 1, 2, "is");
  isnt("a", "b", "isnt");
  like("haystack", /st.ck$/, "like");
  unlike("haystack", /needle/, "unlike");
  pass("pass");
  note("a note");
  diag("a diagnostic");
  skip("no need", "skipped");
  todo("later", () => {
    is("a", "b", "is");
    isnt(1, 1, "isnt");
    like("haystack", /needle/, "like");
    unlike("haystack", /hay/, "unlike");
  });
  subtest("outer", () => {
    plan(2);
    pass("first");
    subtest("inner", () => pass("second"), { buffered: true });
  });
  subtest("skips all", () => {
    skipAll("not here");
    fail("unreached");
  });
  const events = intercept(() => {
    fail("caught");
    bailOut("enough");
    fail("unreached");
  });
  is(events.length, 2, "two events");
  ok(events[0].causesFailure(), "a failure");
  is(events[1].brief(), "BAILED OUT: enough", "a bail-out");
  command({ args: ["cat", project("data.txt")], name: "cat", stdout: "in the project\n" });
  fail("direct"); // direct
  even(3); // helper
  doneTesting();
}

export function tools() {
  writeFile("f", "a\nb\n");
  for (const name of ["rust", "js", "ts", "python", "c"]) {
    const call = (count) => tool(name)({ path: "f", count }); // wrong count
    is(call(2), true, "gives true");
    is(intercept(() => call(3)).briefs(), ["FAIL"], "is intercepted");
    is(call(3), false, "gives false");
  }
}

export function skips() {
  skipAll("not today");
  fail("unreached");
}

export function missing() {
  command({ args: ["no-such-program"] }); // cannot start
  fail("unreached");
}
