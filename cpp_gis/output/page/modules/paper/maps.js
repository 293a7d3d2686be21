// The maps of the printout: all routes for the dispatcher, and for each crew its own in black and white.

import { View, boxAround, boxOfTour, element, legendItems, metresPerUnit, middleOf, paint, scaleToFit } from "../classic.js";
import { gettext } from "../language.js";
import { SvgContext } from "./svg_context.js";

/** @import { Box, Point, Route, Selection, Tour } from "../types.js" */

// Sizes in the pixels of CSS, which print at 96 to the inch. A full page fits on both A4 and Letter.
const FULL_PAGE = { x: 695, y: 830 };
const HALF_PAGE = { x: 695, y: 460 };
const MARGIN = 36;
// In metres per pixel. At the first, nearly every street has room for its name; at the last, most have.
const DETAIL_SCALES = [1.4, 1.8, 2.3, 3];
// One map at this scale is easier to drive from than several at a better one.
const ONE_MAP_SCALE = 1.9;
// A route with few steps in a wide area gets a smaller scale rather than a sheet for every few turns.
const STEPS_PER_SHEET = 20;
// A line has a point so often across a sheet, which keeps what lies between two sheets within their margins.
const POINTS_PER_SHEET = 20;
const BLACK = "#000000";

/**
 * All routes with their numbers, and what none of them serves.
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {boolean | undefined} showsChanges
 */
export function dispatchersMap(map, tour, showsChanges) {
  const shown = { ...tour, stops: tour.stops.filter(({ passage }) => !passage) };
  const box = boxAround([{ box: boxOfTour(tour, null) }, ...nearby(shown)]);
  return drawn(map, shown, { route: null, showsChanges }, box, HALF_PAGE).figure;
}

/**
 * The stops near enough to the routes that showing them costs little of the scale.
 * @param {Tour} tour
 */
function nearby(tour) {
  const [left, top, right, bottom] = boxOfTour(tour, null);
  const reach = Math.max(right - left, bottom - top) / 4;
  return tour.stops.filter(({ points: [x, y] }) => x > left - reach && x < right + reach && y > top - reach && y < bottom + reach);
}

/**
 * The whole route, and if that is too small to read, sheets of the places where it works.
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {Route} route
 */
export function crewsMaps(map, tour, route) {
  const stops = route.stops.filter(({ points }) => points.length);
  const own = { ...tour, routes: [route], stops, unserved: [], colours: { deadhead: "#555555", unserved: BLACK, facility: BLACK } };
  const selection = { route, ink: BLACK };
  const whole = boxAround([route, ...stops]);
  const sheets = sheetsOf(map, route, whole);
  const { figure, context, view } = drawn(map, own, selection, whole, sheets.length ? FULL_PAGE : sizeFor(map, whole));
  const details = sheets.map((box, index) => {
    const label = sheetLabel(index);
    outline(context, view, box, label);
    const heading = element("h2", gettext("{route}: map {label}", { route: route.title, label }));
    return element("div.map-sheet", heading, drawn(map, own, selection, box, FULL_PAGE).figure);
  });
  return [figure, ...details];
}

/**
 * Half a page if that is enough, so that the directions can begin under it.
 * @param {L.Map} map
 * @param {Box} box
 */
function sizeFor(map, box) {
  return metresPerPixel(map, box, HALF_PAGE) <= DETAIL_SCALES[0] ? HALF_PAGE : FULL_PAGE;
}

/**
 * @param {L.Map} map
 * @param {Box} box
 * @param {Point} size
 */
const metresPerPixel = (map, box, size) => metresPerUnit(map, box) / scaleToFit(map, box, size, MARGIN);

/**
 * The boxes of a route's sheets, in the order in which it comes to them. None if one map shows it well.
 * @param {L.Map} map
 * @param {Route} route
 * @param {Box} whole
 */
