// The turns of a way that the page has found itself, in the words of the planned directions.

import { along, lengthOf } from "../classic.js";
import { gettext } from "../language.js";

/** @import { Instruction, Link, Point } from "../types.js" */
/** @import { Network } from "./network.js" */

// A street's bearing at a junction is taken over this distance.
const BEARING_M = 15;
// The largest angle of each kind of turn.
const DEGREES = { straight: 25, slight: 50, plain: 135 };

/** @param {Link} link */
const streetText = ({ name }) => name || gettext("the unnamed street");

/**
 * "north" and the like.
 * @param {Point} direction
 */
export function compassText({ x, y }) {
  const points = [
    gettext("north"), gettext("northeast"), gettext("east"), gettext("southeast"),
    gettext("south"), gettext("southwest"), gettext("west"), gettext("northwest"),
  ];
  return points.at(Math.round((4 * Math.atan2(x, -y)) / Math.PI)) ?? "";
}

/**
 * @param {Point} direction
 * @param {Link} link
 */
export function headingText(direction, link) {
  return gettext("Head {heading} on {street}", { heading: compassText(direction), street: streetText(link) });
}

/**
 * @param {Link} link
 * @returns {Instruction}
 */
export function uTurn({ name }) {
  return { icon: "u-turn", instruction: name ? gettext("Make a U-turn on {street}", { street: name }) : gettext("Make a U-turn") };
}

/**
 * What to say between two arcs, or null where one just follows the street.
 * @param {Network} network
 * @param {number} before
 * @param {number} after
 * @returns {Instruction | null}
 */
export function turnAt(network, before, after) {
  const from = network.linkOf(before);
  const onto = network.linkOf(after);
  const slots = { street: streetText(onto) };
  if (after === (before ^ 1)) return uTurn(onto);
  if (onto.roundabout) return from.roundabout ? null : { icon: "roundabout", instruction: gettext("Enter the roundabout") };
  const angle = angleBetween(network, before, after);
  const side = angle < 0 ? "left" : "right";
  if (from.roundabout) return { icon: `slight ${side}`, instruction: gettext("Leave the roundabout onto {street}", slots) };

  const others = network.after(before).filter((arc) => arc !== after && arc !== (before ^ 1));
  if (!others.length && from.name === onto.name) return null;
  const rival = others
    .filter((arc) => network.isLegal(arc))
    .map((arc) => angleBetween(network, before, arc))
    .find((other) => Math.abs(other) < DEGREES.slight);
  const size = Math.abs(angle);
  let icon = size > DEGREES.plain ? `sharp ${side}` : side;
  if (size < DEGREES.slight) icon = size < DEGREES.straight ? "straight" : `slight ${side}`;
  if (size < DEGREES.slight && rival !== undefined) icon = angle < rival ? "keep left" : "keep right";
  if (icon === "straight" && from.name === onto.name) return null;
  return { icon, instruction: sentences(slots)[icon] };
}

/**
 * @param {{ street: string }} slots
 * @returns {Record<string, string>}
 */
const sentences = (slots) => ({
  straight: gettext("Continue straight onto {street}", slots),
  "keep left": gettext("Keep left onto {street}", slots),
  "keep right": gettext("Keep right onto {street}", slots),
  "slight left": gettext("Turn slightly left onto {street}", slots),
  "slight right": gettext("Turn slightly right onto {street}", slots),
  left: gettext("Turn left onto {street}", slots),
  right: gettext("Turn right onto {street}", slots),
  "sharp left": gettext("Turn sharp left onto {street}", slots),
  "sharp right": gettext("Turn sharp right onto {street}", slots),
});

/**
 * In degrees to the right.
 * @param {Network} network
 * @param {number} before
 * @param {number} after
 */
function angleBetween(network, before, after) {
  const back = leavingDirection(network.line(before ^ 1));
  const on = leavingDirection(network.line(after));
  return (180 / Math.PI) * Math.atan2(back.y * on.x - back.x * on.y, -back.x * on.x - back.y * on.y);
}

/** @param {Point[]} line */
function leavingDirection(line) {
  const { x, y } = along(line, Math.min(BEARING_M, lengthOf(line)));
  return { x: x - line[0].x, y: y - line[0].y };
}
