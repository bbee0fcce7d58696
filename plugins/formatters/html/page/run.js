// The run, read from the formatter's records, and the choice of what to show.

/** The worst comes first. */
export const OUTCOMES = ["failed", "error", "flaky", "todo", "skipped", "passed"];

export const needsAttention = ({ outcome }) => OUTCOMES.indexOf(outcome) <= OUTCOMES.indexOf("flaky");

const byOutcome = (a, b) => OUTCOMES.indexOf(a.outcome) - OUTCOMES.indexOf(b.outcome);

export function readRun(text) {
  // What the last records would say is assumed to be bad, until they come.
  const run = { verdict: "INCOMPLETE", summary: "The run has not ended, or was killed.", files: [] };
  /** The test whose records are coming. */
  let test;
  // The last line is empty, or else cut short.
  for (const line of text.split("\n").slice(0, -1).filter(Boolean)) {
    const record = JSON.parse(line);
    const file = run.files.at(-1);
    if (record.kind === "run" || record.kind === "runEnd") Object.assign(run, record);
    else if (record.kind === "file") run.files.push({ name: "", outcome: "error", cases: [], ...record });
    else if (record.kind === "fileEnd") Object.assign(file, record);
    else if (record.kind === "testEnd") Object.assign(test ?? {}, record);
    else if (record.attempt) file.cases.push({ ...record, outcome: "flaky", test });
    else if (!record.kind) file.cases.push({ ...record, test });
    if (record.kind) test = record.kind === "test" ? { name: "", size: 0, ...record } : undefined;
  }
  if (run.errors) run.files.push({ name: "(run)", index: -1, outcome: "failed", cases: run.errors });

  run.files.sort((a, b) => byOutcome(a, b) || a.index - b.index);
  run.counts = Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0]));
  for (const file of run.files) {
    file.cases.sort(byOutcome);
    for (const item of file.cases) {
      run.counts[item.outcome] += 1;
      if (item.test) countIn(item.test, item);
    }
  }
  return run;
}

/** Cases come worst first. A test is as bad as its worst, but is skipped only if all of it is. */
function countIn(test, { outcome }) {
  test.size += 1;
  if (!test.outcome || test.outcome === "skipped") test.outcome = outcome;
}

/** Gathers the cases of each test, as `{ test, cases }`. A case that says all there is to say of its test stays alone. */
export function byTest(cases) {
  const groups = new Map();
  for (const item of cases) {
    const { test } = item;
    if (!test || (test.size === 1 && test.name === item.name)) groups.set(item, { cases: [item] });
    else if (groups.has(test)) groups.get(test).cases.push(item);
    else groups.set(test, { test, cases: [item] });
  }
  return [...groups.values()];
}

/** The files that match, each with those of its cases that do. */
export function select(files, { show, search, index }) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return files.flatMap((file) => {
    if (index && `${file.index}` !== index) return [];
    const lacking = words.filter((word) => !searchText(file).includes(word));
    const cases = file.cases.filter(
      (item) => (!show || item.outcome === show) && lacking.every((word) => searchText(item).includes(word)),
    );
    const matchesItself = !lacking.length && (!show || (!file.cases.length && file.outcome === show));
    return cases.length || matchesItself ? [{ file, cases }] : [];
  });
}

function searchText(item) {
  const { name, reason, source, test, details = [], causes = [] } = item;
  item.searchText ??= [name, reason, source, test?.name, ...details.map(({ text }) => text), ...causes.map(searchText)]
    .join("\n")
    .toLowerCase();
  return item.searchText;
}
