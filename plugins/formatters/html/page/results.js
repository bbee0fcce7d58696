// The list of files. A file's cases are rendered when it is opened, a page at a time.

import { appendPaged, duration, element } from "./elements.js";
import { needsAttention } from "./run.js";

const PAGE = 100;
const MOST_OPEN_FILES = 20;
const FIRST_FAILURES = 20;
const TAG_CLASSES = new Map(Object.entries({ COMMAND: "command", HINT: "hint" }));

export function showResults(parent, selection, filtered) {
  const render = ({ file, cases }, position) => {
    const open = position < MOST_OPEN_FILES && (filtered || needsAttention(file));
    return fileCard(file, cases, open, filtered);
  };
  parent.replaceChildren();
  appendPaged(parent, selection, render, PAGE, PAGE);
}

function fileCard(file, cases, open, filtered) {
  const card = element("details", `card file ${file.outcome}`);
  card.append(row("summary", file, element("span", "dim", file.summary)));
  const fill = () => {
    card.ontoggle = null;
    const failures = filtered ? 0 : cases.filter(needsAttention).length;
    const first = Math.min(failures, FIRST_FAILURES) || PAGE;
    appendPaged(card, cases, (item) => caseEntry(item, file), first, PAGE);
    if (file.details) {
      card.append(element("div", "case", element("div", "row dim", "Diagnostics"), output(file.details)));
    }
  };
  card.open = open;
  if (open) fill();
  else card.ontoggle = fill;
  return card;
}

function caseEntry(item, file) {
  const place = item.line ? `${item.source ?? file.name}:${item.line}` : item.source;
  return element(
    "div",
    `case ${item.outcome}`,
    row("div", item, element("span", "place", place)),
    item.details && output(item.details),
    ...(item.causes ?? []).map((cause) => caseEntry(cause, file)),
  );
}

function row(tag, { outcome, attempt, name, reason, time }, aside) {
  return element(
    tag,
    "row",
    element("span", "label", attempt ? `try ${attempt}` : outcome),
    element("span", "name", name, reason && element("span", outcome === "error" ? "" : "dim", ` ${reason}`)),
    aside,
    element("span", "time", time && duration(time)),
  );
}

function output(details) {
  const lines = details.flatMap(({ tag, text }) =>
    tag === "DIFF"
      ? text.split("\n").map((line) => element("span", diffClass(line), line || " "))
      : element("span", TAG_CLASSES.get(tag), text),
  );
  return element("pre", "", ...lines);
}

function diffClass(line) {
  if (/^(---|\+\+\+) /.test(line)) return "dim";
  return { "-": "removed", "+": "added", " ": "" }[line[0]] ?? "dim";
}
