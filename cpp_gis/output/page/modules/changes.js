// What differs from the plan that was kept: its marks on the map, their legend, and what a click says of them.

import { byId, drawing, element, nameOf, strokeAll, trace } from "./classic.js";
import { gettext } from "./language.js";

/** @import { View } from "./classic.js" */
/** @import { Change, Difference, Point, Selection, Shape, State, Tour } from "./types.js" */

// Pale, since the routes lie on top. Dashes count in widths of the line, and tell the kinds apart without colour.
const LOOKS = {
  moved: { colour: "#d29bff", dashes: [] },
  new: { colour: "#5fdc8b", dashes: [1.6, 0.5] },
  gone: { colour: "#9aa0a8", dashes: [0.5, 0.5] },
};
const RING_WIDTH = 5;
// Wide enough to show round a stop's number.
const RING_RADIUS = 14;
const RING_CORNERS = 24;
// The line of an earlier plan may lie this far from today's.
const SAME_LINE_PIXELS = 2;
const MOST_IN_A_POPUP = 8;

/** @param {Shape} shape */
const isPoint = ({ points }) => points.length === 2;

/**
 * Of a route that is shown alone, what it has gained and what it has lost.
 * @param {Tour} tour
 * @param {Selection} selection
 */
function changesShown({ changes }, { route, showsChanges, following }) {
  if (!showsChanges || following) return [];
  return changes.filter(({ fromRoute, toRoute }) => !route || route.number === fromRoute || route.number === toRoute);
}

/**
 * A band along each street, and a ring round each stop.
 * @param {object} context
 * @param {View} view
 * @param {Tour} tour
 * @param {Selection} selection
 */
export function paintChanges(context, view, tour, selection) {
  const shown = changesShown(tour, selection).filter((change) => view.sees(change));
  for (const [kind, { colour, dashes }] of Object.entries(LOOKS)) {
    /**
     * @param {Point[][]} lines
     * @param {number} width
     */
    const stroke = (lines, width) => strokeAll(context, lines, { colour, width, dashes: dashes.map((each) => each * width) }, trace);
    const alike = shown.filter((change) => change.kind === kind);
    stroke(alike.filter((change) => !isPoint(change)).map((street) => view.line(street)), 3 * view.lineWidth + 3);
    stroke(alike.filter(isPoint).map(({ points: [x, y] }) => ringAround(view.point(x, y))), RING_WIDTH);
  }
}

/** @param {Point} centre */
function ringAround({ x, y }) {
  const angles = Array.from({ length: RING_CORNERS + 1 }, (_, corner) => (2 * Math.PI * corner) / RING_CORNERS);
  return angles.map((angle) => ({ x: x + RING_RADIUS * Math.cos(angle), y: y + RING_RADIUS * Math.sin(angle) }));
}

/**
 * @param {Tour} tour
 * @param {Selection} selection
 */
export function changeLegendItems(tour, selection) {
  const shown = changesShown(tour, selection);
  /** @type {Record<string, string>} */
  const titles = { moved: gettext("On another route"), new: gettext("New work"), gone: gettext("No longer planned") };
  return Object.entries(LOOKS)
    .filter(([kind]) => shown.some((change) => change.kind === kind))
    .map(([kind, { colour, dashes }]) => {
      const width = 8;
      const band = { d: "M1 7H29", stroke: colour, "stroke-width": width, "stroke-dasharray": dashes.map((each) => each * width).join(" ") };
      return element("li", drawing({ width: 30, height: 14 }, band), titles[kind]);
    });
}

/**
 * @param {Tour} tour
 * @param {State} state
 * @param {Change} change
 */
export function offerChanges(tour, state, change) {
  const box = /** @type {HTMLInputElement} */ (byId("changes").querySelector("input"));
  byId("changes").hidden = !tour.changes.length;
  box.checked = Boolean(state.showsChanges);
  box.onchange = () => change({ showsChanges: box.checked }, { playing: true });
}

/**
 * A paragraph for each change at a place: of the stops there, and of the street that was picked or else the nearest.
 * @param {Point} place In the pixels of the view.
 * @param {Shape | null} picked
 * @param {View} view
 * @param {Tour} tour
 * @param {Selection} selection
 */
export function describeChanges(place, picked, view, tour, selection) {
  /** @param {Shape} shape */
  function pixelsTo(shape) {
    const line = view.line(shape).map((point) => L.point(point));
    return Math.min(...line.slice(1).map((point, at) => L.LineUtil.pointToSegmentDistance(L.point(place), line[at], point)));
  }
  const reach = RING_RADIUS + RING_WIDTH / 2;
  const streetReach = picked ? pixelsTo(picked) + SAME_LINE_PIXELS : reach;
  /** @param {Difference} change */
  function isThere(change) {
    if (isPoint(change)) return pixelsTo(change) <= reach;
    return !(picked && isPoint(picked)) && pixelsTo(change) <= streetReach;
  }
  const there = changesShown(tour, selection).filter((change) => view.sees(change) && isThere(change));
  there.sort((a, b) => pixelsTo(a) - pixelsTo(b));
  // Each pass of a street has a change of its own.
  const distinct = new Map(there.map((change) => [`${change.name}\n${change.text}`, change]));
  return [...distinct.values()]
    .slice(0, MOST_IN_A_POPUP)
    .map((change) => element("p.change", element("b", change.text), element("br"), isPoint(change) ? change.name : nameOf(change)));
}
