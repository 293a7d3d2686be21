// Whether and how fast the vehicle moves, from fixes that wander while it stands.

import { apart } from "../classic.js";

/** @import { Fix, Point } from "../types.js" */

// Without a reported speed, progress is measured over this long.
const WINDOW_S = 8;
// A vehicle stands if it reports less than this speed, or makes less than this share of its usual progress.
const STANDING_MS = 0.4;
const STANDING_SHARE = 0.25;
const CRAWLING_MS = 0.8;
// A standing vehicle's place wanders up to this far.
const WANDER_M = 25;
// Without a reported heading and speed, they are read from strides of a smoothed position. Even a walker
// makes one within this time, and noise hardly ever.
const SMOOTHING_S = 3;
const STRIDE_M = 25;
const STRIDE_S = 30;

/** The place along a line as it is shown: it never wanders back, and rests while the vehicle does. */
export class Progress {
  /** @type {{ time: number, place: number }[]} */
  #recent = [];
  #pace;
  #isStanding = false;

  /**
   * @param {number} place
   * @param {number} pace The usual speed, which holds until a better one is known.
   */
  constructor(place, pace) {
    this.place = place;
    this.speed = pace;
    this.#pace = pace;
  }

  /**
   * @param {number} place As it was matched.
   * @param {Fix} fix
   */
  update(place, { time, speed }) {
    const isFar = Math.abs(place - this.place) > WANDER_M;
    // What was measured while standing says nothing of the speed after it.
    if (isFar && this.#isStanding) this.#recent = this.#recent.slice(-2);
    this.#recent = [...this.#recent.filter((each) => each.time >= time - WINDOW_S), { time, place }];
    const seconds = time - this.#recent[0].time;
    const measured = seconds >= 2 ? Math.max(place - this.#recent[0].place, 0) / seconds : this.speed;
    if (speed !== null) this.#isStanding = speed < STANDING_MS;
    else if (isFar) this.#isStanding = false;
    else if (seconds > WINDOW_S / 2 && measured < Math.min(CRAWLING_MS, STANDING_SHARE * this.#pace)) this.#isStanding = true;
    this.speed = this.#isStanding ? 0 : (speed ?? measured);
    if (place < this.place - 2 * WANDER_M || (place > this.place && (isFar || !this.#isStanding))) this.place = place;
  }
}

/** Where the vehicle is without regard to any line, and the way that it faces, which it keeps while it stands. */
export class Motion {
  /** @type {Point} The mean of the last few fixes. */
  position = { x: 0, y: 0 };
  /** @type {Point | null} */
  direction = null;
  isStanding = false;
  /** @type {Point & { time: number } | null} Where it was at its last stride. */
  #anchor = null;
  #time = -Infinity;

  /** @param {Fix} fix */
  update({ x, y, time, speed, direction }) {
    const kept = Math.exp(-Math.abs(time - this.#time) / SMOOTHING_S);
    const position = { x: x + kept * (this.position.x - x), y: y + kept * (this.position.y - y) };
    const anchor = (this.#anchor ??= { ...position, time });
    const metres = apart(anchor, position);
    const hasMoved = metres > STRIDE_M;
    this.isStanding = speed === null ? !hasMoved && time - anchor.time > STRIDE_S : speed < STANDING_MS;
    if (direction) this.direction = direction;
    else if (hasMoved && !this.isStanding) this.direction = { x: (position.x - anchor.x) / metres, y: (position.y - anchor.y) / metres };
    if (direction || hasMoved) this.#anchor = { ...position, time };
    this.position = position;
    this.#time = time;
  }
}
