// The printout: a page for the dispatcher, and for each crew pages of its own to drive from.

import { byId, element, icon, nameOf, routeChip, routeColumns } from "../classic.js";
import { gettext, ngettext, numberText, pgettext } from "../language.js";
import { distanceText } from "../quantities.js";
import { cellList, cellsOf, placeText, sideText, stopTitle } from "../stops.js";
import { crewsMaps, dispatchersMap } from "./maps.js";

/** @import { Route, Selection, State, Step, Stop, Tour } from "../types.js" */

/** @typedef {Node | string | number} Content */

// With more routes than this, their table is set in two columns to stay on the dispatcher's page.
const MOST_ROUTES_IN_ONE_COLUMN = 12;
// Less would be rounded to nothing.
const SHORTEST_SHOWN_M = 5;

/**
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {State} state
 */
export function preparePrinting(map, tour, state) {
  /** @type {Selection | undefined} */
  let prepared;
  // Browsers tell of one printing in both ways.
  function prepare() {
    const { route, showsChanges } = state;
    if (prepared?.route === route && prepared.showsChanges === showsChanges) return;
    prepared = { route, showsChanges };
    byId("sheet").replaceChildren(...sections(map, tour, prepared));
  }
  addEventListener("beforeprint", prepare);
  matchMedia("print").addEventListener("change", ({ matches }) => matches && prepare());
  byId("print").onclick = () => print();
}

/**
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {Selection} selection
 */
function sections(map, tour, { route: alone, showsChanges }) {
  if (alone) return [crewsPages(map, tour, alone)];
  const crews = tour.routes.map((route) => crewsPages(map, tour, route));
  const isAllServed = !tour.unserved.length && tour.allStops.every(({ passage }) => passage);
  // One crew that serves everything within its limits needs no dispatcher.
  return crews.length === 1 && isAllServed && !tour.violations.length ? crews : [dispatchersPage(map, tour, showsChanges), ...crews];
}

/**
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {boolean | undefined} showsChanges
 */
function dispatchersPage(map, tour, showsChanges) {
  const figures = Object.entries(tour.figures).map(([caption, value]) => `${caption} ${value}`);
  return element(
    "section.dispatcher",
    element("h1", tour.headline),
    element("p", figures.join(" · ")),
    element("p", tour.quality),
    ...tour.violations.map((text) => element("p", element("b", text))),
    dispatchersMap(map, tour, showsChanges),
    routeTables(tour),
    ...stopsLeftOut(tour),
    ...streetsLeftOut(tour),
  );
}

/** @param {Tour} tour */
function routeTables(tour) {
  /** @type {ReturnType<typeof routeColumns>} */
  const stops = tour.allStops.length ? { [gettext("Stops")]: ["stopCount", ""] } : {};
  const columns = { ...stops, ...routeColumns(tour) };
  const heads = [gettext("Route"), ...Object.keys(columns)];
  const rows = tour.routes.map((route) =>
    row([
      element("span", routeChip(route), ` ${route.name}`),
      ...Object.values(columns).map(([field]) => route[field]),
    ]),
  );
  const half = rows.length > MOST_ROUTES_IN_ONE_COLUMN ? Math.ceil(rows.length / 2) : rows.length;
  const parts = [rows.slice(0, half), rows.slice(half)].filter((part) => part.length);
  return element("div.routes", ...parts.map((part) => table("", [row(heads, "th")], part)));
}

/** @param {Tour} tour */
function stopsLeftOut(tour) {
  const stops = tour.allStops.filter(({ passage }) => !passage);
  if (!stops.length) return [];
  const rows = stops.map((stop) => row([stopContent(stop, tour), stop.problem]));
  const heading = ngettext("{count} stop is not visited", "{count} stops are not visited", stops.length, { count: numberText(stops.length) });
  return [element("h2", heading), table(".left-out", [row([pgettext("noun", "Stop"), gettext("Reason")], "th")], rows)];
}

/**
 * By reason, so that a town's worth takes a few lines.
 * @param {Tour} tour
 */
