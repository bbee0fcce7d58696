// Regexes, for `like` and for tools. In both, as in Perl, `$` also matches before a final newline.

/** Each escape, class and `$` of a regex's source. */
const TOKENS = /\\.|\[(?:\\.|[^\]\\])*\]|\$/gs;

export function hasMatch(text, regex) {
  if (regex.multiline || !text.endsWith("\n")) return text.search(regex) >= 0;
  const source = regex.source.replace(TOKENS, (token) => (token === "$" ? "(?=\\n?$)" : token));
  return text.search(new RegExp(source, regex.flags)) >= 0;
}

/** For the `regex` tool, which then reads it as JavaScript does. */
export const exactPattern = (regex) => `(?js:${regex.flags})${regex.source}`;

/** For a tool that may have an engine of its own: the nearest pattern in Rust's syntax. */
export function commonPattern(regex) {
  const inClass = (members) => members.replace(/\\.|[[&~]/gs, (text) => (text.length === 1 ? `\\${text}` : text));
  const source = regex.source.replace(/\\.|\[((?:\\.|[^\]\\])*)\]/gs, (text, members) => {
    if (members === undefined) return text;
    return { "": String.raw`[^\s\S]`, "^": String.raw`[\s\S]` }[members] ?? `[${inClass(members)}]`;
  });
  const flags = regex.flags.replace(/[^ims]/g, "");
  return `${flags && `(?${flags})`}${regex.sticky ? `\\A(?:${source})` : source}`;
}
