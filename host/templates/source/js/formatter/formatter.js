// A formatter that prints a dot for each assertion.

export default class Dots {
  write(out, event) {
    if (event.assert) out.print(event.assert.pass || event.amnesty?.length ? "." : "F");
  }

  endRun(out, run) {
    out.print(run.passed ? " passed\n" : " FAILED\n");
  }
}
