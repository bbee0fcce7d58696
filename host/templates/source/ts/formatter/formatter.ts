// A formatter that prints a dot for each assertion.

import type { Facets, Formatter, Report } from "provebox";

export default class Dots implements Formatter {
  write(out: Report, event: Facets): void {
    if (event.assert) out.print(event.assert.pass || event.amnesty?.length ? "." : "F");
  }

  endRun(out: Report, run: { passed: boolean }): void {
    out.print(run.passed ? " passed\n" : " FAILED\n");
  }
}
