// What the web's globals give for some awkward input.
const bytes = (...numbers) => new Uint8Array(numbers);
const parts = ({ href, origin, host, port, pathname, search, hash }) => [href, origin, host, port, pathname, search, hash];

const trials = [
  () => [...new TextEncoder().encode("é😀\ud800")],
  () => new TextEncoder().encodeInto("aé😀", bytes(0, 0, 0, 0)),
  () => new TextDecoder().decode(bytes(0xef, 0xbb, 0xbf, 0x61, 0xff, 0xe2, 0x82)),
  () => new TextDecoder("utf-8", { fatal: true }).decode(bytes(0xff)),
  () => {
    const decoder = new TextDecoder();
    return [decoder.decode(bytes(0xe2, 0x82), { stream: true }), decoder.decode(bytes(0xac).buffer)];
  },
  () => parts(new URL("HTTP://user@Bücher.example:80/a/../b c?q=é#f")),
  () => parts(new URL("../x?y", "file:///a/b/c")),
  () => new URL("no scheme"),
  () => [URL.canParse("a:b"), URL.canParse("//a")],
  () => {
    const url = Object.assign(new URL("https://a.example/?b=1"), { port: "81", pathname: "p q", hash: "h" });
    url.searchParams.append("c d", "é&");
    return [String(url), url];
  },
  () => {
    const query = new URLSearchParams("?b=2&a=%ZZ+1&b=%C3%A9&c");
    query.sort();
    return [[...query], query.getAll("b"), query.has("d"), query.size, String(query)];
  },
  () => {
    const value = { when: new Date(0), map: new Map([[1, new Set([/a/g])]]), data: bytes(1), error: new RangeError("r") };
    const copy = structuredClone(Object.assign(value, { self: value }));
    return [copy !== value, copy.self === copy, copy.when, String([...copy.map.get(1)]), copy.data, String(copy.error)];
  },
  () => structuredClone({ run() {} }),
  () => {
    const [target, heard] = [new EventTarget(), []];
    target.addEventListener("a", (event) => { heard.push(event.type); event.preventDefault(); }, { once: true });
    target.addEventListener("a", { handleEvent: (event) => heard.push(event.target === target) });
    return [1, 2].map(() => target.dispatchEvent(new Event("a", { cancelable: true }))).concat(heard);
  },
  () => {
    const [controller, heard] = [new AbortController(), []];
    controller.signal.onabort = () => heard.push(controller.signal.reason.name);
    controller.abort();
    controller.abort();
    return [controller.signal.aborted, heard];
  },
  () => AbortSignal.abort(new SyntaxError()).throwIfAborted(),
];

export const lines = trials.map((trial) => {
  try {
    return JSON.stringify(trial());
  } catch (error) {
    return `throws ${error.name}`;
  }
});
