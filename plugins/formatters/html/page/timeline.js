// When each file ran. Files that overlap go in different lanes, so a lane is a job.

import { byId, duration, element } from "./elements.js";

/** A file's start and its duration come from different clocks. In microseconds. */
const SLACK = 1000;

export function showTimeline(files) {
  const timed = files.filter((file) => file.start && file.time).sort((a, b) => a.start - b.start);
  if (!timed.length) return;
  const origin = timed[0].start;
  const span = timed.reduce((end, file) => Math.max(end, file.start + file.time), 0) - origin;

  const lanes = [];
  for (const file of timed) {
    let lane = lanes.find(({ end }) => end <= file.start + SLACK);
    if (!lane) lanes.push((lane = { node: byId("lanes").appendChild(element("div", "lane")) }));
    lane.end = file.start + file.time;

    const bar = element("a", file.outcome, file.time > span / 25 && file.name);
    bar.href = `#index=${file.index}`;
    bar.title = `${file.name}: ${file.outcome}, ${duration(file.time)}`;
    bar.tabIndex = -1;
    bar.style.left = `${(100 * (file.start - origin)) / span}%`;
    bar.style.width = `calc(${(100 * file.time) / span}% - 1px)`;
    lane.node.append(bar);
  }
  byId("axis").append(...[0, 1, 2, 3, 4].map((tick) => element("span", "", duration((span * tick) / 4))));
  byId("jobs").textContent = lanes.length === 1 ? "1 job" : `${lanes.length} jobs`;
  byId("timeline").hidden = false;
}
