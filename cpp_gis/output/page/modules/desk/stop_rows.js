// Stops in the panel's lists and in popups.

import { apart, button, colourOf, coloured, element, isShown } from "../classic.js";
import { gettext, ngettext } from "../language.js";
import { arrivalText, cellList, cellsOf, placeText, sideText, stopTitle } from "../stops.js";

/** @import { View } from "../classic.js" */
/** @import { Selection, Stop, Tour } from "../types.js" */

// Stops that lie this near on the screen share a marker, and so a popup.
const SAME_MARKER_PIXELS = 6;
const MOST_IN_A_POPUP = 30;

/**
 * @param {Stop} stop
 * @param {Tour} tour
 * @param {Selection} selection
 * @param {() => void} onClick
 */
export function stopRow(stop, tour, selection, onClick) {
  const { passage } = stop;
  const words = element("span.words", element("span.instruction", placeText(stop, tour) || stopTitle(stop)), ...stopDetails(stop, tour));
  const row = button(".row.stop", onClick, element("span.badge", stop.order || "!"), words);
  return coloured(row, passage ? colourOf(passage.step, tour, selection) : tour.colours.unserved);
}

/**
 * Who comes and when, or why nobody does, and the user's row.
 * @param {Stop} stop
 * @param {Tour} tour
 */
function stopDetails(stop, tour) {
  const route = stop.passage?.step.route;
  const crew = route && (tour.routes.length > 1 || route.name) ? route.title : "";
  const trip = route && route.trips.length > 1 ? stop.passage?.step.trip?.title : "";
  const facts = [crew, trip, arrivalText(stop), sideText(stop)].filter(Boolean).join(" · ");
  const unplaced = stop.points.length ? [] : [element("span.problem", gettext("Not on the map"))];
  return [
    ...(facts ? [element("span.facts", facts)] : []),
    ...(stop.problem ? [element("span.problem", stop.problem)] : unplaced),
    cellList(cellsOf(stop, tour)),
  ];
}

/**
 * The popup of a stop, which also has all others under the same marker.
 * @param {Stop} picked
 * @param {Tour} tour
 * @param {Selection} selection
 * @param {View} view
 */
export function describeStops(picked, tour, selection, view) {
  /** @param {Stop} stop */
  const markerOf = ({ points: [x, y] }) => view.point(x, y);
  const others = tour.stops
    .filter((stop) => stop !== picked && apart(markerOf(stop), markerOf(picked)) < SAME_MARKER_PIXELS)
    .filter(({ passage }) => !passage || isShown(passage.step, selection));
  const sections = [picked, ...others.slice(0, MOST_IN_A_POPUP)].map((stop) =>
    element("section.stop", element("h2", stopTitle(stop)), element("b", placeText(stop, tour)), ...stopDetails(stop, tour)),
  );
  const more = others.length - MOST_IN_A_POPUP;
  if (more > 0) sections.push(element("p", ngettext("The list has {count} more stop here.", "The list has {count} more stops here.", more)));
  return element("div.popup", ...sections);
}
