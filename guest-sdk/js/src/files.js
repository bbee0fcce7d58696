// Reading the project, and reading and writing the scratch folder, where relative paths start.
import { demand } from "./arguments.js";
import host from "./host.js";

const path = (value) => demand(typeof value === "string", "path", "a string", value);

export const project = (relative = "") => host.project(path(relative));
export const scratch = (relative) => [host.scratch(), ...(relative === undefined ? [] : [path(relative)])].join("/");
export const exists = (name) => host.exists(path(name));
export const readDir = (name = ".") => host.readDir(path(name)).sort();
export const readBytes = (name) => host.readFile(path(name));

export function readFile(name) {
  const text = host.decode(readBytes(name));
  if (text === undefined) throw new Error(`${name} is not UTF-8; use readBytes`);
  return text;
}

export function writeFile(name, content) {
  demand(typeof content === "string" || content instanceof Uint8Array, "content", "a string or bytes", content);
  host.writeFile(path(name), content);
}

export const env = Object.freeze(host.variables());
