import { command, commandDefaults, exitIs, exitIsNonzero, intercept, is, like, start, tapSubtest, tool } from "provebox";
import { points, thrown } from "./helpers.js";

const sh = (script, options) => command({ args: ["sh", "-c", script], ...options });

const result = sh("echo a; printf '\\377' >&2; exit 3", { status: 3, stdout: /^A(?=\n)/i, stderr: { hex: "ff" } });
is(result, { ok: true, status: { code: 3, signal: 0, iscore: false }, stdout: "a\n", stderr: new Uint8Array([255]) }, "the result");
is(points(() => sh("echo '[&'", { stdout: { regex: /^[[][&&]/, not: /[^]{4}/ } })), "...", "JavaScript's classes");
is(intercept(() => (sh("false", { todo: "x", want_fh: true }), sh("false", { skip: "x" }))).briefs(), ["FAIL with amnesty", "PASS with amnesty"], "todo and skip");
like(thrown(() => sh("true", { stdot: "" })), /did you mean `stdout`/, "an unknown key");
like(thrown(() => tool("comand")({})), /did you mean `command`/, "an unknown tool");

commandDefaults({ command: ["sleep"], timeout: 0.05 }, () => like(thrown(() => command({ args: ["600"] })), /^timeout: `sleep 600`/, "defaults"));
is(points(() => command({ args: ["true"] })), "...", "which end with their scope");

is(points(() => {
  exitIs(42 << 8, 42);
  exitIs(134, { signal: "ABRT", iscore: 1 });
  exitIs(result, 3);
  exitIs(exitIsNonzero(result), 1);
  exitIs(42, 42);
  exitIs(134, { signal: 6 });
  exitIs(exitIsNonzero(2), 1);
}), "....FFF", "exit statuses");
like(thrown(() => exitIs(65536, 0)), /`got` must be from 0 to 65535/, "a status word has 16 bits");

const server = start({ args: ["sh", "-c", "trap 'echo bye; exit 7' USR1; echo ready >&2; while read line; do echo \"got $line\"; done; while :; do sleep 0.01; done"] });
server.expect(/^ready/);
server.send("one\n");
server.expect("got one\n");
is(server.stdout, "got one\n", "what has been read");
server.closeStdin();
server.signal("USR1");
server.wait({ status: 7, stdout: "got one\nbye\n" });
like(thrown(() => server.wait()), /no process called/, "it is gone");

is(points(() => start({ args: ["echo", "a"] }).expect("b")), ".F", "output that never comes");
is(points(() => sh("echo a; sleep 600", { steps: [{ expect: "a" }, { expect: "a", timeout: 0.05 }] })), ".F", "or not again");
like(thrown(() => start({ args: ["sleep", "600"] }).wait({ timeout: 0.05 })), /^timeout/, "a wait has a timeout");
like(thrown(() => start({ args: ["true"], status: 1 })), /would not be checked/, "no expectation is dropped");

is(points(() => {
  sh("echo 1..1; echo ok", { tap: true });
  sh("echo 1..2; echo ok", { tap: true });
  tapSubtest("nested", "    not ok 1\n    1..1\nnot ok 1\n1..1\n");
}), "....F.F", "TAP as a subtest");
