// What is said of a stop, on the screen and on paper.

import { element } from "./classic.js";
import { gettext } from "./language.js";

/** @import { Stop, StopColumn, Tour } from "./types.js" */

/** @typedef {StopColumn & { value: string }} Cell */

/** @param {Stop} stop */
export function stopTitle({ order }) {
  return order ? gettext("Stop {number}", { number: order }) : gettext("Not visited");
}

/** @param {Stop} stop */
export function sidedTitle(stop) {
  if (stop.side > 0) return gettext("Stop {number} on the right", { number: stop.order });
  return stop.side < 0 ? gettext("Stop {number} on the left", { number: stop.order }) : stopTitle(stop);
}

/** @param {Stop} stop */
export function sideText({ side }) {
  return side > 0 ? gettext("on the right") : side < 0 ? gettext("on the left") : "";
}

/** @param {Stop} stop */
export function arrivalText({ arrival }) {
  return arrival && gettext("after {time}", { time: arrival });
}

/**
 * The cells of the user's row that hold something: the address first, and coordinates last.
 * @param {Stop} stop
 * @param {Tour} tour
 * @returns {Cell[]}
 */
export function cellsOf({ row }, { stopColumns }) {
  /** @param {Cell} cell */
  const rank = (cell) => (cell.isAddress ? 0 : cell.isPosition ? 2 : 1);
  return stopColumns
    .map((column, index) => ({ ...column, value: row[index].trim() }))
    .filter(({ value }) => value)
    .sort((a, b) => rank(a) - rank(b));
}

/**
 * Where a stop is: its address, or else the street from which it is visited.
 * @param {Stop} stop
 * @param {Tour} tour
 */
export function placeText(stop, tour) {
  return cellsOf(stop, tour).find((cell) => cell.isAddress)?.value ?? stop.passage?.link.name ?? "";
}

/**
 * The cells that `placeText` does not show, each with the name of its column.
 * @param {Cell[]} cells
 */
export function cellList(cells) {
  const items = cells
    .filter((cell) => !cell.isAddress)
    .map(({ name, value, isPosition }) => element(isPosition ? "span.position" : "span", element("i", `${name}: `), value, " "));
  return element("span.cells", ...items);
}
