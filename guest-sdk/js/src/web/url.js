// URL and URLSearchParams. The `url` tool does the parsing.
import host from "../host.js";

const PARTS = ["protocol", "username", "password", "host", "hostname", "port", "pathname", "search", "hash"];

/** @returns {Record<string, string> | null} */
const parse = (args) => /** @type {any} */ (host.callTool("url", args, "URL"));
const text = (value) => String(value).toWellFormed();

/** For the URLSearchParams of a URL: how to tell the URL of a change. */
const owners = new WeakMap();
let setPairs;

export class URL {
  #parts;
  #params;

  constructor(href, base = undefined) {
    this.#parts = parse({ href: text(href), base: base === undefined ? null : text(base) });
    if (!this.#parts) throw Object.assign(new TypeError(`Invalid URL: ${href}`), { code: "ERR_INVALID_URL" });
  }

  static canParse(href, base = undefined) { return URL.parse(href, base) !== null; }

  static parse(href, base = undefined) {
    try {
      return new URL(href, base);
    } catch (error) {
      if (error.code !== "ERR_INVALID_URL") throw error;
      return null;
    }
  }

  static {
    for (const part of PARTS) {
      Object.defineProperty(this.prototype, part, {
        get() { return this.#parts[part]; },
        set(value) { this.#take(parse({ href: this.href, part, value: text(value) })); },
      });
    }
  }

  #take(parts) {
    this.#parts = parts;
    if (this.#params) setPairs(this.#params, pairsOf(parts.search));
  }

  get [Symbol.toStringTag]() { return "URL"; }
  get origin() { return this.#parts.origin; }
  get href() { return this.#parts.href; }
  set href(href) { this.#take(new URL(href).#parts); }
  toString() { return this.href; }
  toJSON() { return this.href; }

  get searchParams() {
    if (!this.#params) owners.set((this.#params = new URLSearchParams(this.#parts.search)), (search) => Object.assign(this, { search }));
    return this.#params;
  }
}

const encode = (word) => encodeURIComponent(word).replace(/[!'()~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`).replaceAll("%20", "+");
const bytesOf = (escapes) => Uint8Array.from(escapes.slice(1).split("%"), (digits) => parseInt(digits, 16));
const decode = (word) => word.replaceAll("+", " ").replace(/(%[0-9a-f]{2})+/gi, (escapes) => host.decodeLossily(bytesOf(escapes)));

function pairsOf(query) {
  const settings = query.replace(/^\?/, "").split("&").filter(Boolean);
  return settings.map((setting) => setting.match(/^([^=]*)=?(.*)$/s).slice(1).map(decode));
}

export class URLSearchParams {
  #pairs;

  /** @param {any} given */
  constructor(given = "") {
    const entries = Object(given) !== given ? pairsOf(text(given)) : given[Symbol.iterator] ? [...given] : Object.entries(given);
    this.#pairs = entries.map(([name, value]) => [text(name), text(value)]);
  }

  static {
    setPairs = (params, pairs) => void (params.#pairs = pairs);
  }

  #change(pairs) {
    this.#pairs = pairs;
    owners.get(this)?.(this.toString());
  }

  #matching(name, value = undefined) {
    return this.#pairs.filter((pair) => pair[0] === text(name) && (value === undefined || pair[1] === text(value)));
  }

  get [Symbol.toStringTag]() { return "URLSearchParams"; }
  get size() { return this.#pairs.length; }
  get(name) { return this.getAll(name)[0] ?? null; }
  getAll(name) { return this.#matching(name).map(([, value]) => value); }
  has(name, value = undefined) { return this.#matching(name, value).length > 0; }
  append(name, value) { this.#change([...this.#pairs, [text(name), text(value)]]); }
  sort() { this.#change(this.#pairs.toSorted(([a], [b]) => Number(a > b) - Number(a < b))); }

  delete(name, value = undefined) {
    const gone = this.#matching(name, value);
    this.#change(this.#pairs.filter((pair) => !gone.includes(pair)));
  }

  set(name, value) {
    const [first, ...others] = this.#matching(name);
    if (!first) return this.append(name, value);
    first[1] = text(value);
    this.#change(this.#pairs.filter((pair) => !others.includes(pair)));
  }

  entries() { return this.#pairs.map((pair) => [...pair]).values(); }
  keys() { return this.#pairs.map(([name]) => name).values(); }
  values() { return this.#pairs.map(([, value]) => value).values(); }
  [Symbol.iterator]() { return this.entries(); }
  forEach(visit, self = undefined) { for (const [name, value] of this) visit.call(self, value, name, this); }
  toString() { return this.#pairs.map((pair) => pair.map(encode).join("=")).join("&"); }
}
