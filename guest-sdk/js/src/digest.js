// The module "provebox/formatter": what every report needs to know of events.
import host from "./host.js";

export const causesFailure = (event) => host.causesFailure(JSON.stringify(event));

export class Digest {
  #native;

  constructor(file) {
    this.#native = host.newDigest(JSON.stringify(file));
  }

  push(event) { this.#native.push(JSON.stringify(event)); }
  startTest(test) { this.#native.startTest(JSON.stringify(test)); }
  endTest(test) { this.#native.endTest(JSON.stringify(test)); }
  finish(file) { this.#native.finish(JSON.stringify(file)); }
  cases() { return this.#native.cases(); }
  diagnostics() { return this.#native.diagnostics(); }
}
