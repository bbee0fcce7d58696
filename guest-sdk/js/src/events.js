// Intercepted events. The host answers the questions; this gives them their JavaScript names.
import { demand, isTable } from "./arguments.js";
import host from "./host.js";

const snakeCase = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const copy = (data) => JSON.parse(JSON.stringify(data));

/** The list that Perl's method would return. */
const ask = (method, subject, args = []) => JSON.parse(host.query(snakeCase(method), JSON.stringify(subject), JSON.stringify(args)));

const LISTS = `facet trace assert subtest bailout plan amnesty amnestyReasons todos todoReasons skips skipReasons
  otherAmnesty otherAmnestyReasons errors errorMessages info infoMessages diags diagMessages notes noteMessages
  otherInfo otherInfoMessages`;
const SINGLES = `causesFailure causesFail brief flatten summary theFacet theTrace frame traceDetails tracePackage
  traceFile traceLine traceSubname traceTool traceSignature hasAssert theAssert assertBrief hasSubtest theSubtest
  hasBailout theBailout bailoutBrief bailoutReason hasPlan thePlan planBrief hasAmnesty theAmnesty hasTodos hasSkips
  hasOtherAmnesty hasErrors theErrors errorBrief hasInfo theInfo hasDiags hasNotes hasOtherInfo`;

export class TestEvent {
  #facets;

  constructor(facets) {
    this.#facets = demand(isTable(facets), "event", "an object of facets", facets);
  }

  static from(event) {
    return event instanceof TestEvent ? event : new TestEvent(event);
  }

  facetData() { return this.#facets; }
  toJSON() { return this.#facets; }
  clone() { return new TestEvent(copy(this)); }
  resultClass() { return InterceptResult; }

  subtestResult() {
    return this.#facets.parent && InterceptResult.of(this.#facets.parent.children ?? []);
  }
}

function addMethods(names, shape) {
  for (const name of names.split(/\s+/)) {
    TestEvent.prototype[name] = function (...args) {
      return shape(ask(name, this, args));
    };
  }
}
addMethods(LISTS, (list) => list);
addMethods(SINGLES, (list) => list[0] ?? undefined);

export class InterceptResult extends Array {
  static get [Symbol.species]() { return Array; }

  /** @returns {any} */
  static of(events) {
    return InterceptResult.from(events, TestEvent.from);
  }

  clone() { return InterceptResult.of(copy(this)); }
  eventList() { return [...this]; }
  state() { return ask("state", this)[0]; }
  hub() { return { state: () => this.state() }; }
  upgrade(params) { return this.#result(copy(this), params); }
  squashInfo(params) { return this.#result(ask("squashInfo", this), params); }

  grep(call, params = {}) {
    const holds = (event) => (typeof call === "function" ? call(event, ...(params.args ?? [])) : answers(event, call, params).some(Boolean));
    return this.#result(this.filter(holds), params);
  }

  map(call, params = {}) {
    if (typeof call !== "function") return this.flatMap((event) => answers(event, call, params));
    return params.args ? super.map((event) => call(event, ...params.args)) : super.map(call);
  }

  #result(events, { in_place = false } = {}) {
    const result = InterceptResult.of(events);
    if (!in_place) return result;
    this.length = 0;
    for (const event of result) this.push(event);
    return this;
  }
}

/** Options other than `args` and `in_place` are the method's own. */
function answers(event, method, { args = undefined, ...own }) {
  demand(typeof method === "string", "call", "a function or the name of a method", method);
  if (camelCase(method) === "subtestResult") return event.subtestResult() ? [event.subtestResult()] : [];
  delete own.in_place;
  return ask(method, event, args ?? (Object.keys(own).length ? [own] : []));
}

const GREPS = {
  asserts: "hasAssert", subtests: "hasSubtest", diags: "hasDiags", notes: "hasNotes", errors: "hasErrors",
  plans: "hasPlan", causesFail: "causesFail", causesFailure: "causesFailure",
};
const MAPS = {
  flatten: "flatten", briefs: "brief", summaries: "summary", subtestResults: "subtestResult",
  diagMessages: "diagMessages", noteMessages: "noteMessages", errorMessages: "errorMessages",
};
for (const [name, method] of Object.entries({ ...GREPS, ...MAPS })) {
  InterceptResult.prototype[name] = function (params) {
    return name in GREPS ? this.grep(method, params) : this.map(method, params);
  };
}

const listed = (events) => InterceptResult.of(demand(Array.isArray(events), "events", "a list of events", events));

/** The package and the name of the tool that made an event. */
const toolOf = (event) => event.traceTool()?.match(/^(.*)::(.*)$/s)?.slice(1) ?? [];

export function filterEvents(events, ...matches) {
  for (const match of matches) demand(typeof match === "string" || match instanceof RegExp, "match", "a package or a regex", match);
  const fits = (event, match) => (match instanceof RegExp ? (event.traceTool()?.search(match) ?? -1) >= 0 : toolOf(event)[0] === match);
  return listed(events).grep((event) => matches.some((match) => fits(event, match)));
}

export function groupEvents(events) {
  const groups = {};
  for (const event of listed(events)) {
    const [group, name] = toolOf(event);
    if (group === undefined) (groups.__NA__ ??= []).push(event);
    else for (const key of ["__ALL__", name]) ((groups[group] ??= {})[key] ??= []).push(event);
  }
  return groups;
}

export const facets = (type, events) => listed(events).map("facet", { args: [type] });
