// A journey while it is followed: each fix moves the vehicle along its route, or along a way back to it.

import { VAGUEST_M, apart } from "../classic.js";
import { Deliveries } from "./deliveries.js";
import { Motion, Progress } from "./motion.js";
import { Network } from "./network.js";
import { findRejoining, positionNear, positionOnRoute } from "./rejoining.js";
import { WayBack } from "./way_back.js";

/** @import { Journey } from "../classic.js" */
/** @import { Fix, Point, Step } from "../types.js" */

// Nearer than this to where the route was lost, a slow phone may only be drifting, or carried to a door.
const ASTRAY_M = 60;
const WALKING_MS = 2.5;
// A way back is looked for again only after this distance.
const RETRY_M = 25;
// For this long after leaving the route, a driver who ignores the way back may only not have heard of it yet.
const REACTION_S = 15;
// A halt counts as reached from this near.
const AT_THE_HALT_M = 25;

export class Drive {
  /** @type {Fix | null} */
  fix = null;
  /** Whether the driver is told of being off the route. */
  isAstray = true;
  /** Whether a vehicle that is astray is on a later street of its route. */
  canJoin = false;
  /** @type {WayBack | null} */
  way = null;
  motion = new Motion();
  /** @type {Point | null} Where a way back was last looked for. */
  searchedFrom = null;
  /** @type {Network | undefined} */
  #streets;
  #lastOnRoute = -Infinity;

  /** @param {Journey} journey */
  constructor(journey) {
    this.journey = journey;
    this.deliveries = new Deliveries(journey);
    /** Along the way back if there is one, and else along the route. */
    this.progress = new Progress(journey.matcher.place, journey.matcher.pace);
  }

  get #network() {
    return (this.#streets ??= new Network(this.journey.tour, this.journey.scale));
  }

  get #hasMovedOn() {
    const { position, isStanding } = this.motion;
    return !this.searchedFrom || apart(position, this.searchedFrom) > (isStanding ? 2 * ASTRAY_M : RETRY_M);
  }

  get isFound() {
    return this.fix !== null && (this.fix.accuracy ?? 0) <= VAGUEST_M;
  }

  /** @param {Fix} fix */
  update(fix) {
    const { journey } = this;
    const { matcher } = journey;
    this.fix = fix;
    if (!this.isFound) return;
    this.motion.update(fix);
    journey.update(fix);
    if (!matcher.onRoute && this.way) this.#followWay(this.way, fix);
    if (matcher.onRoute) {
      if (this.isAstray) this.#startAfresh();
      this.isAstray = false;
      this.#lastOnRoute = fix.time;
      this.progress.update(matcher.place, fix);
      journey.shownPlace = matcher.arrived ? null : this.progress.place;
      return;
    }
    const { isStanding, position } = this.motion;
    this.canJoin = isStanding ? this.canJoin || matcher.canJoin({ ...fix, ...position }) : matcher.canJoin(fix);
    const isNear = apart(fix, journey.path.at(matcher.place)) < (isStanding ? 2 : 1) * ASTRAY_M;
    this.isAstray ||= !isNear || (fix.speed ?? 0) > WALKING_MS;
    if (this.isAstray && !this.way) this.#findWay(fix);
  }

  /**
   * @param {WayBack} way
   * @param {Fix} fix
   */
  #followWay(way, fix) {
    const { journey } = this;
    way.update(fix);
    // A vehicle in a yard beside the way would otherwise be told a new one every few seconds.
    if (!way.isFollowed && !this.#hasMovedOn) way.resume(fix.time);
    this.progress.update(way.place, fix);
    if (!way.isFollowed) {
      if (fix.time - this.#lastOnRoute > REACTION_S) journey.matcher.noteOwnChoice();
      this.#startAfresh();
    } else if (way.isCompleted && way.halt) {
      this.passHalt(way.halt);
    } else if (way.isCompleted) {
      journey.resume(way.routePlace(Math.max(way.joinsAt, 0)), way.routePlace(way.place), fix.time);
    }
  }

  /** @param {Fix} fix */
  #findWay(fix) {
    const { journey } = this;
    const { matcher, path, skips } = journey;
    journey.shownPlace = null;
    if (!this.#hasMovedOn) return;
    this.searchedFrom = this.motion.position;
    const halt = journey.haltFrom(matcher.place);
    if (halt && halt.from - matcher.place < AT_THE_HALT_M && apart(fix, path.at(halt.from)) < AT_THE_HALT_M) journey.pass(halt);
    const position = positionNear(this.#network, fix, this.motion.direction, skips);
    const rejoining = position && findRejoining(this.#network, journey, position, matcher.place, skips);
    if (rejoining) this.#lead(new WayBack(this.#network, journey, rejoining, fix.time));
  }

  /** @param {WayBack | null} way */
  #lead(way) {
    const { matcher } = this.journey;
    const { speed } = this.progress;
    this.way = way;
    matcher.isLed = way !== null;
    this.progress = Object.assign(new Progress(way ? 0 : matcher.place, matcher.pace), { speed });
  }

  /**
   * Leaves out the blocked street, and what cannot be reached without it.
   * If a halt is among that, nothing is skipped, and that halt is returned.
   */
  skip() {
    const { journey, fix } = this;
    const skip = journey.nextSkip;
    const skips = [...journey.skips, skip];
    const seen = this.isAstray && fix ? positionNear(this.#network, fix, this.motion.direction, skips) : null;
    const rejoining = findRejoining(this.#network, journey, seen ?? positionOnRoute(journey, skip), skip.to + 0.01, skips);
    const halt = journey.haltFrom(skip.to);
    if (halt && !rejoining) return halt;
    if (rejoining) skip.to = Math.max(skip.to, rejoining.place - (rejoining.halt ? 0.02 : 0));
    journey.skip(skip);
    this.#startAfresh();
    if (rejoining && fix && (seen || !this.isAstray)) this.#lead(new WayBack(this.#network, journey, rejoining, fix.time));
    if (fix) this.searchedFrom = this.motion.position;
    this.isAstray = true;
    return null;
  }

  back() {
    this.journey.back();
    this.#moved();
  }

  /** @param {Step} halt */
  passHalt(halt) {
    this.journey.pass(halt);
    this.#moved();
  }

  /** Takes the first pass of the street that the vehicle is on, however much that leaves out. */
  joinHere() {
    this.journey.matcher.joinAnywhere();
    this.#moved();
  }

  #moved() {
    this.#startAfresh();
    this.isAstray = true;
    if (this.fix && !this.journey.matcher.arrived) this.update(this.fix);
  }

  #startAfresh() {
    this.#lead(null);
    this.searchedFrom = null;
  }
}
