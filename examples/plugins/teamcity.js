// A formatter that prints TeamCity's service messages, with a suite for each file:
//   provebox run --format plugins/teamcity.js
import { Digest } from "provebox/formatter";

const ESCAPES = { "|": "||", "'": "|'", "[": "|[", "]": "|]", "\n": "|n", "\r": "|r" };
const byNumber = (character) => `|0x${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** A test's text must not end a message, or start another. */
const escaped = (value) => String(value).replace(/[|'[\]\p{Cc}\u2028\u2029]/gu, (it) => ESCAPES[it] ?? byNumber(it));

function message(out, kind, attributes) {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}='${escaped(value)}'`);
  out.print(`##teamcity[${kind}${pairs.join("")}]\n`);
}

export default class TeamCity {
  startFile(out, file) {
    this.suite = { name: file.name };
    this.digest = new Digest(file);
    message(out, "testSuiteStarted", this.suite);
  }

  startTest(out, test) { this.digest.startTest(test); }
  endTest(out, test) { this.digest.endTest(test); }

  write(out, event) {
    this.digest.push(event);
    this.report(out);
  }

  endFile(out, file) {
    this.digest.finish(file);
    this.report(out);
    message(out, "testSuiteFinished", this.suite);
  }

  endRun(out, run) {
    for (const description of run.problems) message(out, "buildProblem", { description });
  }

  report(out) {
    for (const { name, fails, outcome, reason, details, causes, seconds } of this.digest.cases()) {
      message(out, "testStarted", { name });
      if (fails) {
        const all = details + causes.map((cause) => `${cause.name}\n${cause.details}`).join("");
        message(out, "testFailed", { name, message: reason || outcome, details: all });
      } else if (outcome !== "passed") {
        message(out, "testIgnored", { name, message: reason });
      }
      message(out, "testFinished", { name, duration: Math.round(seconds * 1000) });
    }
  }
}
