// The web's globals that libraries expect. Each module is loaded when one of its names is first used.
import host from "../host.js";

const HOMES = {
  "web/encoding.js": ["TextEncoder", "TextDecoder"],
  "web/url.js": ["URL", "URLSearchParams"],
  "web/clone.js": ["structuredClone"],
  "web/events.js": ["Event", "CustomEvent", "EventTarget", "AbortController", "AbortSignal"],
};

const define = (name, value) => Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });

for (const [home, names] of Object.entries(HOMES)) {
  let exports;
  for (const name of names) {
    const get = () => define(name, (exports ??= host.loadNow(home))[name])[name];
    Object.defineProperty(globalThis, name, { get, set(value) { define(name, value); }, configurable: true });
  }
}
