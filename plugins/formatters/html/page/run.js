// The run, read from the formatter's records, and the choice of what to show.

/** The worst comes first. */
export const OUTCOMES = ["failed", "error", "flaky", "todo", "skipped", "passed"];

export const needsAttention = ({ outcome }) => OUTCOMES.indexOf(outcome) <= OUTCOMES.indexOf("flaky");

const byOutcome = (a, b) => OUTCOMES.indexOf(a.outcome) - OUTCOMES.indexOf(b.outcome);

export function readRun(text) {
  // What the last records would say is assumed to be bad, until they come.
  const run = { verdict: "INCOMPLETE", summary: "The run has not ended, or was killed.", files: [] };
  // The last line is empty, or else cut short.
  for (const line of text.split("\n").slice(0, -1).filter(Boolean)) {
    const record = JSON.parse(line);
    const file = run.files.at(-1);
    if (record.kind === "run" || record.kind === "runEnd") Object.assign(run, record);
    else if (record.kind === "file") run.files.push({ name: "", outcome: "error", cases: [], ...record });
    else if (record.kind === "fileEnd") Object.assign(file, record);
    else if (record.attempt) file.cases.push({ ...record, outcome: "flaky" });
    else file.cases.push(record);
  }
  if (run.errors) run.files.push({ name: "(run)", index: -1, outcome: "failed", cases: run.errors });

  run.files.sort((a, b) => byOutcome(a, b) || a.index - b.index);
  run.counts = Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0]));
  for (const file of run.files) {
    file.cases.sort(byOutcome);
    for (const { outcome } of file.cases) run.counts[outcome] += 1;
  }
  return run;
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
  const { name, reason, source, details = [], causes = [] } = item;
  item.searchText ??= [name, reason, source, ...details.map(({ text }) => text), ...causes.map(searchText)]
    .join("\n")
    .toLowerCase();
  return item.searchText;
}
