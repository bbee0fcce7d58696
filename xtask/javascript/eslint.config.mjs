import js from "@eslint/js";
import globals from "globals";

const engine = ["console", "performance", "queueMicrotask", "setTimeout", "setInterval", "clearTimeout", "clearInterval"];

export default [
  { ignores: ["target/"] },
  js.configs.recommended,
  { languageOptions: { globals: Object.fromEntries(engine.map((name) => [name, "readonly"])) } },
  { files: ["plugins/formatters/html/**", "tests/reports/**"], languageOptions: { globals: globals.browser } },
  { files: ["tests/reports/visitor.js"], languageOptions: { sourceType: "script" } },
];
