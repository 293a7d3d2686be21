// What the driver has said of each stop, kept in the browser beside the journey.

import { recall, remember } from "../classic.js";

/** @import { Journey } from "../classic.js" */
/** @import { Stop } from "../types.js" */

/** @typedef {{ delivered: boolean, reason: string }} Mark */

export class Deliveries {
  /** @type {Record<number, Mark>} By the stop's order. */
  #marks;
  #key;
  #journey;
  isKept = true;

  /** @param {Journey} journey */
  constructor(journey) {
    this.#journey = journey;
    this.#key = `${journey.key} stops`;
    this.#marks = recall(this.#key) ?? {};
  }

  /**
   * @param {Stop} stop
   * @returns {Mark | undefined}
   */
  of(stop) {
    return this.#marks[stop.order];
  }

  /**
   * @param {Stop} stop
   * @param {Mark | null} mark
   */
  set(stop, mark) {
    if (mark) this.#marks[stop.order] = mark;
    else delete this.#marks[stop.order];
    this.isKept = remember(this.#key, this.#marks);
  }

  forget() {
    this.#marks = {};
    remember(this.#key, null);
  }

  get tally() {
    const marks = Object.values(this.#marks);
    const delivered = marks.filter((mark) => mark.delivered).length;
    return { delivered, failed: marks.length - delivered, open: this.#journey.route.stops.length - marks.length };
  }

  /** The stops without a mark whose stretch of street was driven. */
  get passed() {
    const journey = this.#journey;
    const stops = journey.landmarks.flatMap(({ stop, place }) => (stop && journey.hasPassed(place) ? [stop] : []));
    return stops.filter((stop) => !this.of(stop) && stop.passage && journey.isDriven(stop.passage));
  }
}
