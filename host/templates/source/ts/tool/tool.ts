// A tool that asserts how many lines a file has.
import { is, readFile } from "provebox";

interface Args { path: string; count: number; name?: string }

export function check({ path, count }: Partial<Args>): void {
  if (typeof path !== "string") throw new Error("`path` must be a string");
  if (!Number.isInteger(count)) throw new Error("`count` must be an integer");
}

export default function ({ path, count, name = `lines in ${path}` }: Args): boolean {
  const lines = readFile(path).match(/[^\n]*\n|[^\n]+/g) ?? [];
  return is(lines.length, count, name);
}
