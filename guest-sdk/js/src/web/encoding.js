// TextEncoder and TextDecoder, for UTF-8 only.
import host from "../host.js";

const LABELS = ["utf-8", "utf8", "unicode-1-1-utf-8"];

export class TextEncoder {
  get encoding() { return "utf-8"; }

  encode(text = "") {
    return host.encode(String(text).toWellFormed());
  }

  encodeInto(text, target) {
    let [read, written] = [0, 0];
    for (const character of text) {
      const bytes = this.encode(character);
      if (written + bytes.length > target.length) break;
      target.set(bytes, written);
      read += character.length;
      written += bytes.length;
    }
    return { read, written };
  }
}

export class TextDecoder {
  /** The start of a character whose end has not come. */
  #held = new Uint8Array();
  #hasStarted = false;

  constructor(label = "utf-8", { fatal = false, ignoreBOM = false } = {}) {
    if (!LABELS.includes(String(label).trim().toLowerCase())) throw new RangeError(`the encoding "${label}" is not available; only UTF-8 is`);
    this.fatal = Boolean(fatal);
    this.ignoreBOM = Boolean(ignoreBOM);
  }

  get encoding() { return "utf-8"; }

  decode(input = new Uint8Array(), { stream = false } = {}) {
    const bytes = joined(this.#held, input);
    const end = stream ? wholeLength(bytes) : bytes.length;
    const dropsMark = !this.#hasStarted && !this.ignoreBOM;
    this.#held = bytes.slice(end);
    this.#hasStarted = stream && (this.#hasStarted || end > 0);
    const text = (this.fatal ? host.decode : host.decodeLossily)(bytes.slice(0, end));
    if (text === undefined) throw new TypeError("the bytes are not valid UTF-8");
    return dropsMark ? text.replace(/^\uFEFF/, "") : text;
  }
}

function joined(held, input) {
  const isView = ArrayBuffer.isView(input);
  if (!isView && !(input instanceof ArrayBuffer)) throw new TypeError("`input` must be an ArrayBuffer, or a view of one");
  const bytes = new Uint8Array(held.length + input.byteLength);
  bytes.set(held);
  bytes.set(isView ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength) : new Uint8Array(input), held.length);
  return bytes;
}

/** How many bytes there are before a last character that is not whole. */
function wholeLength(bytes) {
  const start = bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
  const needed = bytes[start] >= 0xf0 ? 4 : bytes[start] >= 0xe0 ? 3 : bytes[start] >= 0xc2 ? 2 : 1;
  return start >= 0 && start + needed > bytes.length ? start : bytes.length;
}
