import js from "@eslint/js";
import globals from "globals";

const engine = [
  "console", "performance", "queueMicrotask", "setTimeout", "setInterval", "clearTimeout", "clearInterval",
  "TextEncoder", "TextDecoder", "URL", "URLSearchParams", "structuredClone", "DOMException",
  "Event", "CustomEvent", "EventTarget", "AbortController", "AbortSignal",
];

export default [
  { ignores: ["target/"] },
  js.configs.recommended,
  { languageOptions: { globals: Object.fromEntries(engine.map((name) => [name, "readonly"])) } },
  // These define some of those globals.
  { files: ["guest-sdk/js/src/web/**"], rules: { "no-redeclare": ["error", { builtinGlobals: false }] } },
  { files: ["plugins/formatters/html/**", "tests/reports/**"], languageOptions: { globals: globals.browser } },
  { files: ["tests/reports/visitor.js"], languageOptions: { sourceType: "script" } },
];