function sheetsOf(map, route, whole) {
  const work = route.passages.filter(({ hasWork, isSolid }) => hasWork || isSolid).map(({ link }) => link.points);
  const most = Math.ceil(route.steps.length / STEPS_PER_SHEET);
  /** @type {Box[]} */
  let sheets = [];
  for (const scale of DETAIL_SCALES) {
    if (metresPerPixel(map, whole, FULL_PAGE) <= Math.max(scale, ONE_MAP_SCALE)) return [];
    const unitsPerPixel = scale / metresPerUnit(map, whole);
    sheets = cellsWithWork(work, (FULL_PAGE.x - 2 * MARGIN) * unitsPerPixel, (FULL_PAGE.y - 2 * MARGIN) * unitsPerPixel);
    if (sheets.length <= most) break;
  }
  return sheets;
}

/**
 * Lays the coarsest grid whose cells are within a size over some lines, and returns the box of each cell's points.
 * @param {number[][]} lines
 * @param {number} width
 * @param {number} height
 */
function cellsWithWork(lines, width, height) {
  const points = lines.flatMap((line) => pointsAlong(line, width / POINTS_PER_SHEET)).map(([x, y]) => ({ box: [x, y, x, y] }));
  const [left, top, right, bottom] = boxAround(points);
  /**
   * @param {number} offset
   * @param {number} extent
   * @param {number} largest
   */
  function cellAlong(offset, extent, largest) {
    const count = Math.ceil(extent / largest);
    return count ? Math.min(Math.floor((count * offset) / extent), count - 1) : 0;
  }
  /** @type {Map<string, Box>} */
  const cells = new Map();
  for (const point of points) {
    const [x, y] = point.box;
    const key = `${cellAlong(x - left, right - left, width)} ${cellAlong(y - top, bottom - top, height)}`;
    cells.set(key, boxAround([point, { box: cells.get(key) ?? point.box }]));
  }
  return [...cells.values()];
}

/**
 * The points of a line, and more where they are farther apart than `spacing`.
 * @param {number[]} line
 * @param {number} spacing
 */
function pointsAlong(line, spacing) {
  const points = [line.slice(0, 2)];
  for (let at = 2; at < line.length; at += 2) {
    const [x, y, nextX, nextY] = line.slice(at - 2, at + 2);
    const parts = Math.ceil(Math.hypot(nextX - x, nextY - y) / spacing);
    for (let part = 1; part <= parts; part++) points.push([x + ((nextX - x) * part) / parts, y + ((nextY - y) * part) / parts]);
  }
  return points;
}

/**
 * Letters, since steps and stops have the numbers: A to Z, then AA.
 * @param {number} index
 * @returns {string}
 */
function sheetLabel(index) {
  return (index < 26 ? "" : sheetLabel(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/**
 * Marks a sheet on the map of the whole route.
 * @param {SvgContext} context
 * @param {View} view
 * @param {Box} box
 * @param {string} label
 */
function outline(context, view, [left, top, right, bottom], label) {
  const from = view.point(left, top);
  const to = view.point(right, bottom);
  const padding = 6;
  Object.assign(context, { strokeStyle: BLACK, fillStyle: BLACK, lineWidth: 0.8, font: "700 20px sans-serif" });
  context.beginPath();
  context.roundRect(from.x - padding, from.y - padding, to.x - from.x + 2 * padding, to.y - from.y + 2 * padding, 0);
  context.stroke();
  Object.assign(context, { strokeStyle: "#fff", lineWidth: 6 });
  context.strokeText(label, from.x + padding, from.y + padding);
  context.fillText(label, from.x + padding, from.y + padding);
}

/**
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {Selection} selection
 * @param {Box} box
 * @param {Point} size
 */
function drawn(map, tour, selection, box, size) {
  const scale = scaleToFit(map, box, size, MARGIN);
  const corner = middleOf(box).multiplyBy(scale).subtract([size.x / 2, size.y / 2]);
  const view = new View(map, scale, corner.x, corner.y, size.x, size.y);
  const context = new SvgContext(size.x, size.y);
  paint(context, view, tour, selection);
  context.svg.classList.add("map");
  const key = element("ul.key", ...legendItems(tour, selection), element("li", tour.credit));
  return { figure: element("figure", context.svg, key), context, view };
}
