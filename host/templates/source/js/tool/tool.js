// A tool that asserts how many lines a file has.
import { is, readFile } from "provebox";

export default function ({ path, count }) {
  const lines = readFile(path).match(/[^\n]*\n|[^\n]+/g) ?? [];
  return is(lines.length, count, `lines in ${path}`);
}
