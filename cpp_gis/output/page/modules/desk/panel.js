// The panel beside the map: the summary, the search field, and a tab for each list.

import { buildRouteTable, byId, element, isShown, showSummary, stepRow, stepsShown, unservedRow } from "../classic.js";
import { gettext } from "../language.js";
import { List } from "./list.js";
import { buildSearch } from "./search_field.js";
import { stopRow } from "./stop_rows.js";

/** @import { Actions, Route, State, Step, Stop, Tour, Trip, UnservedStreet } from "../types.js" */

/**
 * @param {Tour} tour
 * @param {State} state
 * @param {Actions} actions
 */
export function buildPanel(tour, state, actions) {
  showSummary(tour);
  const routeRows = buildRouteTable(tour, actions);
  const openTab = buildTabs({ steps: tour.steps, stops: tour.allStops, unserved: tour.unserved, notes: tour.notes });
  const search = buildSearch(tour, actions);

  /**
   * @template Item
   * @param {HTMLElement} row
   * @param {Item} item
   */
  const markPicked = (row, item) => void (row.ariaCurrent = String(item === state.picked));
  /** @type {List<Step>} */
  const steps = new List(byId("steps"), (step) => stepRow(tour, state, step, actions), (row, step) => markStep(row, step, state));
  /** @type {List<Stop>} */
  const stops = new List(byId("stops"), (stop) => stopRow(stop, tour, state, () => actions.show(stop)), markPicked);
  /** @type {List<UnservedStreet>} */
  const unserved = new List(byId("unserved"), (street) => unservedRow(tour, street, actions), markPicked);

  /** @type {Map<Route | Trip | null, Stop[]>} */
  const stopsByPart = new Map([[null, tour.allStops]]);
  function stopsShown() {
    const part = state.trip ?? state.route;
    const shown = stopsByPart.get(part) ?? tour.allStops.filter(({ passage }) => passage && isShown(passage.step, state));
    stopsByPart.set(part, shown);
    return shown;
  }

  return {
    update() {
      steps.show(stepsShown(tour, state));
      stops.show(stopsShown());
      unserved.show(tour.unserved);
      for (const [route, row] of routeRows) row.ariaCurrent = String(route === state.route);
    },

    /**
     * Opens the list that holds an item, unless it was found by a search whose results are still open.
     * @param {Step | Stop | UnservedStreet | undefined} item
     */
    scrollTo(item) {
      if (!item || search.isOpen()) return;
      if ("row" in item) {
        openTab("stops");
        stops.scrollTo(item);
      } else if ("reason" in item) {
        openTab("unserved");
        unserved.scrollTo(item);
      } else {
        openTab("steps");
        steps.scrollTo(item);
      }
    },
  };
}

/**
 * Hides the tabs of empty lists, opens the first of the others, and returns how to open one.
 * @param {Record<string, unknown[]>} lists
 */
function buildTabs(lists) {
  const tabs = [...byId("tabs").querySelectorAll("button")];
  /** @param {string} name */
  function openTab(name) {
    byId("panel").dataset.tab = name;
    for (const tab of tabs) tab.ariaPressed = String(tab.dataset.tab === name);
  }
  for (const tab of tabs) {
    const name = tab.dataset.tab ?? "";
    tab.onclick = () => openTab(name);
    tab.hidden = lists[name]?.length === 0;
  }
  openTab(Object.keys(lists).find((name) => lists[name].length) ?? "summary");
  return openTab;
}

/**
 * @param {HTMLElement} row
 * @param {Step} step
 * @param {State} state
 */
function markStep(row, step, { step: current, journey, picked, found }) {
  const isMissed = step.route === journey?.route && step.passages.some((passage) => journey.isMissed(passage));
  row.ariaCurrent = String(step === current);
  row.classList.toggle("done", step.route === current?.route && step.index < current.index);
  row.classList.toggle("related", step.passages.some(({ link }) => link === picked || found.includes(link)));
  if (isMissed === row.classList.contains("missed")) return;
  row.classList.toggle("missed", isMissed);
  if (isMissed) row.querySelector(".details")?.prepend(element("b.not-done", gettext("Not done")));
  else row.querySelector(".not-done")?.remove();
}
