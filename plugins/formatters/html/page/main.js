// The heading and the controls. The filter is kept in the address, so a view can be linked to.

import { byId, duration, element, numeral } from "./elements.js";
import { showResults } from "./results.js";
import { OUTCOMES, readRun, select } from "./run.js";
import { showTimeline } from "./timeline.js";

const report = readRun(byId("data").textContent);
const present = OUTCOMES.filter((outcome) => report.counts[outcome]);

function showHeading({ verdict, summary, start, time, counts }) {
  document.title = `${verdict} · provebox report`;
  byId("verdict").textContent = verdict;
  byId("verdict").className = verdict.toLowerCase();
  byId("summary").textContent = summary;
  const when = [start && new Date(start / 1000).toLocaleString(), time && duration(time)];
  byId("when").textContent = ["provebox", ...when].filter(Boolean).join(" · ");
  for (const outcome of present) {
    byId("shares").appendChild(element("span", outcome)).style.flexGrow = counts[outcome];
  }
}

function filterButton(outcome) {
  const count = outcome && element("b", "", `${numeral(report.counts[outcome])} `);
  const button = element("button", outcome || "all", count, outcome === "flaky" ? "retried" : outcome || "All");
  button.value = outcome;
  button.onclick = () => changeFilter({ show: outcome });
  return button;
}

function currentFilter() {
  return { show: "", search: "", index: "", ...Object.fromEntries(new URLSearchParams(location.hash.slice(1))) };
}

function changeFilter(change) {
  const entries = Object.entries({ ...currentFilter(), index: "", ...change });
  location.replace(`#${new URLSearchParams(entries.filter(([, value]) => value))}`);
}

function applyFilter() {
  const filter = currentFilter();
  const filtered = Boolean(filter.show || filter.search || filter.index);
  const selection = select(report.files, filter);
  const found = selection.reduce((sum, { cases }) => sum + cases.length, 0);
  for (const button of byId("filters").children) {
    button.ariaPressed = !filter.index && button.value === filter.show;
  }
  if (document.activeElement !== byId("search")) byId("search").value = filter.search;
  byId("matches").textContent = filtered
    ? `${numeral(found)} found in ${numeral(selection.length)} ${selection.length === 1 ? "file" : "files"}`
    : "";
  showResults(byId("results"), selection, filtered);
}

byId("theme").onclick = () => {
  const { style } = document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  style.colorScheme = (style.colorScheme || preferred) === "dark" ? "light" : "dark";
};
byId("search").oninput = ({ target }) => changeFilter({ search: target.value });
addEventListener("hashchange", applyFilter);
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").focus();
});

showHeading(report);
showTimeline(report.files);
byId("filters").append(...["", ...present].map(filterButton));
applyFilter();
