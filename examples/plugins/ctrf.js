// A formatter that writes the Common Test Report Format, which is JSON:
//   provebox run --format plugins/ctrf.js=ctrf-report.json
import { Digest } from "provebox/formatter";

const STATUSES = ["passed", "failed", "skipped", "pending", "other"];
const milliseconds = (seconds) => Math.round(seconds * 1000);

function testOf(file, { name, fails, outcome, reason, at, seconds, details, causes }) {
  const status = fails ? "failed" : { passed: "passed", skipped: "skipped", todo: "pending" }[outcome] ?? "other";
  const trace = details + causes.map((cause) => `${cause.name}\n${cause.details}`).join("");
  return {
    name,
    status,
    duration: milliseconds(seconds),
    filePath: at?.file ?? file,
    line: at?.line,
    message: reason || undefined,
    trace: trace || undefined,
  };
}

export default class Ctrf {
  tests = [];

  constructor(setup) {
    this.start = setup.stamp;
  }

  startFile(out, file) { this.digest = new Digest(file); this.file = file.name; }
  startTest(out, test) { this.digest.startTest(test); }
  endTest(out, test) { this.digest.endTest(test); }
  write(out, event) { this.digest.push(event); }

  endFile(out, file) {
    this.digest.finish(file);
    for (const each of this.digest.cases()) this.tests.push(testOf(this.file, each));
  }

  endRun(out, run) {
    const { tests, start } = this;
    // A run can fail outside its files, as when it is interrupted.
    if (!run.passed && !tests.some((test) => test.status === "failed")) {
      tests.push({ name: "the run", status: "failed", duration: 0, message: run.problems.join("\n") });
    }
    const counts = STATUSES.map((status) => [status, tests.filter((test) => test.status === status).length]);
    const summary = { tests: tests.length, ...Object.fromEntries(counts), start: milliseconds(start), stop: milliseconds(start + run.seconds) };
    const results = { tool: { name: "provebox" }, summary, tests };
    out.print(`${JSON.stringify({ reportFormat: "CTRF", specVersion: "0.0.0", results }, null, 2)}\n`);
  }
}
