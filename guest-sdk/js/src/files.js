// Reading the project, and reading and writing the scratch folder, where relative paths start.
import { content, path } from "./arguments.js";
import host from "./host.js";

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

export const writeFile = (name, bytes) => host.writeFile(path(name), content(bytes));

export const env = Object.freeze(host.variables());
