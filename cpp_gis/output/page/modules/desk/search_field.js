// One field that finds streets, stops, facilities and vehicles on all routes, and says who comes and when.

import { button, byId, coloured, element, icon, routeChip } from "../classic.js";
import { gettext, ngettext, numberText } from "../language.js";
import { List } from "./list.js";
import { SearchIndex } from "./search.js";
import { stopRow } from "./stop_rows.js";

/** @import { Actions, Facility, Link, Route, Step, Stop, Tour, UnservedStreet } from "../types.js" */

/**
 * All that bears one name.
 * @typedef {{ name: string, links: Link[], unserved: UnservedStreet[] }} Street
 */

/** @typedef {Street | Stop | Facility | Route} Result */

/**
 * @param {Tour} tour
 * @param {Actions} actions
 */
export function buildSearch(tour, actions) {
  const field = /** @type {HTMLInputElement} */ (byId("search"));
  /** @type {SearchIndex<Result> | undefined} */
  let index;
  /** @type {Result | undefined} */
  let chosen;
  /** @type {Result[]} */
  let results = [];

  /** @param {Result} result */
  function choose(result) {
    chosen = result;
    list.show(results);
    if ("links" in result) actions.show(mostTellingPart(result), result.links);
    else if ("steps" in result) actions.showRoute(tour.routes.length > 1 ? result : null);
    else actions.show(result);
  }

  /** @type {List<Result>} */
  const list = new List(
    byId("results"),
    (result) => resultRow(result, tour, () => choose(result)),
    (row, result) => void (row.ariaCurrent = String(result === chosen)),
  );
  const isOpen = () => field.value.trim() !== "";

  function search() {
    // Built at the first key, so that the page opens no later for it.
    index ??= indexOf(tour);
    results = index.find(field.value);
    // The page knows no house numbers but those of the stops. The street is the next best answer.
    if (!results.length) results = index.find(withoutHouseNumber(field.value)).filter((result) => "links" in result);
    chosen = undefined;
    document.body.classList.toggle("searching", isOpen());
    byId("result-count").textContent = results.length
      ? ngettext("{count} result", "{count} results", results.length, { count: numberText(results.length) })
      : gettext("No street or stop has these words.");
    list.show(results);
  }

  field.oninput = search;
  field.onkeydown = ({ key, isComposing }) => {
    if (isComposing) return;
    if (key === "Escape") {
      field.value = "";
      search();
    }
    const stride = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[key];
    if (!stride || !results.length) return;
    const next = results.at(chosen ? (results.indexOf(chosen) + stride) % results.length : 0) ?? results[0];
    choose(next);
    list.scrollTo(next);
  };
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    field.select();
  });
  return { isOpen };
}

/** @param {string} query */
const withoutHouseNumber = (query) => query.split(",")[0].replace(/(^|\s)\d+\p{L}?(?=\s|$)/gu, " ");

/** @param {Tour} tour */
function indexOf(tour) {
  /** @type {Result[]} */
  const items = [...streetsOf(tour), ...tour.facilities, ...tour.routes.filter(({ name }) => name), ...tour.allStops];
  return new SearchIndex(items, (item) => {
    if ("row" in item) return [...item.row, item.passage?.link.name ?? ""];
    return ["use" in item ? item.title : item.name];
  });
}

/**
 * The streets that a route passes or leaves out come before those that only lie near.
 * @param {Tour} tour
 */
function streetsOf({ links, unserved }) {
  /** @type {Map<string, Street>} */
  const streets = new Map();
  /** @param {string} name */
  function named(name) {
    const street = streets.get(name) ?? { name, links: [], unserved: [] };
    streets.set(name, street);
    return street;
  }
  for (const part of unserved) named(part.name).unserved.push(part);
  for (const link of links) if (link.passages.length) named(link.name);
  for (const link of links) named(link.name).links.push(link);
  streets.delete("");
  return [...streets.values()];
}

/**
 * Where a street is first served, or else left out, or else passed.
 * @param {Street} street
 */
function mostTellingPart({ links, unserved }) {
  const passages = links.flatMap((link) => link.passages).sort((a, b) => a.step.index - b.step.index);
  return passages.find(({ hasWork }) => hasWork)?.link ?? unserved[0] ?? passages[0]?.link ?? links[0];
}

/**
 * @param {Result} result
 * @param {Tour} tour
 * @param {() => void} onClick
 */
function resultRow(result, tour, onClick) {
  if ("row" in result) return stopRow(result, tour, { route: null }, onClick);
  /**
   * @param {Node} symbol
   * @param {string} title
   * @param {HTMLElement[]} lines
   */
  function row(symbol, title, ...lines) {
    const words = element("span.words", element("span.instruction", title), ...lines);
    return coloured(button(".row.stop", onClick, symbol, words), "var(--quiet)");
  }
  if ("links" in result) return row(icon("street"), result.name, ...streetLines(result));
  if ("use" in result) return row(icon(result.kind), result.title, element("span.facts", result.use));
  return row(routeChip(result), result.title, element("span.facts", `${result.length} · ${result.time}`));
}

/**
 * A line for each route that serves a street, and for each reason why a part of it is not served.
 * @param {Street} street
 */
function streetLines({ links, unserved }) {
  const passages = links.flatMap((link) => link.passages);
  const serving = passages.filter(({ hasWork }) => hasWork).map(({ step }) => step).sort((a, b) => a.index - b.index);
  const lines = [...new Set(serving.map(({ route }) => route))].map((route) => {
    const steps = serving.filter((step) => step.route === route);
    return element("span.facts", routeChip(route), " ", serviceText(steps[0], steps[steps.length - 1]));
  });
  for (const reason of new Set(unserved.map((part) => part.reason))) {
    lines.push(element("span.problem", gettext("Not served. {reason}", { reason })));
  }
  const idle = passages.length ? gettext("Needs no service, and is only travelled.") : gettext("Needs no service, and is not passed.");
  return lines.length ? lines : [element("span.facts", idle)];
}

/**
 * @param {Step} first
 * @param {Step} last
 */
function serviceText(first, last) {
  const begin = first.route.steps[first.number - 2]?.time;
  const slots = { route: first.route.title, begin, end: last.time };
  if (!begin) return gettext("{route} serves it in the first {end}", slots);
  if (begin === last.time) return gettext("{route} serves it after {end}", slots);
  return gettext("{route} serves it between {begin} and {end} from its start", slots);
}
