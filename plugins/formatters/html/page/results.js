// The list of files. What is in a file or a test is rendered when that is opened, a page at a time.

import { appendPaged, duration, element } from "./elements.js";
import { byTest, needsAttention } from "./run.js";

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
  const heading = row("summary", file, element("span", "dim", file.summary));
  return disclosure(`card file ${file.outcome}`, heading, open, (card) => {
    const groups = byTest(cases);
    const failures = groups.filter((group) => group.cases.some(needsAttention));
    const render = (group) => (group.test ? testEntry(group, file, filtered) : caseEntry(group.cases[0], file));
    appendPaged(card, groups, render, firstPage(failures, filtered), PAGE);
    if (file.details) {
      card.append(element("div", "case", element("div", "row dim", "Diagnostics"), output(file.details)));
    }
  });
}

function testEntry({ test, cases }, file, filtered) {
  const heading = row("summary", test, place(test, file));
  return disclosure(`test ${test.outcome}`, heading, filtered || needsAttention(test), (entry) => {
    appendPaged(entry, cases, (item) => caseEntry(item, file), firstPage(cases.filter(needsAttention), filtered), PAGE);
  });
}

/** How many rows to show at first: only the failures, if there are any. */
const firstPage = (failures, filtered) => (filtered ? 0 : Math.min(failures.length, FIRST_FAILURES)) || PAGE;

/** A `<details>` that is filled when it is first opened. */
function disclosure(className, heading, open, fill) {
  const node = element("details", className, heading);
  node.open = open;
  if (open) fill(node);
  else node.addEventListener("toggle", () => fill(node), { once: true });
  return node;
}

function caseEntry(item, file) {
  return element(
    "div",
    `case ${item.outcome}`,
    row("div", item, place(item, file)),
    item.details && output(item.details),
    ...(item.causes ?? []).map((cause) => caseEntry(cause, file)),
  );
}

const place = ({ source, line }, file) => element("span", "place", line ? `${source ?? file.name}:${line}` : source);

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