function streetsLeftOut({ unserved, imperial }) {
  if (!unserved.length) return [];
  /** @type {Map<string, Map<string, number>>} */
  const byReason = new Map();
  for (const street of unserved) {
    const lengths = byReason.get(street.reason) ?? new Map();
    lengths.set(nameOf(street), (lengths.get(nameOf(street)) ?? 0) + street.metres);
    byReason.set(street.reason, lengths);
  }
  const paragraphs = [...byReason].map(([reason, lengths]) => {
    const streets = [...lengths].map(([name, metres]) => `${name} (${distanceText(Math.max(metres, SHORTEST_SHOWN_M), imperial)})`);
    return element("p", element("b", reason), " ", streets.join(" · "));
  });
  return [element("h2", gettext("Not served")), ...paragraphs];
}

/**
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {Route} route
 */
function crewsPages(map, tour, route) {
  const { length } = route.stops;
  const facts = [
    route.length,
    gettext("about {time}", { time: route.time }),
    length ? ngettext("{count} stop", "{count} stops", length, { count: numberText(length) }) : gettext("{distance} served", { distance: route.served }),
    route.trips.length ? route.demand : "",
  ];
  const title = tour.routes.length > 1 ? route.title : tour.headline;
  return element(
    "section.crew",
    element("h1", title),
    element("p", facts.filter(Boolean).join(" · ")),
    ...crewsMaps(map, tour, route),
    directions(route, title, tour),
  );
}

/**
 * The steps, each followed by its stops. The title heads every page, so that loose sheets find their crew.
 * @param {Route} route
 * @param {string} title
 * @param {Tour} tour
 */
function directions(route, title, tour) {
  const hasLoads = route.trips.length > 0;
  const work = route.onlyVisits ? [] : [gettext("Work")];
  const load = hasLoads ? [pgettext("noun", "Load")] : [];
  const heads = [gettext("Step"), "", gettext("Instruction"), ...work, ...load, gettext("Distance"), gettext("Total"), gettext("Time")];
  /** @type {Map<Step | undefined, Stop[]>} */
  const stopsOn = new Map(route.steps.map((step) => [step, []]));
  for (const stop of route.stops) stopsOn.get(stop.passage?.step)?.push(stop);

  const rows = route.steps.flatMap((step) => {
    const instruction = step.facility ? element("b", step.instruction) : step.instruction;
    const workText = route.onlyVisits ? [] : [step.work];
    const loadText = hasLoads ? [step.loadText ?? ""] : [];
    const stepRow = row([step.number, icon(step.icon), instruction, ...workText, ...loadText, step.distance, step.total, step.time]);
    stepRow.className = "step";
    return [stepRow, ...(stopsOn.get(step) ?? []).map((stop) => stopRow(stop, tour, heads.length))];
  });
  const titleRow = element("tr.title", Object.assign(element("th", title), { colSpan: heads.length }));
  return table(".directions", [titleRow, row(heads, "th")], rows);
}

/**
 * @param {Stop} stop
 * @param {Tour} tour
 * @param {number} columns
 */
function stopRow(stop, tour, columns) {
  const lead = element("span", element("b", stopTitle(stop)), " ", sideText(stop));
  const node = row(["", element("span.tick"), element("div", lead, stopContent(stop, tour)), stop.arrival]);
  node.className = "stop";
  Object.assign(node.children[2], { colSpan: columns - 3 });
  return node;
}

/**
 * @param {Stop} stop
 * @param {Tour} tour
 */
function stopContent(stop, tour) {
  return element("span", element("b.place", placeText(stop, tour)), " ", cellList(cellsOf(stop, tour)));
}

/**
 * @param {Content[]} cells
 * @param {"td" | "th"} [tag]
 */
function row(cells, tag = "td") {
  return element("tr", ...cells.map((cell) => element(tag, cell)));
}

/**
 * @param {string} classes
 * @param {HTMLElement[]} head
 * @param {HTMLElement[]} rows
 */
function table(classes, head, rows) {
  const body = element("tbody");
  // One by one, since a city has more steps than a call takes arguments.
  for (const each of rows) body.append(each);
  return element(`table${classes}`, element("thead", ...head), body);
}
