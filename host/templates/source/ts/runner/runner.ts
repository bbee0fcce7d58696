// A runner for `*.sums` files. Each line is a test, `A B SUM`, unless it is blank or a comment.

import { is, test } from "provebox";

export default function (source: string): void {
  source.split("\n").forEach((line, index) => {
    const text = line.trim();
    if (text && !text.startsWith("#")) test(text, { line: index + 1 }, () => checkSum(text));
  });
}

function checkSum(text: string): void {
  if (!/^-?\d+\s+-?\d+\s+-?\d+$/.test(text)) {
    throw new Error(`expected three integers, \`A B SUM\`, but found \`${text}\``);
  }
  const [a, b, sum] = text.split(/\s+/).map(BigInt);
  is(String(a + b), String(sum), text);
}
