// Values as text, for people to read.

const MOST_ITEMS = 100;

export const kindOf = (value) => Object.prototype.toString.call(value).slice(8, -1);

export const isTypedArray = (value) => value instanceof Object.getPrototypeOf(Uint8Array);

export function inspect(value, depth = 6) {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `[function ${value.name || "(anonymous)"}]`;
  if (Object(value) !== value || value instanceof RegExp || value instanceof Error) return String(value);
  if (value instanceof Date) return `Date(${value.toJSON()})`;

  const kind = kindOf(value);
  if (depth === 0) return `[${kind}]`;
  const show = (item) => inspect(item, depth - 1);
  const list = (items, each) => [...items.slice(0, MOST_ITEMS).map(each), ...(items.length > MOST_ITEMS ? ["…"] : [])].join(", ");
  const prefix = kind === "Object" || kind === "Array" ? "" : `${kind} `;
  if (Array.isArray(value) || value instanceof Map || value instanceof Set || isTypedArray(value)) {
    return `${prefix}[${list(Array.from(value), show)}]`;
  }
  const keys = Object.keys(value);
  return keys.length ? `${prefix}{ ${list(keys, (key) => `${key}: ${show(value[key])}`)} }` : `${prefix}{}`;
}

/** As `console.log` shows them: strings bare, and spaces between. */
export const words = (values) => values.map((value) => (typeof value === "string" ? value : inspect(value))).join(" ");

export function describeError(thrown) {
  if (!(thrown instanceof Error)) return `uncaught ${inspect(thrown)}`;
  return thrown.cause === undefined ? String(thrown) : `${thrown}\ncaused by: ${words([thrown.cause])}`;
}
