// A way back to the route as the driver follows it: its line, its turns, and the vehicle's place on it.

import { Matcher, Path, along, lengthOf } from "../classic.js";
import { gettext } from "../language.js";
import { headingText, turnAt, uTurn } from "./turns.js";

/** @import { Journey } from "../classic.js" */
/** @import { Fix, Instruction, Point } from "../types.js" */
/** @import { Network } from "./network.js" */
/** @import { Rejoining } from "./rejoining.js" */

// The vehicle is back once it has followed the route this far.
const JOINED_M = 18;
// The line runs on this far along the route, since a matcher takes the last metres of its path for the end.
const OVERRUN_M = 60;

export class WayBack {
  /** @type {(Instruction & { place: number })[]} */
  #turns = [];
  #rejoining;
  #matcher;

  /**
   * @param {Network} network
   * @param {Journey} journey
   * @param {Rejoining} rejoining
   * @param {number} time Of the last fix.
   */
  constructor(network, journey, rejoining, time) {
    const { arcs, start, halt } = rejoining;
    this.#rejoining = rejoining;
    this.halt = halt;
    this.street = network.linkOf(arcs[arcs.length - 1]);
    const first = network.line(arcs[0]);
    const origin = along(first, start.metres);
    const direction = { x: origin.dx, y: origin.dy };
    if (rejoining.turnsRound) this.#turns.push({ place: 0, ...uTurn(network.linkOf(arcs[0])) });
    if (!start.facing) this.#turns.push({ place: 0, icon: "start", instruction: headingText(direction, network.linkOf(arcs[0])) });

    // Places count from the vehicle, so that of the route's arc is negative if the vehicle is on it already.
    let place = -start.metres;
    for (let at = 1; at < arcs.length; at++) {
      place += network.length(arcs[at - 1]);
      const turn = turnAt(network, arcs[at - 1], arcs[at]);
      if (turn) this.#turns.push({ place, ...turn });
    }
    this.joinsAt = halt ? place + network.length(arcs[arcs.length - 1]) : place;
    this.#turns.push({ place: this.joinsAt, ...(halt ?? { icon: "position", instruction: gettext("Join the route") }) });

    const driven = halt ? arcs : arcs.slice(0, -1);
    /** The points up to where the route is joined. */
    this.line = [origin, ...(driven.length ? first.slice(origin.next) : []), ...driven.slice(1).flatMap((arc) => network.line(arc))];
    const onward = halt ? [] : pointsOfRoute(journey, this.routePlace(lengthOf(this.line)));
    const path = new Path([...this.line, ...onward].flatMap(({ x, y }) => [x, y]), false);
    this.#matcher = new Matcher(path, { pace: journey.matcher.pace, cycle: false });
    this.#matcher.resumeAt(0, time);
  }

  get place() {
    return Math.max(this.#matcher.place, 0);
  }

  /** @param {number} place */
  pointAt(place) {
    return this.#matcher.path.at(place);
  }

  get isFollowed() {
    return this.#matcher.onRoute;
  }

  get isCompleted() {
    return this.#matcher.arrived || (!this.halt && this.place >= Math.max(this.joinsAt, 0) + JOINED_M);
  }

  /** @param {Fix} fix */
  update(fix) {
    this.#matcher.update(fix);
  }

  /**
   * Takes the vehicle to be where it was last seen on the way.
   * @param {number} time
   */
  resume(time) {
    this.#matcher.resumeAt(this.place, time);
  }

  /**
   * The place along the route that a place of this way stands for, once it has joined.
   * @param {number} place
   */
  routePlace(place) {
    return this.#rejoining.place + place - this.joinsAt;
  }

  /**
   * The turns that lie ahead. What the vehicle must do where it stands is shown until it has moved off.
   * @param {number} place
   */
  turnsFrom(place) {
    const ahead = this.#turns.filter((turn) => (turn.place || JOINED_M / 2) >= place);
    return ahead.length ? ahead : this.#turns.slice(-1);
  }
}

/**
 * @param {Journey} journey
 * @param {number} from
 * @returns {Point[]}
 */
function pointsOfRoute({ path }, from) {
  const count = Math.ceil(OVERRUN_M / path.spacing);
  return Array.from({ length: count }, (_, cell) => path.at(from + (cell + 1) * path.spacing));
}
