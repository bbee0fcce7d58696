// A test in JavaScript, with a tool of its own, which it tests too.
import { command, intercept, is, subtest, writeFile } from "provebox";
import jsonFile from "./plugins/json-file.js";

const { stdout } = command({
  args: ["perl", "-MJSON::PP", "-e", "print encode_json({ args => [@ARGV], pid => $$ })", "a b"],
  stdout: /^\{/,
});
writeFile("out.json", stdout);
jsonFile({ path: "out.json", like: { args: ["a b"] } });

subtest("the tool can fail", () => {
  writeFile("cut.json", "{");
  is(intercept(() => jsonFile({ path: "cut.json" })).briefs(), ["FAIL"], "on broken JSON");
  is(intercept(() => jsonFile({ path: "out.json", like: { pid: 0 } })).briefs(), ["FAIL"], "on other data");
});
