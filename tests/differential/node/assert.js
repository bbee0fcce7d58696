// Which calls of node:assert throw, for each pair of some awkward values.
import assert from "node:assert";

class Point { x = 1; }
const key = Symbol("key");
const ring = () => { const it = { x: 1 }; it.next = it; return it; };
const holed = () => { const it = [1, 2]; delete it[0]; return it; };

const values = () => [
  undefined, null, 0, -0, NaN, 1, "1", "", true, 1n,
  [], [1], ["1"], [undefined, 2], holed(), Object.assign([1], { more: 1 }), [[NaN]],
  {}, { x: 1 }, { x: "1" }, { x: 1, y: undefined }, { 0: 1 }, { [key]: 1 }, { [key]: 2 }, Object.create(null), new Point(), ring(),
  new Date(0), new Date(1), /a/, /a/g, new Error("a"), new Error("b"), new TypeError("a"),
  new Set(), new Set([1]), new Set(["1"]), new Set([{ x: 1 }, { x: 1 }]), new Set([{ x: 1 }, { x: 2 }]),
  new Map(), new Map([[1, 2]]), new Map([[1, 3]]), new Map([[{ x: 1 }, 2]]),
  new Uint8Array([1]), new Uint8Array([2]), new Int8Array([1]), new Uint8Array([1]).buffer, new Uint8Array([2]).buffer,
  Object(1), Object(2), Object("1"), () => {},
];

function mark(call) {
  try {
    call();
    return ".";
  } catch {
    return "F";
  }
}

export const lines = [];
for (const method of ["equal", "strictEqual", "deepEqual", "deepStrictEqual", "notEqual", "notStrictEqual", "notDeepEqual", "notDeepStrictEqual"]) {
  values().forEach((a, row) => lines.push(`${method} ${row} ${values().map((b) => mark(() => assert[method](a, b))).join("")}`));
}
for (const method of ["ok", "ifError", "fail"]) lines.push(`${method} ${values().map((a) => mark(() => assert[method](a))).join("")}`);
for (const method of ["match", "doesNotMatch"]) lines.push(`${method} ${values().map((a) => mark(() => assert[method](a, /1/))).join("")}`);

const bodies = [() => {}, () => { throw new TypeError("a"); }, () => { throw "a"; }, () => { throw { code: 1 }; }, 1];
const wanted = [undefined, TypeError, RangeError, Error, /a/, /b/, { message: "a" }, { message: /b/ }, { code: 1 }, { code: "1" }, {}, () => true, () => 1, "why", "a"];
for (const method of ["throws", "doesNotThrow"]) {
  bodies.forEach((body, row) => lines.push(`${method} ${row} ${wanted.map((it) => mark(() => assert[method](body, it))).join("")}`));
}
lines.push(mark(() => assert.strict.equal(1, "1")) + mark(() => assert.equal(undefined)) + mark(() => assert()));
