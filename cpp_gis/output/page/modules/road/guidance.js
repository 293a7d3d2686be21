// What lies ahead of the vehicle, on its route or on a way back to it.

import { apart, firstWhere } from "../classic.js";
import { gettext } from "../language.js";

/** @import { Instruction, Landmark, Step } from "../types.js" */
/** @import { Drive } from "./drive.js" */
/** @import { WayBack } from "./way_back.js" */

/**
 * @typedef {object} Guidance
 * @property {Instruction} next
 * @property {number} toNext
 * @property {Instruction | null} then The instruction after it, if that follows closely.
 * @property {(Landmark & { metres: number })[]} landmarks The next stops that have no mark, and halts.
 * @property {number} speed
 */

// Instructions that are less than this long apart are given together.
const CLOSELY_S = 10;
const CLOSELY_M = 50;
// A stop stays on the screen until it lies this far behind, since a van is often parked beyond the door.
const LANDMARK_PASSED_M = 25;
const MOST_LANDMARKS = 40;
// From this near, a stop can be marked with one tap. Farther off, that would be a second tap meant for the last one.
export const AT_A_STOP_M = 120;

/** @type {Instruction} */
const END_OF_LAP = { icon: "arrive", instruction: gettext("Arrive where you joined the route") };

/** @param {number} speed */
const closely = (speed) => Math.max(CLOSELY_S * speed, CLOSELY_M);

/**
 * @param {Drive} drive
 * @returns {Guidance}
 */
export function routeGuidance(drive) {
  const { journey } = drive;
  const { step, place, remaining } = journey;
  const toTurn = step.to - place;
  /** @type {Step | null} */
  const next = remaining < toTurn - 1 ? null : journey.after(step);
  // By the usual pace, so that it does not come and go with the speed.
  const isBrief = next && (next.facility || (next.passages.length && next.to - next.from < closely(journey.matcher.pace)));
  return {
    next: next ?? END_OF_LAP,
    toNext: Math.min(toTurn, remaining),
    then: isBrief ? journey.after(next) : null,
    landmarks: landmarksAhead(drive),
    speed: drive.progress.speed,
  };
}

/**
 * @param {Drive} drive
 * @param {WayBack} way
 * @returns {Guidance}
 */
export function wayGuidance(drive, way) {
  const { progress, journey } = drive;
  const [next, ...later] = way.turnsFrom(progress.place);
  const then = later.find((turn) => turn.icon !== "position");
  const isClose = then && then.place - next.place < closely(journey.matcher.pace);
  // A stop may be made from a side street.
  const landmarks = landmarksAhead(drive)
    .slice(0, 1)
    .map((landmark) => ({ ...landmark, metres: apart(way.pointAt(progress.place), journey.path.at(landmark.place)) }))
    .filter(({ stop, metres }) => stop && metres <= AT_A_STOP_M);
  return { next, toNext: Math.max(next.place - progress.place, 0), then: isClose ? then : null, landmarks, speed: progress.speed };
}

/** @param {Drive} drive */
function landmarksAhead({ journey, deliveries }) {
  const { landmarks, place, remaining, path } = journey;
  const first = firstWhere(landmarks, (landmark) => landmark.place >= place - LANDMARK_PASSED_M);
  const ahead = [];
  for (let count = 0; count < landmarks.length && ahead.length < MOST_LANDMARKS; count++) {
    const landmark = landmarks[(first + count) % landmarks.length];
    const metres = landmark.place - place + (first + count < landmarks.length ? 0 : path.length);
    if (metres > remaining + 1) break;
    const { stop } = landmark;
    const isOver = stop?.passage ? deliveries.of(stop) || journey.isSkipped(stop.passage) : metres < 0;
    if (!isOver) ahead.push({ ...landmark, metres: Math.max(metres, 0) });
  }
  return ahead;
}

/**
 * An instruction as the end of a longer sentence. Other languages have nouns that keep their capital.
 * @param {string} text
 */
export function inSentence(text) {
  return document.documentElement.lang === "en" ? text[0].toLowerCase() + text.slice(1) : text;
}
