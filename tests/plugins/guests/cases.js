// A formatter that prints each call after `>`, and the cases of two digests as they are complete.
import { causesFailure, Digest } from "provebox/formatter";

function describe({ outcome, fails, name, reason, at, details, causes, seconds }) {
  const place = at && `${at.file}:${at.line}`;
  return [outcome, fails, name, reason, place, details, causes.map(describe), Math.trunc(seconds * 1e6)];
}

const show = (out, label, value) => out.print(`${label} ${JSON.stringify(value)}\n`);

export default class Cases {
  startFile(out, file) {
    [this.byAssertion, this.byTest] = [new Digest(file), new Digest(file)];
  }

  startTest(out, test) {
    out.print(`> start ${test.name} ${test.line}\n`);
    this.byTest.startTest(test);
  }

  endTest(out, test) {
    out.print(`> end ${test.name} ${Number(test.passed)} ${test.counts.failed} ${test.attempts?.length ?? 0}\n`);
    this.byTest.endTest(test);
  }

  startSubtest(out, subtest) {
    out.print(`> subtest ${subtest.name}\n`);
  }

  write(out, event) {
    out.print(`> event ${Number(causesFailure(event))}\n`);
    this.byAssertion.push(event);
    this.byTest.push(event);
    this.showCases(out);
  }

  endFile(out, file) {
    this.byAssertion.finish(file);
    this.byTest.finish(file);
    this.showCases(out);
    show(out, "diagnostics", this.byTest.diagnostics());
  }

  showCases(out) {
    for (const each of this.byAssertion.cases()) show(out, "assertion", describe(each));
    for (const each of this.byTest.cases()) show(out, "test", describe(each));
  }
}
