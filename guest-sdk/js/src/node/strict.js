// `node:assert/strict`
export * from "./assert.js";
export {
  strict as default,
  deepStrictEqual as deepEqual, notDeepStrictEqual as notDeepEqual, notStrictEqual as notEqual, strictEqual as equal,
} from "./assert.js";
