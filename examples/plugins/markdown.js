// A formatter that sums a run up in Markdown, as for a pull request:
//   provebox run --format plugins/markdown.js=summary.md

/** A test's text must stay text. */
const plain = (text) => text.replace(/[!-/:-@[-`{-~]/g, "\\$&").replace(/\s+/g, " ");

export default class {
  failures = [];

  startRun(out) {
    out.print("| file | result | passed | failed |\n|---|---|--:|--:|\n");
  }

  startFile(out, file) {
    this.file = plain(file.name);
  }

  write(out, event) {
    if (event.amnesty) return;
    if (event.assert?.pass === false) this.fail(event.assert.details ?? "(no name)");
    for (const error of event.errors ?? []) this.fail(error.details);
  }

  endFile(out, { exit_code, counts, problems }) {
    for (const problem of problems) this.fail(problem);
    out.print(`| ${this.file} | ${exit_code === 0 ? "passed" : "**failed**"} | ${counts.passed} | ${counts.failed} |\n`);
  }

  endRun(out, run) {
    out.print(`\n${this.failures.join("")}\n**The run ${run.passed ? "passed" : "failed"}.**\n`);
  }

  fail(text) {
    this.failures.push(`- ${this.file}: ${plain(text.slice(0, 200))}\n`);
  }
}
